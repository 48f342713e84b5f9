"""One undisturbed pass through `serve` on SQLite, which the other process tests must match."""

import json
import os
import shutil
import sqlite3
import sys
from contextlib import closing

import pytest
from filelock import FileLock

from shomar.synthetic import Plan, generate
from tests.needs import missing
from tests.rig import servers
from tests.rig.site import PASSWORD, Site

YEAR = 1402
PLAN = Plan(deaths=1500, years=(YEAR,), provinces=2, districts=4, seed=7)
SOURCES = ("health", "civil")


def need_linux():
    if sys.platform != "linux":
        missing("These tests find and limit processes in ways that only Linux has.")


def need_servers():
    need_linux()
    if not servers.are_installed():
        missing("PostgreSQL and Redis are not installed.")


def copy_database(source, target):
    with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target, 60)) as new:
        old.backup(new)


class Baseline:
    """It keeps the database at three stages: `empty` of deaths, lists `stored`, and `drafted`."""

    def __init__(self, folder):
        self.folder, self.home = folder, folder / "site" / "home"
        self.backup = folder / "drafted.zip"
        self.lists = {source: folder / f"{source}.csv" for source in SOURCES}
        with FileLock(folder.with_suffix(".lock")):
            if not (folder / "found.json").exists():
                shutil.rmtree(folder, ignore_errors=True)
                (folder / "found.json").write_text(json.dumps(self.build()))
        found = json.loads((folder / "found.json").read_text())
        self.figures, self.records, self.deaths = found["figures"], *found["counts"]
        self.cookies, self.run = found["cookies"], found["run"]

    def build(self):
        made = generate(PLAN)
        files = made.write(self.folder)
        made.births[["code", "year", "births"]].to_csv(files["births"], index=False)
        with Site(self.folder / "site") as site:
            database = site.home / "shomar.sqlite3"
            site.seed()
            site.serve()
            site.admin.log_in("admin", PASSWORD)
            for kind in ("areas", "births"):
                site.load(files[kind], kind)
            copy_database(database, self.folder / "empty.sqlite3")
            for source, file in self.lists.items():
                site.store(file, source)
            copy_database(database, self.folder / "stored.sqlite3")
            run = site.wait_drafted(site.start_run(YEAR))
            site.settle()
            copy_database(database, self.folder / "drafted.sqlite3")
            site.succeed("backup", self.backup)
            records = sum(len(made.lists[source]) for source in SOURCES)
            counts = [records, site.count("linkage_death")]
            cookies = site.admin.cookies
            return {"figures": site.figures(run), "counts": counts, "cookies": cookies, "run": run}

    def put_back(self, site, stage):
        """Give an embedded site, running or not, the database of that stage and its login."""
        if not site.home.exists():
            shutil.copytree(self.home, site.home, ignore=shutil.ignore_patterns("*.sqlite3*"))
        copy_database(self.folder / f"{stage}.sqlite3", site.home / "shomar.sqlite3")
        site.admin.cookies = dict(self.cookies)

    def assert_matched_by(self, site, run):
        """Nothing acknowledged is lost, nothing is counted twice, and no job stays running."""
        site.wait_drafted(run)
        site.settle()
        assert site.count("registry_notification") == self.records
        assert site.count("registry_auditentry", "action = 'upload.store'") == 2 + len(SOURCES)
        assert site.count("linkage_member") == self.records
        assert site.count("linkage_death") == self.deaths
        assert site.count("linkage_linkage", "status IN ('building', 'current')") == 1
        assert site.figures(run) == self.figures
        assert site.admin.get(f"/runs/{run}/").status == 200


@pytest.fixture(scope="session")
def baseline(tmp_path_factory):
    need_linux()
    base = tmp_path_factory.getbasetemp()
    return Baseline((base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "baseline")
