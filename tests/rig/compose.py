"""The services of docker-compose.yml, run as plain processes with the very same commands."""

import subprocess
import sys
from contextlib import contextmanager

import yaml

from tests.rig.servers import Postgres, Redis, started
from tests.rig.site import ROOT, Site

FILE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(FILE.read_text())["services"]
LASTING = ("web", "worker", "scheduler")


def arguments_of(service):
    return SERVICES[service]["command"][1:]


class ServerSite(Site):
    """Only addresses and paths differ from the containers'. Everything listens on loopback."""

    def __init__(self, folder, postgres, redis, **settings):
        super().__init__(
            folder,
            DATABASE_URL=postgres.create("shomar"),
            REDIS_URL=redis.url,
            SHOMAR_HOSTS="shomar.example",
            SHOMAR_BIND="127.0.0.1",
            **settings,
        )
        self.env["SHOMAR_PORT"] = str(self.port)
        self.postgres, self.redis = postgres, redis

    def localised(self, name, words):
        alive = str(self.folder / f"{name}.alive")
        return [w.replace("/tmp/alive", alive).replace(":8000", f":{self.port}") for w in words]

    def start_service(self, service, name=None):
        name = name or service
        (self.folder / f"{name}.alive").unlink(missing_ok=True)
        return self.start(name, *self.localised(name, arguments_of(service)))

    def is_healthy(self, service, name=None):
        form, *words = self.localised(name or service, SERVICES[service]["healthcheck"]["test"])
        command = ["sh", "-c", *words] if form == "CMD-SHELL" else [sys.executable, *words[1:]]
        environment = self.env | {"no_proxy": "127.0.0.1"}
        return subprocess.run(command, capture_output=True, env=environment).returncode == 0

    def up(self):
        """Start whatever is not running, as the restart policy would."""
        self.postgres.revive()
        self.redis.revive()
        down = [s for s in LASTING if s not in self.processes or not self.processes[s].is_running]
        for service in down:
            self.start_service(service)
        if "web" in down:  # far cheaper to ask again and again than the probe
            self.processes["web"].wait_until(self.admin.finds_site_healthy, "the site")
        for service in down:
            self.processes[service].wait_until(lambda s=service: self.is_healthy(s), service)


@contextmanager
def server_site(folder, postgres_arguments=(), **settings):
    with (
        started(Postgres, [*arguments_of("database"), *postgres_arguments]) as postgres,
        started(Redis, arguments_of("redis")) as redis,
        ServerSite(folder, postgres, redis, **settings) as site,
    ):
        yield site
