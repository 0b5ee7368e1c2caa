"""Runs the engine in a child process, where an analysis can be stopped at its limits and a crash harms nothing."""

import atexit
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

import psutil
from django.conf import settings

from elicitation.jobs.engine import Outcome

WATCH_SECONDS = 0.05
# Starting the engine takes longer than most analyses, so it is kept for the next one, unless it has grown.
KEEP_BELOW_MEGABYTES = 400


class EngineDiedError(Exception):
    pass


class EngineProcess:
    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None
        self._in_use = threading.Lock()
        atexit.register(self.stop)

    def compute(self, input_json: str, meanwhile: Callable[[], None]) -> Outcome:
        """Calls `meanwhile` many times a second. If that raises, the analysis is abandoned."""
        while not self._in_use.acquire(timeout=WATCH_SECONDS):
            meanwhile()
        try:
            return self._watch(input_json, meanwhile)
        except BaseException:
            self.stop()
            raise
        finally:
            self._in_use.release()

    def stop(self) -> None:
        if child := self._child:
            self._child = None
            with suppress(OSError), child:
                child.kill()

    def _watch(self, input_json: str, meanwhile: Callable[[], None]) -> Outcome:
        if self._child is None or self._child.poll() is not None:
            self.stop()
            # -P keeps the current folder's modules from shadowing Castalia's.
            command = [sys.executable, "-P", "-m", "elicitation.jobs.engine"]
            self._child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        child, started = self._child, time.monotonic()
        replies: list[Outcome] = []
        exchange = threading.Thread(target=_exchange, args=(child, input_json, replies), daemon=True)
        exchange.start()
        while exchange.is_alive():
            if cause := _limit_passed(time.monotonic() - started, _megabytes(child)):
                self.stop()
                return Outcome(error=cause)
            meanwhile()
            exchange.join(WATCH_SECONDS)
        if not replies:
            raise EngineDiedError
        if _megabytes(child) > min(KEEP_BELOW_MEGABYTES, settings.ANALYSIS_MEGABYTES / 2):
            self.stop()
        return replies[0]


def _exchange(child: subprocess.Popen[bytes], input_json: str, replies: list[Outcome]) -> None:
    assert child.stdin
    assert child.stdout
    with suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):  # the child has died or been stopped
        pickle.dump(input_json, child.stdin)
        child.stdin.flush()
        replies.append(Outcome(**pickle.load(child.stdout)))


def _megabytes(child: subprocess.Popen[bytes]) -> float:
    # Resident memory. A limit on address space would also count what BLAS and oxidd reserve and never touch.
    try:
        return psutil.Process(child.pid).memory_info().rss / 1e6
    except psutil.Error:
        return 0


def _limit_passed(seconds: float, megabytes: float) -> str:
    if seconds > settings.ANALYSIS_SECONDS:
        limit, name = f"time limit of {settings.ANALYSIS_SECONDS:g} seconds", "CASTALIA_ANALYSIS_SECONDS"
    elif megabytes > settings.ANALYSIS_MEGABYTES:
        limit, name = f"memory limit of {settings.ANALYSIS_MEGABYTES:,} MB", "CASTALIA_ANALYSIS_MEGABYTES"
    else:
        return ""
    return (
        f"The analysis was stopped at this server's {limit}. "
        f"Make the largest risk model smaller, or ask whoever runs the server to raise {name}."
    )
