"""Real servers for tests and benchmarks: each on a port and in a folder of its own. Needs no pytest."""

import atexit
import os
import random
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

BIN = Path(sys.executable).parent
PATIENCE_SECONDS = 180
CASTALIA_SETTINGS = ("CASTALIA_", "CELERY_", "DATABASE_URL", "DJANGO_", "EMAIL_URL", "PG", "WEB_CONCURRENCY")


# The servers are in sessions of their own, so a run that is told to stop must unwind and stop them.
if signal.getsignal(signal.SIGTERM) == signal.SIG_DFL and threading.current_thread() is threading.main_thread():
    signal.signal(signal.SIGTERM, signal.default_int_handler)


class MissingProgramError(Exception):
    pass


def program(name):
    """Debian keeps PostgreSQL's programs off the PATH."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda folder: -float(folder.parent.name))
    if not (path := shutil.which(name, path=os.pathsep.join(map(str, [BIN, *debian, os.environ["PATH"]])))):
        raise MissingProgramError(f"{name} is not installed")
    return path


def lasting_port():
    """A free port below those that systems lend to outgoing connections, so that it stays free during a restart."""
    while True:
        port = random.SystemRandom().randrange(12000, 32000)
        with socket.socket() as probe, suppress(OSError):
            probe.bind(("127.0.0.1", port))
            return port


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def environment(**settings):
    """This process's environment, with only these of Castalia's settings."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(CASTALIA_SETTINGS)}
    return inherited | {name: str(value) for name, value in settings.items()}


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Process:
    """A program and its children, which can be stopped and started again. `log` is all that they have printed."""

    stop_signal = signal.SIGKILL

    def __init__(self, command, **options):
        self.command, self.options = [str(word) for word in command], options
        self.log = ""
        self.popen = None

    def start(self):
        if self.is_running:
            return self
        self.stop()
        self.popen = subprocess.Popen(
            self.command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            **self.options,
        )
        atexit.register(self.stop)
        threading.Thread(target=self._read, args=(self.popen.stdout,), daemon=True).start()
        return self

    @property
    def is_running(self):
        return self.popen is not None and self.popen.poll() is None

    def family(self):
        parent = psutil.Process(self.popen.pid)
        return [parent, *parent.children(recursive=True)]

    def child(self, module):
        """The descendant that runs `python -m module`, if there is one."""
        for process in self.family():
            with suppress(psutil.Error):
                if process.cmdline()[-1:] == [module]:
                    return process
        return None

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not condition():
            assert self.is_running, f"{self.command} has ended:\n{self.log}"
            assert time.monotonic() < deadline, f"{self.command} took too long:\n{self.log}"
            time.sleep(0.05)
        return self

    def stop(self):
        if self.popen:
            with suppress(ProcessLookupError):
                os.killpg(self.popen.pid, self.stop_signal)
            self.popen.wait()
            self.popen = None
            atexit.unregister(self.stop)

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *error):
        self.stop()

    def _read(self, pipe):
        with pipe:
            for line in pipe:
                self.log += line.decode(errors="replace")


class Redis(Process):
    def __init__(self, arguments=("--save", "")):
        self.port = lasting_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        super().__init__([program("redis-server"), *arguments, "--bind", "127.0.0.1", "--port", self.port])

    def start(self):
        return super().start().wait_until(lambda: is_listening(self.port))


class PostgreSQL(Process):
    stop_signal = signal.SIGQUIT  # as abrupt as a crash, but it frees the shared memory

    def __init__(self, arguments=(), *, user="castalia", password="test", database="castalia"):
        self.port, self.user, self.password, self.database = lasting_port(), user, password, database
        self.url = f"postgres://{user}:{password}@127.0.0.1:{self.port}/{database}"
        self.client_settings = {"PGHOST": "127.0.0.1", "PGPORT": self.port, "PGPASSWORD": password}
        self.folder = None
        listening = ["-h", "127.0.0.1", "-p", self.port, "-k", ""]
        # PostgreSQL refuses to run as root.
        super().__init__(
            [program("postgres"), "-D", "data", *listening, *arguments], user="nobody" if os.geteuid() == 0 else None
        )

    def start(self):
        if self.folder is None:
            self._create()
        ready = [program("pg_isready"), "--quiet", "--host", "127.0.0.1", "--port", str(self.port), "-U", self.user]
        return super().start().wait_until(lambda: subprocess.run(ready).returncode == 0)

    def __exit__(self, *error):
        self.stop()
        if self.folder:
            shutil.rmtree(self.folder, ignore_errors=True)

    def _create(self):
        self.folder = Path(tempfile.mkdtemp(prefix="castalia-postgresql-"))
        self.options |= {"cwd": self.folder, "env": environment(LC_ALL="C")}
        (self.folder / "password").write_text(self.password)
        if self.options["user"]:
            for path in (self.folder, self.folder / "password"):
                shutil.chown(path, self.options["user"])
        settings = ["--encoding=UTF8", "--no-locale", "--no-sync", "--auth=scram-sha-256", "--pwfile=password"]
        steps = [
            ([program("initdb"), *settings, "--username", self.user, "data"], ""),
            ([program("postgres"), "--single", "-F", "-D", "data", "postgres"], f"CREATE DATABASE {self.database}"),
        ]
        for command, given in steps:
            done = subprocess.run(command, input=given, text=True, capture_output=True, **self.options)
            assert done.returncode == 0, done.stderr
