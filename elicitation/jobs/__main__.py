"""The job process of `castalia serve`. It ends when its standard input closes, so it never outlives the server."""

import os
import signal
import sys
import threading

# Ctrl-C reaches the whole process group, and it is the server's to act on.
signal.signal(signal.SIGINT, signal.SIG_IGN)

import django  # noqa: E402

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "elicitation.site.settings")
django.setup()

from elicitation.jobs.loop import run_jobs  # noqa: E402

run_jobs(threading.Event())
sys.stdin.read()
