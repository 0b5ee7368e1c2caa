"""For `gunicorn --config python:elicitation.site.gunicorn`. WEB_CONCURRENCY sets the number of processes."""

import os

from elicitation.site.logs import logging_settings

wsgi_app = "elicitation.site.wsgi:application"
preload_app = True  # a bad setting then stops start-up, and the processes share the libraries' memory
workers = int(os.environ.get("WEB_CONCURRENCY") or 2)
threads = 4  # each keeps one connection to the database
keepalive = 75  # longer than a proxy usually keeps an idle connection, so that it never reuses a closed one
control_socket_disable = True
logconfig_dict = logging_settings()
