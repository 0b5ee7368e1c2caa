# Castalia in production. Put the settings in .env beside this file, as docs/operations.md describes.
name: castalia

x-castalia: &castalia
  build: .
  environment:
    CASTALIA_BASE_URL: "${CASTALIA_BASE_URL:?set it in .env to the address that people will use}"
    CASTALIA_SECRET_KEY: "${CASTALIA_SECRET_KEY:?set it in .env to the output of openssl rand -hex 32}"
    DATABASE_URL: "postgres://castalia:${POSTGRES_PASSWORD:?set it in .env to the output of openssl rand -hex 32}@db:5432/castalia"
    CELERY_BROKER_URL: redis://redis:6379/0
    EMAIL_URL: ${EMAIL_URL:-}
    CASTALIA_MAIL_FROM: ${CASTALIA_MAIL_FROM:-}
    CASTALIA_PROXIES: ${CASTALIA_PROXIES:-}
    CASTALIA_ANALYSIS_SECONDS: ${CASTALIA_ANALYSIS_SECONDS:-}
    CASTALIA_API_RATE_LIMIT: ${CASTALIA_API_RATE_LIMIT:-}
    CASTALIA_ANALYSIS_MEGABYTES: ${CASTALIA_ANALYSIS_MEGABYTES:-}
    CASTALIA_LEASE_SECONDS: ${CASTALIA_LEASE_SECONDS:-}
    CASTALIA_SWEEP_SECONDS: ${CASTALIA_SWEEP_SECONDS:-}
    WEB_CONCURRENCY: ${WEB_CONCURRENCY:-2}
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

x-probe: &probe "import sys, urllib.request; urllib.request.urlopen(sys.argv[1], timeout=20)"
x-health: &health {interval: 15s, timeout: 25s, retries: 3, start_period: 60s}

services:
  migrate:
    <<: *castalia
    command: [django-admin, migrate, --no-input]
    depends_on:
      db: {condition: service_healthy}
    restart: "no"

  web:
    <<: *castalia
    command: [gunicorn, --config, "python:elicitation.site.gunicorn", --bind, "0.0.0.0:8000"]
    # On loopback, because Castalia believes the X-Forwarded headers of whoever reaches this port.
    ports: ["127.0.0.1:${CASTALIA_PORT:-8000}:8000"]
    healthcheck:
      <<: *health
      test: [CMD, python, -c, *probe, "http://127.0.0.1:8000/healthz?only=database"]

  # A worker does one job at a time. For more, run `docker compose up --detach --scale analyses=2`.
  analyses:
    <<: *castalia
    command: [celery, --app, elicitation.site.celery, worker, --pool, solo, --queues, analyses]
    healthcheck:
      <<: *health
      test: [CMD, python, -c, *probe, "http://web:8000/healthz?only=analyses"]

  mail:
    <<: *castalia
    command: [celery, --app, elicitation.site.celery, worker, --pool, solo, --queues, mail]
    healthcheck:
      <<: *health
      test: [CMD, python, -c, *probe, "http://web:8000/healthz?only=mail"]

  schedule:
    <<: *castalia
    command: [celery, --app, elicitation.site.celery, worker, --pool, solo, --queues, schedule]
    healthcheck: &schedule-health
      <<: *health
      test: [CMD, python, -c, *probe, "http://web:8000/healthz?only=schedule"]

  beat:
    <<: *castalia
    command: [celery, --app, elicitation.site.celery, beat]
    healthcheck: *schedule-health  # only beat sends to that queue

  db:
    image: postgres:15
    # By default PostgreSQL logs a failed statement and its row, which can hold a link or an answer.
    command: [postgres, -c, log_min_error_statement=panic, -c, log_error_verbosity=terse]
    environment:
      POSTGRES_USER: castalia
      POSTGRES_DB: castalia
      POSTGRES_PASSWORD: "${POSTGRES_PASSWORD:?set it in .env to the output of openssl rand -hex 32}"
    volumes: ["database:/var/lib/postgresql/data"]
    shm_size: 256mb
    healthcheck:
      <<: *health
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, castalia]
      interval: 3s
    restart: unless-stopped

  redis:
    image: redis:7
    # It needs no volume: the database is the record of work to do.
    command: [redis-server, --save, ""]
    healthcheck:
      <<: *health
      test: [CMD, redis-cli, ping]
      interval: 3s
    restart: unless-stopped

volumes:
  database:
