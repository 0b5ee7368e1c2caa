"""`castalia serve`: the pages on loopback, with the jobs in a child process."""

import argparse
import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress

from riskengine.errors import InputError

HOST = "127.0.0.1"
THREADS = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help="load the examples and print links into them")
    parser.add_argument("--port", type=int, help="the port to listen on (default: CASTALIA_PORT, or 8000)")


def run(arguments: argparse.Namespace) -> None:
    if arguments.port is not None:
        os.environ["CASTALIA_PORT"] = str(arguments.port)
    if arguments.demo:
        os.environ["CASTALIA_DEMO"] = "true"
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        _serve()


def _serve() -> None:
    from django.conf import settings
    from django.core.management import call_command
    from django.db import DatabaseError
    from waitress import create_server

    from elicitation.site.queues import QUEUES
    from elicitation.site.wsgi import application
    from elicitation.workflow.heartbeats import beat

    try:
        server = create_server(
            application,
            host=HOST,
            port=settings.PORT,
            threads=THREADS,
            connection_limit=500,
            clear_untrusted_proxy_headers=not settings.PROXIES,
        )
    except OSError as error:
        raise InputError(f"{error}. Choose another with --port or CASTALIA_PORT.", f"port {settings.PORT}") from error
    try:
        call_command("migrate", verbosity=0)
    except DatabaseError as error:
        raise InputError(str(error).strip(), "The database cannot be used") from error
    lines = _demo_lines() if settings.DEMO else [f"Open {settings.BASE_URL}/"]

    jobs = JobProcess()
    try:
        if not settings.CELERY_BROKER_URL:
            beat(QUEUES)  # time spent switched off is not a stall
            jobs.start()
        print("Castalia is running. Press Ctrl-C to stop it.", *lines, sep="\n\n", end="\n\n", flush=True)
        server.run()
    finally:
        jobs.stop()


def _demo_lines() -> list[str]:
    from django.conf import settings

    from elicitation.examples.demo import prepare_demo
    from elicitation.web.accounts import demo_link

    demo = prepare_demo()
    lines = [f"Sign in as the facilitator:\n  {demo_link(demo.facilitator)}"]
    if demo.expert:
        lines.append(f"Answer as an expert:\n  {demo.expert.link}")
    if demo.study:
        address = f"{settings.BASE_URL}/api/v1/studies/{demo.study.pk}/results/"
        lines.append(f'Read the results as an analyst:\n  curl -H "Authorization: Bearer {demo.token}" {address}')
    return lines


class JobProcess(threading.Thread):
    """Keeps one child process running the jobs, and starts another if it dies."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self._stopping = threading.Event()
        self._starting = threading.Lock()
        self._child: subprocess.Popen[bytes] | None = None

    def run(self) -> None:
        while True:
            with self._starting:
                if self._stopping.is_set():
                    return
                # -P keeps the current folder's modules from shadowing Castalia's.
                command = [sys.executable, "-P", "-m", "elicitation.jobs"]
                self._child = subprocess.Popen(command, stdin=subprocess.PIPE)
            self._child.wait()
            self._stopping.wait(1)

    def stop(self) -> None:
        with self._starting:
            self._stopping.set()
        if self._child:
            self._child.terminate()
            self._child.wait()
