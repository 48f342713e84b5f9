"""A PostgreSQL and a Redis of our own, on free loopback ports and in temporary folders."""

import os
import secrets
import shutil
import signal
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psycopg
import redis

from tests.rig.processes import Process, free_port

# For tests, which cut no power.
HASTY = ["-c", "fsync=off", "-c", "full_page_writes=off"]


def postgres_folder():
    """Debian keeps the server's programs off the path."""
    found = shutil.which("initdb") or max(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None
    )
    return found and Path(found).resolve().parent


def are_installed():
    return bool(postgres_folder() and shutil.which("redis-server"))


class Postgres:
    def __init__(self, folder, arguments):
        self.port, self.password = free_port(), secrets.token_hex(16)
        (folder / "password").write_text(self.password)
        options = {"cwd": folder}
        if os.geteuid() == 0:  # which the server refuses to run as
            options["user"] = "nobody"
            for path in (folder, folder / "password"):
                shutil.chown(path, "nobody")
        initdb = [postgres_folder() / "initdb", "data", "--username=shomar", "--pwfile=password"]
        initdb += ["--auth=password", "--encoding=UTF8", "--locale=C", "--no-sync"]
        subprocess.run(initdb, check=True, stdout=subprocess.DEVNULL, **options)
        command = [postgres_folder() / "postgres", "-D", "data", *arguments]
        command += ["-h", "127.0.0.1", "-p", self.port, "-k", ""]
        self.process = Process(command, folder / "log", **options)

    def url(self, database):
        return f"postgres://shomar:{self.password}@127.0.0.1:{self.port}/{database}"

    def execute(self, sql):
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(sql)

    def create(self, database, template="template0"):
        self.execute(f"DROP DATABASE IF EXISTS {database} WITH (FORCE)")
        self.execute(f"CREATE DATABASE {database} TEMPLATE {template}")
        # Without one, a crash would set the copied sequences back.
        self.execute("CHECKPOINT")
        return self.url(database)

    def answers(self):
        try:
            self.execute("SELECT 1")
        except psycopg.OperationalError:
            return False
        return True

    def crash(self):
        """No checkpoint and no farewell: the next start recovers from the log."""
        self.process.stop(signal.SIGQUIT)

    def revive(self):
        if not self.process.is_running:
            self.process.start()
        self.process.wait_until(self.answers, "PostgreSQL")


class Redis:
    def __init__(self, folder, arguments):
        port = free_port()
        self.url = f"redis://127.0.0.1:{port}/0"
        self.client = redis.Redis.from_url(self.url)
        command = ["redis-server", *arguments, "--bind", "127.0.0.1", "--port", port]
        self.process = Process(command, folder / "log", cwd=folder)

    def answers(self):
        try:
            return self.client.ping()
        except redis.ConnectionError:
            return False

    def crash(self):
        self.process.kill()

    def revive(self):
        if not self.process.is_running:
            self.process.start()
        self.process.wait_until(self.answers, "Redis")


@contextmanager
def started(kind, arguments):
    with tempfile.TemporaryDirectory(prefix="shomar-server-") as folder:
        server = kind(Path(folder), arguments)
        try:
            server.revive()
            yield server
        finally:
            server.crash()
