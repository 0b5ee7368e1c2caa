"""Castalia as real processes: `castalia serve`, and the services of docker-compose.yml run without Docker."""

import re
import secrets
import shlex
import subprocess
from contextlib import ExitStack, contextmanager, suppress
from graphlib import TopologicalSorter
from pathlib import Path

import psutil
import requests
import yaml
from django.db import connections
from django.db.utils import ConnectionHandler
from environ import Env

from tests.support.servers import PostgreSQL, Process, Redis, environment, lasting_port, program
from tests.support.services import Mailbox, eventually

ROOT = Path(__file__).parents[2]
BRISK = {"CASTALIA_LEASE_SECONDS": "2", "CASTALIA_SWEEP_SECONDS": "0.4"}


def run(command, env, **options):
    """Run a command to its end."""
    words = [program(command[0]), *map(str, command[1:])]
    return subprocess.run(words, env=env, capture_output=True, **{"text": True} | options)


def succeed(command, env, **options):
    done = run(command, env, **options)
    assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    return done.stdout


@contextmanager
def database_at(url):
    """Point this thread's ORM at another database, to set the scene and to see what was stored."""
    described = Env.db_url_config(url)
    if url.startswith("sqlite"):
        described["OPTIONS"] = {"transaction_mode": "IMMEDIATE", "timeout": 60}
    usual = connections["default"]
    connections["default"] = own = ConnectionHandler({"default": described}).create_connection("default")
    try:
        yield
    finally:
        own.close()
        connections["default"] = usual


def compose_file(variables):
    """docker-compose.yml with `${NAME:-default}` and `${NAME:?complaint}` filled in, as Compose does."""

    def fill(match):
        name, operator, otherwise = match.groups()
        if operator == "?" and not variables.get(name):
            raise KeyError(name)
        return variables.get(name) or otherwise

    def walk(node):
        if isinstance(node, dict):
            return {key: walk(value) for key, value in node.items()}
        if isinstance(node, list):
            return [walk(value) for value in node]
        return re.sub(r"\$\{(\w+):([-?])([^}]*)\}", fill, node) if isinstance(node, str) else node

    return walk(yaml.safe_load((ROOT / "docker-compose.yml").read_text()))


def image_instructions():
    """The last stage of the Dockerfile, as each instruction's last arguments."""
    stage = (ROOT / "Dockerfile").read_text().replace("\\\n", "").rpartition("FROM ")[2]
    return dict(line.split(" ", 1) for line in stage.splitlines()[1:] if line)


class Installation(ExitStack):
    """`web` serves the pages and `worker` runs the analyses; `services` has every process by name."""

    headers = {}

    def __init__(self, folder):
        super().__init__()
        self.folder, self.port, self.services = folder, lasting_port(), {}
        self.address = self.base_url = f"http://127.0.0.1:{self.port}"
        self.secret_key = secrets.token_hex(32)
        self.mailbox = Mailbox()
        self.mailbox.port = lasting_port()
        self.settings = BRISK | {
            "EMAIL_URL": f"smtp://127.0.0.1:{self.mailbox.port}",
            "CASTALIA_MAIL_FROM": "delphi@example.org",
        }

    @property
    def log(self):
        return "\n".join(f"{name}:\n{process.log}" for name, process in self.services.items())

    def health(self):
        with suppress(requests.RequestException):
            return requests.get(f"{self.address}/healthz", timeout=60)
        return None

    def heal(self):
        """Start whatever has ended, as a restart policy would, and wait until all is well."""
        for process in self.services.values():
            process.start()
        self.web.wait_until(lambda: self.health())  # a reply is true if its status is 200
        connections["default"].close_if_unusable_or_obsolete()

    def engine(self):
        return self.worker.child("elicitation.jobs.engine")

    @contextmanager
    def disk_full(self):
        """The processes that write the database may not write a byte to any file."""
        self._limit_files("0")
        try:
            yield
        finally:
            self._limit_files("unlimited")

    def _limit_files(self, size):
        owner = self.storage.options.get("user")
        with suppress(psutil.NoSuchProcess):
            for process in self.storage.family() if self.storage.is_running else []:
                run(["prlimit", f"--pid={process.pid}", f"--fsize={size}:"], None, user=owner)

    def _start_mailbox(self):
        self.mailbox.start()
        self.callback(self.mailbox.stop)


class OneMachine(Installation):
    def start(self):
        self._start_mailbox()
        self.env = environment(**self.settings, CASTALIA_DATA_DIR=self.folder, CASTALIA_PORT=self.port)
        self.database_url = f"sqlite:///{self.folder}/castalia.sqlite3"
        serve = self.enter_context(Process([program("castalia"), "serve"], env=self.env, cwd=self.folder))
        self.services["serve"] = self.web = self.worker = self.storage = serve
        serve.wait_until(lambda: "Castalia is running" in serve.log)
        self.secret_key = (self.folder / "secret-key").read_text()
        return self

    def job_process(self):
        return eventually(lambda: self.worker.child("elicitation.jobs"))


class Compose(Installation):
    """Each service's command and environment come from the files. Only hosts, ports and /tmp are changed."""

    headers = {"X-Forwarded-Proto": "https"}

    def start(self):
        self.proxy_port = lasting_port()
        self.base_url = f"https://localhost:{self.proxy_port}"
        chosen = {"CASTALIA_BASE_URL": self.base_url, "CASTALIA_SECRET_KEY": self.secret_key}
        self.described = compose_file(self.settings | chosen | {"POSTGRES_PASSWORD": secrets.token_hex(32)})["services"]
        self.home = self.folder / "home"
        self.home.mkdir()
        self.storage = self.services["db"] = self.new_database()
        self.redis = self.services["redis"] = Redis(self.described["redis"]["command"][1:])
        self.env = self.environment_of("web")
        self.database_url = self.env["DATABASE_URL"]
        self._start_mailbox()
        needs = {name: service.get("depends_on", {}) for name, service in self.described.items()}
        for name in TopologicalSorter(needs).static_order():
            if self.described[name]["restart"] == "no":
                succeed(self.described[name]["command"], self.environment_of(name), cwd=self.home)
            else:
                self.services[name] = self.enter_context(self.services.get(name) or self.replica(name))
        self.web, self.worker = self.services["web"], self.services["analyses"]
        return self

    def new_database(self):
        given = self.described["db"]["environment"]
        return PostgreSQL(
            self.described["db"]["command"][1:],
            user=given["POSTGRES_USER"],
            password=given["POSTGRES_PASSWORD"],
            database=given["POSTGRES_DB"],
        )

    def replica(self, name, *, port=None):
        first, *rest = (self.localise(word, port) for word in self.described[name]["command"])
        return Process([program(first), *rest], env=self.environment_of(name), cwd=self.home)

    def environment_of(self, name):
        image = dict(word.split("=", 1) for word in shlex.split(image_instructions()["ENV"]))
        del image["PATH"]
        settings = {key: self.localise(value) for key, value in (image | self.described[name]["environment"]).items()}
        return environment(**settings, HOME=self.home, XDG_DATA_HOME="")

    def passes_health_check(self, name):
        _, *command = self.described[name]["healthcheck"]["test"]
        if name == "redis":
            command[1:1] = ["-p", self.redis.port]
        env = environment(**self.storage.client_settings)
        return run([self.localise(str(word)) for word in command], env).returncode == 0

    def localise(self, text, port=None):
        text = re.sub(r"\b(web|0\.0\.0\.0|127\.0\.0\.1):8000\b", f"127.0.0.1:{port or self.port}", text)
        text = text.replace("@db:5432", f"@127.0.0.1:{self.storage.port}")
        text = text.replace("//redis:6379", f"//127.0.0.1:{self.redis.port}")
        return re.sub("^/tmp/", f"{self.folder}/", text)
