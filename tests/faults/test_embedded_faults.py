"""Faults of `serve` on SQLite. The tests share one site, whose database is put back each time."""

import resource
import signal
from contextlib import contextmanager, suppress
from http.client import HTTPException
from pathlib import Path

import pytest

from tests.rig.baseline import YEAR
from tests.rig.processes import free_port, parents, wait_for
from tests.rig.site import Site

pytestmark = pytest.mark.processes

ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n"


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("embedded"), SHOMAR_JOB_SILENCE_SECONDS="10") as site:
        yield site


@pytest.fixture
def site_at(shared, baseline):
    def put_back(stage):
        baseline.put_back(shared, stage)
        if "serve" not in shared.processes or not shared.processes["serve"].is_running:
            shared.serve()
        return shared

    yield put_back
    print(shared.logs())


def hang_first_attempt(site, kind, table, event="INSERT"):
    """The job's first attempt never gets past its write to this table."""
    site.rows(
        f"CREATE TRIGGER hang BEFORE {event} ON {table} WHEN EXISTS (SELECT 1 FROM jobs_job WHERE "
        f"kind = '{kind}' AND status = 'running' AND attempts = 1) "
        f"BEGIN SELECT count(*) FROM ({ENDLESS}); END"
    )


def open_temporary_files(site):
    """The workers', in the site's folder. They have no names, so no listing shows them."""
    for pid in site.processes["serve"].descendants():
        for link in Path(f"/proc/{pid}/fd").glob("*"):
            with suppress(OSError):
                if link.readlink().parent.parent == site.home.resolve() / "tmp":
                    yield link


@contextmanager
def no_room(site, beyond):
    """The site's own processes cannot write past this many bytes of any file."""
    serve = site.processes["serve"]
    family = wait_for(lambda: len(p := serve.descendants()) == 2 and [serve.pid, *p], "workers")
    before = resource.prlimit(serve.pid, resource.RLIMIT_FSIZE)
    for pid in family:
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (beyond, before[1]))
    try:
        yield
    finally:
        for pid in [serve.pid, *serve.descendants()]:
            resource.prlimit(pid, resource.RLIMIT_FSIZE, before)


def test_a_second_serve_on_the_folder_is_refused_and_the_first_goes_on(site_at, baseline):
    site = site_at("stored")
    run = site.start_run(YEAR)
    second = site.run("serve", "--port", free_port())
    assert second.returncode == 1
    assert "already running" in second.stderr
    assert "Traceback" not in second.stderr
    baseline.assert_matched_by(site, run)


def test_a_worker_killed_in_mid_import_is_replaced_and_stores_each_row_once(site_at, baseline):
    site = site_at("empty")
    hang_first_attempt(site, "store_upload", "registry_auditentry")
    upload = site.confirm(site.send(baseline.lists["health"], "health"))
    wait_for(lambda: site.count("registry_notification"), "rows that are written but not shown")
    serve = site.processes["serve"]
    for pid in serve.descendants():
        serve.kill_descendant(pid)
    assert site.status("registry_upload", upload) == "storing"
    assert site.admin.finds_site_healthy()
    site.wait_stored(upload)
    site.rows("DROP TRIGGER hang")
    site.store(baseline.lists["civil"], "civil")
    baseline.assert_matched_by(site, site.start_run(YEAR))


def test_frozen_workers_fail_the_health_check_and_are_replaced(site_at, baseline):
    site = site_at("empty")
    hang_first_attempt(site, "store_upload", "registry_auditentry")
    upload = site.confirm(site.send(baseline.lists["health"], "health"))
    wait_for(lambda: site.count("registry_notification"), "rows that are written but not shown")
    serve = site.processes["serve"]
    for pid in serve.descendants():  # one of them holds SQLite's write lock
        serve.kill_descendant(pid, signal.SIGSTOP)
    wait_for(lambda: site.admin.get("/healthz").body == b"no worker is taking jobs", "the alarm")
    assert site.admin.get("/healthz/web").status == 200
    site.wait_stored(upload)
    assert site.admin.finds_site_healthy()


def test_a_full_disk_acknowledges_no_upload_and_keeps_no_part_of_it(site_at, baseline):
    site = site_at("empty")
    file, kept = baseline.lists["health"], set(site.home.glob("files/uploads/*"))
    with no_room(site, beyond=file.stat().st_size // 2), suppress(OSError, HTTPException):
        assert site.admin.upload("/uploads/", file, **site.sender("health")).status >= 500
    assert site.count("registry_upload", "kind = 'deaths'") == 0
    assert set(site.home.glob("files/uploads/*")) == kept
    site.store(file, "health")


def test_a_run_on_a_full_disk_leaves_no_half_result_and_ends_once_there_is_room(site_at, baseline):
    site = site_at("stored")
    site.rows("PRAGMA wal_checkpoint(TRUNCATE)")
    log, reader = site.processes["serve"].log, site.connect()
    # With a reader's snapshot open, every write makes the journal longer.
    reader.executescript("BEGIN; SELECT count(*) FROM jobs_job;")
    with no_room(site, beyond=400_000):
        run = site.start_run(YEAR)
        wait_for(lambda: "Job" in log.read_text().rpartition("Shomar is at")[2], "a failed write")
        assert site.count("estimation_arearesult") == 0
        assert site.status("estimation_run", run) in ("running", "failed")
    reader.close()
    if site.wait_while("estimation_run", run, "running") == "failed":
        assert "disk" in site.one("SELECT error FROM estimation_run")
        site.admin.post(f"/runs/{run}/retry/")
    baseline.assert_matched_by(site, run)
    assert site.one("PRAGMA integrity_check") == "ok"


def test_serve_killed_in_mid_linkage_leaves_no_orphan_and_carries_on(site_at, baseline):
    site = site_at("stored")
    hang_first_attempt(site, "run.link", "linkage_tally")
    run = site.start_run(YEAR)
    wait_for(lambda: site.count("linkage_member"), "deaths that are written but not shown")
    workers = site.processes["serve"].descendants()
    site.processes["serve"].kill()
    wait_for(lambda: parents().keys().isdisjoint(workers), "the workers to follow")
    assert site.status("estimation_run", run) == "running"
    site.serve()
    baseline.assert_matched_by(site, run)


def test_a_request_to_stop_in_mid_export_is_no_crash_and_leaves_nothing(site_at):
    site = site_at("drafted")
    serve = site.processes["serve"]
    # Two crashes already, so that one more would end it.
    site.rows(
        "CREATE TRIGGER unlucky AFTER INSERT ON jobs_job "
        "BEGIN UPDATE jobs_job SET crashes = 2 WHERE id = NEW.id; END"
    )
    hang_first_attempt(site, "linkage.export", "jobs_job", "UPDATE OF progress")
    site.admin.post(f"/followup/act/?area={site.country}&year={YEAR}", do="xlsx")
    wait_for(lambda: any(open_temporary_files(site)), "the workbook's temporary file")
    workers = serve.descendants()
    for pid in workers:  # as a service manager does
        serve.kill_descendant(pid, signal.SIGTERM)
    assert serve.stop() == 0
    assert parents().keys().isdisjoint(workers)
    export = "SELECT status, crashes FROM jobs_job WHERE kind = 'linkage.export'"
    assert site.rows(export) == [("queued", 2)]
    assert {path.name for path in site.folder.iterdir()} == {"home", "serve.log"}
    assert list(site.home.glob("tmp/*")) == []
