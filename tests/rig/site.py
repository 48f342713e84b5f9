"""A site of real processes: driven through its pages, and watched through its database."""

import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import psycopg

from tests.rig.processes import PATIENCE_SECONDS, Process, free_port, wait_for
from tests.rig.visitor import Visitor

ROOT = Path(__file__).resolve().parents[2]
SHOMAR = [sys.executable, ROOT / "manage.py"]
PASSWORD = "only for synthetic sites"
FOREIGN = ("SHOMAR_", "DJANGO_", "DATABASE_URL", "REDIS_URL", "EMAIL_URL", "PG", "CELERY_")


class Site:
    patience = PATIENCE_SECONDS

    def __init__(self, folder, **settings):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.home, self.port = folder, folder / "home", free_port()
        inherited = {key: text for key, text in os.environ.items() if not key.startswith(FOREIGN)}
        self.env = inherited | {"SHOMAR_HOME": str(self.home), "TMPDIR": str(folder)} | settings
        self.processes = {}
        self.admin = self.visitor()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for process in self.processes.values():
            process.kill()

    def visitor(self):
        return Visitor(self.port, self.env.get("SHOMAR_HOSTS", ""))

    def run(self, *arguments):
        command = [*SHOMAR, *map(str, arguments)]
        options = {"capture_output": True, "text": True, "timeout": self.patience}
        return subprocess.run(command, env=self.env, cwd=self.folder, **options)

    def succeed(self, *arguments):
        done = self.run(*arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def seed(self):
        command = [sys.executable, "-m", "tests.rig.seed"]
        subprocess.run(command, input=PASSWORD, text=True, env=self.env, cwd=ROOT, check=True)

    def start(self, name, *arguments):
        log = self.folder / f"{name}.log"
        self.processes[name] = Process([*SHOMAR, *arguments], log, env=self.env, cwd=self.folder)
        return self.processes[name]

    def serve(self):
        process = self.start("serve", "serve", "--port", self.port)
        process.wait_until(self.admin.finds_site_healthy, "the site")
        return process

    def logs(self):
        return "\n".join(path.read_text() for path in self.folder.glob("*.log"))

    def connect(self):
        if "DATABASE_URL" in self.env:
            return psycopg.connect(self.env["DATABASE_URL"], autocommit=True)
        return sqlite3.connect(self.home / "shomar.sqlite3", timeout=60, isolation_level=None)

    def rows(self, sql):
        with closing(self.connect()) as connection:
            cursor = connection.execute(sql)
            return cursor.fetchall() if cursor.description else []

    def one(self, sql):
        return next((row[0] for row in self.rows(sql)), None)

    def count(self, table, where="1 = 1"):
        return self.one(f"SELECT count(*) FROM {table} WHERE {where}")

    def status(self, table, key):
        return self.one(f"SELECT status FROM {table} WHERE id = {key}")

    def wait_while(self, table, key, status):
        # One connection for all the looks: a new one costs PostgreSQL a process.
        with closing(self.connect()) as connection:
            sql = f"SELECT status FROM {table} WHERE id = {key} AND status <> '{status}'"
            what = f"{table} {key} to stop {status}"
            return wait_for(lambda: connection.execute(sql).fetchall(), what, self.patience)[0][0]

    def settle(self):
        unfinished = "status IN ('queued', 'running')"
        wait_for(lambda: not self.count("jobs_job", unfinished), "the jobs", self.patience)

    @property
    def country(self):
        return self.one("SELECT id FROM registry_area WHERE parent_id IS NULL")

    def sender(self, source):
        key = self.one(f"SELECT id FROM registry_source WHERE slug = '{source}'")
        return {"source": key, "area": self.country}

    def send(self, file, source):
        return self.admin.upload("/uploads/", file, **self.sender(source)).key

    def confirm(self, upload):
        assert self.wait_while("registry_upload", upload, "reading") == "preview"
        assert self.admin.post(f"/uploads/{upload}/confirm/").status == 302
        return upload

    def wait_stored(self, upload):
        assert self.wait_while("registry_upload", upload, "storing") == "stored"

    def store(self, file, source):
        self.wait_stored(self.confirm(self.send(file, source)))

    def load(self, file, kind):
        self.wait_stored(self.confirm(self.admin.upload("/tables/", file, kind=kind).key))

    def start_run(self, year, area=None):
        return self.admin.post("/runs/new/", area=area or self.country, year=year).key

    def wait_drafted(self, run):
        status = self.wait_while("estimation_run", run, "running")
        assert status == "draft", self.one(f"SELECT error FROM estimation_run WHERE id = {run}")
        return run

    def figures(self, run):
        """All that a run found, by area."""
        sql = f"SELECT code, headline, details FROM estimation_arearesult WHERE run_id = {run}"
        return {
            code: [json.loads(part) if isinstance(part, str) else part for part in parts]
            for code, *parts in self.rows(sql)
        }
