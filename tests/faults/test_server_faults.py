"""Server mode and its faults, with the commands of docker-compose.yml as plain processes.

The tests share one site, whose database is put back each time. To strike at a known moment they
hold a job at one of its writes, with a trigger in that database.
"""

import base64
import json
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pandas as pd
import pytest
from celery import Celery

from tests.rig.baseline import YEAR, need_servers
from tests.rig.compose import LASTING, arguments_of, server_site
from tests.rig.processes import parents, wait_for
from tests.rig.servers import HASTY
from tests.rig.site import PASSWORD, Site

pytestmark = [pytest.mark.processes, pytest.mark.servers]

IN_IMPORT = ("registry_auditentry", "NEW.action = 'upload.store'")
IN_LINKAGE = ("linkage_member", "true")
IN_ESTIMATES = ("estimation_arearesult", "true")


@pytest.fixture(scope="module")
def shared(tmp_path_factory, baseline):
    need_servers()
    folder = tmp_path_factory.mktemp("servers")
    arguments = [*HASTY, "-c", "client_connection_check_interval=200"]
    with server_site(folder, arguments, SHOMAR_JOB_SILENCE_SECONDS="6") as site:
        site.succeed(*arguments_of("migrate"))
        site.seed()
        site.up()
        site.admin.log_in("admin", PASSWORD)
        for kind in ("areas", "births"):
            site.load(baseline.folder / f"{kind}.csv", kind)
        site.postgres.create("empty", template="shomar")
        for source, file in baseline.lists.items():
            site.store(file, source)
        site.postgres.create("stored", template="shomar")
        yield site


@pytest.fixture
def site_at(shared):
    def put_back(stage):
        shared.up()
        shared.postgres.create("shomar", template=stage)
        return shared

    yield put_back
    print(shared.logs()[-8000:])


@contextmanager
def held_at(site, table, condition, event="INSERT"):
    """Gives a function that waits until so many writers are held."""
    with closing(site.connect()) as gate:
        gate.execute(
            "CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS "
            "'BEGIN PERFORM pg_advisory_xact_lock_shared(1); RETURN NEW; END';"
            f"CREATE TRIGGER hold BEFORE {event} ON {table} FOR EACH ROW WHEN ({condition}) "
            "EXECUTE FUNCTION hold(); SELECT pg_advisory_lock(1)"
        )
        held = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
        yield lambda writers=1: wait_for(
            lambda: gate.execute(held).fetchone()[0] == writers, f"{writers} writers at {table}"
        )


def kill_worker_of(site, kind, how=None):
    name = site.one(f"SELECT worker FROM jobs_job WHERE kind = '{kind}' AND status = 'running'")
    pid = int(name.rpartition(":")[2])
    site.processes["worker"].kill_descendant(pid, how)
    return pid


def attempts_at(site, kind):
    return site.one(f"SELECT max(attempts) FROM jobs_job WHERE kind = '{kind}'")


def test_postgresql_and_redis_give_the_results_of_the_embedded_site(site_at, baseline):
    site = site_at("stored")
    baseline.assert_matched_by(site, site.start_run(YEAR))
    assert all(site.is_healthy(service) for service in LASTING)


def test_a_worker_asked_to_stop_first_finishes_its_job(site_at, baseline):
    site = site_at("empty")
    worker = site.processes["worker"]
    with held_at(site, *IN_IMPORT) as reached:
        upload = site.confirm(site.send(baseline.lists["health"], "health"))
        reached()
        worker.popen.terminate()
        wait_for(lambda: "Warm shutdown" in worker.log.read_text(), "the worker to hear")
    assert worker.popen.wait(site.patience) == 0
    # Earlier lines are those of other tests' faults.
    assert "Traceback" not in worker.log.read_text().rpartition("Warm shutdown")[2]
    assert site.status("registry_upload", upload) == "stored"


def test_a_worker_killed_in_mid_import_stores_each_row_once(site_at, baseline):
    site = site_at("empty")
    with held_at(site, *IN_IMPORT) as reached:
        upload = site.confirm(site.send(baseline.lists["health"], "health"))
        reached()
        assert site.count("registry_notification") > 0
        kill_worker_of(site, "store_upload")
        reached(0)
    site.wait_stored(upload)
    assert attempts_at(site, "store_upload") > 1
    site.store(baseline.lists["civil"], "civil")
    baseline.assert_matched_by(site, site.start_run(YEAR))


def test_a_frozen_worker_loses_its_job_and_locks_and_adds_nothing_on_waking(site_at, baseline):
    site = site_at("empty")
    with held_at(site, "registry_notification", "true") as reached:
        upload = site.confirm(site.send(baseline.lists["health"], "health"))
        reached()
        frozen = kill_worker_of(site, "store_upload", signal.SIGSTOP)
    try:
        site.wait_stored(upload)
    finally:
        site.processes["worker"].kill_descendant(frozen, signal.SIGCONT)
    job = site.one("SELECT max(id) FROM jobs_job WHERE kind = 'store_upload'")
    wait_for(lambda: f"Job {job} failed" in site.processes["worker"].log.read_text(), "it to wake")
    assert site.status("jobs_job", job) == "done"
    assert site.count("registry_notification") == len(pd.read_csv(baseline.lists["health"]))


def test_a_whole_worker_killed_in_mid_linkage_leaves_no_orphan_and_no_trace(site_at, baseline):
    site = site_at("stored")
    with held_at(site, *IN_LINKAGE) as reached:
        run = site.start_run(YEAR)
        reached()
        assert site.count("linkage_death") > 0
        family = site.processes["worker"].descendants()
        site.processes["worker"].kill()
        wait_for(lambda: parents().keys().isdisjoint(family), "its processes to follow")
    site.up()
    baseline.assert_matched_by(site, run)
    assert attempts_at(site, "run.link") > 1


def test_estimates_spread_over_the_workers_and_outlive_one(site_at, baseline):
    site = site_at("stored")
    estimates = "kind IN ('run.capture', 'run.methods')"
    with held_at(site, "jobs_job", f"NEW.{estimates} AND NEW.status = 'done'", "UPDATE") as reached:
        run = site.start_run(YEAR)
        reached(2)
        assert site.one(f"SELECT count(DISTINCT worker) FROM jobs_job WHERE {estimates}") == 2
        kill_worker_of(site, "run.capture")
        reached(1)
    baseline.assert_matched_by(site, run)
    assert attempts_at(site, "run.capture") > 1


def test_the_web_process_killed_in_mid_upload_keeps_just_what_it_acknowledged(site_at, baseline):
    site = site_at("empty")
    acknowledged = site.send(baseline.lists["health"], "health")
    unfinished = ("/uploads/", baseline.lists["civil"])
    with held_at(site, "jobs_job", "NEW.kind = 'read_upload'") as reached:
        half_sent, body = site.admin.begin_upload(*unfinished, **site.sender("civil"))
        half_sent.send(body[: len(body) // 2])
        uncommitted, body = site.admin.begin_upload(*unfinished, **site.sender("civil"))
        uncommitted.send(body)
        reached()
        site.processes["web"].kill()
    for connection in (half_sent, uncommitted):
        with closing(connection), pytest.raises(ConnectionError):
            connection.getresponse()
    site.up()
    assert site.count("registry_upload", "kind = 'deaths'") == 1
    site.wait_stored(site.confirm(acknowledged))
    site.store(baseline.lists["civil"], "civil")
    baseline.assert_matched_by(site, site.start_run(YEAR))


def test_redis_restarted_empty_loses_no_job(site_at, baseline):
    site = site_at("stored")
    site.redis.crash()
    run = site.start_run(YEAR)
    assert site.rows("SELECT status FROM jobs_job WHERE kind = 'run.link'") == [("queued",)]
    with held_at(site, *IN_LINKAGE) as reached:
        site.redis.revive()
        reached()
        site.redis.crash()
    wait_for(lambda: site.count("jobs_job", "kind = 'run.finish'"), "the linkage, without Redis")
    site.redis.revive()
    baseline.assert_matched_by(site, run)
    assert all(process.is_running for process in site.processes.values())


def test_the_database_restarted_in_mid_run_loses_nothing(site_at, baseline):
    site = site_at("stored")
    with held_at(site, *IN_LINKAGE) as reached:
        run = site.start_run(YEAR)
        reached()
        site.postgres.crash()
    assert site.admin.get("/healthz").status == 503
    site.postgres.revive()
    baseline.assert_matched_by(site, run)
    assert all(process.is_running for process in site.processes.values())


def test_a_message_delivered_twice_does_its_job_once(site_at, baseline):
    site = site_at("stored")

    def deliver_all_again():
        with Celery(broker=site.redis.url, set_as_current=False) as sender:
            for (key,) in site.rows("SELECT id FROM jobs_job"):
                sender.send_task("jobs.perform", [key])
        wait_for(lambda: not site.redis.client.llen("celery"), "the messages to be taken")

    with held_at(site, *IN_LINKAGE) as reached:
        run = site.start_run(YEAR)
        reached()
        deliver_all_again()
    site.wait_drafted(run)
    deliver_all_again()
    baseline.assert_matched_by(site, run)
    assert site.count("jobs_job", "kind = 'run.finish'") == 1
    assert site.count("registry_auditentry", "action = 'linkage.complete'") == 1


def test_two_schedulers_start_a_due_run_once(site_at):
    site = site_at("stored")
    second = site.start_service("scheduler", "second")
    second.wait_until(lambda: site.is_healthy("scheduler", "second"), "the second scheduler")
    due = "NEW.next_due <> OLD.next_due"
    with held_at(site, "estimation_schedule", due, "UPDATE") as reached:
        site.rows(
            "INSERT INTO estimation_schedule (area_id, calendar, month, day, hour, covers, active,"
            f" next_due) VALUES ({site.country}, 'gregorian', 1, 1, 0, 'ended', true, now())"
        )
        reached()
        waiting = "wait_event_type = 'Lock' AND query LIKE '%UPDATE \"estimation_schedule%'"
        wait_for(lambda: site.count("pg_stat_activity", waiting) == 2, "two ticks to race")
    wait_for(lambda: site.count("estimation_run"), "the run")
    site.settle()
    assert site.processes.pop("second").stop() == 0
    assert site.count("registry_auditentry", "action = 'run.start'") == 1
    assert site.count("registry_notice", "message::text LIKE '%did not start%'") == 0
    assert site.one("SELECT next_due > now() FROM estimation_schedule")


def test_two_runs_at_once_share_one_linkage_and_agree(site_at, baseline):
    site = site_at("stored")
    province = site.one("SELECT min(id) FROM registry_area WHERE level = 1")
    with held_at(site, *IN_LINKAGE) as reached, ThreadPoolExecutor() as clicks:
        fields = [{"area": area, "year": YEAR} for area in (site.country, site.country, province)]
        answers = list(clicks.map(lambda each: site.admin.post("/runs/new/", **each), fields))
        reached()
    refused, whole = sorted(answers[:2], key=lambda answer: answer.status)
    assert b"already under way" in refused.body
    baseline.assert_matched_by(site, whole.key)
    part = site.figures(site.wait_drafted(answers[2].key))
    assert len(part) == 3
    assert all(part[code][0] == baseline.figures[code][0] for code in part)


def test_an_upload_during_a_run_counts_in_the_next_run_only(site_at, baseline, tmp_path):
    site = site_at("stored")
    late = pd.read_csv(baseline.lists["health"], dtype=str).dropna(subset="death_date").head(1)
    late = late.assign(
        record_id="late", national_id="", first_name="Zed", last_name="Latecomer",
        father_name="", mother_name="", birth_date="", death_date=f"{YEAR}/06/15",
    )  # fmt: skip
    late.to_excel(tmp_path / "late.xlsx", index=False)
    with held_at(site, *IN_LINKAGE) as reached:
        first = site.start_run(YEAR)
        reached()
        site.store(tmp_path / "late.xlsx", "health")
    assert site.figures(site.wait_drafted(first)) == baseline.figures
    second = site.wait_drafted(site.start_run(YEAR))
    site.settle()
    seen = "SELECT (headline ->> 'seen')::float FROM estimation_arearesult WHERE level = 0"
    assert site.one(f"{seen} AND run_id = {second}") == site.one(f"{seen} AND run_id = {first}") + 1
    # The first linkage's rows do not pile up.
    assert site.count("linkage_member") == baseline.records + 1


def test_a_decision_during_a_run_counts_in_the_next_run_only(site_at, baseline):
    site = site_at("stored")
    site.wait_drafted(site.start_run(YEAR))
    left, right = site.rows(
        "SELECT min(notification_id), max(notification_id) FROM linkage_member "
        "GROUP BY death_id HAVING count(*) = 2 ORDER BY 1 LIMIT 1"
    )[0]
    with held_at(site, *IN_ESTIMATES) as reached:
        first = site.start_run(YEAR)
        reached()
        assert site.admin.post(f"/review/pairs/{left}/{right}/", verdict="different").status == 302
    assert site.figures(site.wait_drafted(first)) == baseline.figures
    assert site.figures(site.wait_drafted(site.start_run(YEAR))) != baseline.figures
    site.settle()
    assert site.count("linkage_decision", "ended_at IS NULL AND trouble = ''") == 1
    both = f"notification_id IN ({left}, {right})"
    assert site.one(f"SELECT count(DISTINCT death_id) FROM linkage_member WHERE {both}") == 2


def test_a_job_that_crashes_every_time_is_given_up_and_can_be_tried_again(site_at, baseline):
    site = site_at("stored")
    with held_at(site, *IN_ESTIMATES) as reached:
        run = site.start_run(YEAR)
        while site.status("estimation_run", run) == "running":
            reached()
            kill_worker_of(site, "run.capture")
            reached(0)
            if attempts_at(site, "run.capture") == 3:
                assert site.wait_while("estimation_run", run, "running") == "failed"
    assert b"interrupted 3 times" in site.admin.get(f"/runs/{run}/").body
    assert site.count("estimation_arearesult") + site.count("estimation_methodrecord") == 0
    site.admin.post(f"/runs/{run}/retry/")
    baseline.assert_matched_by(site, run)


def test_a_backup_in_mid_run_is_whole_and_finishes_the_run_on_sqlite(site_at, baseline, tmp_path):
    site = site_at("stored")
    with held_at(site, *IN_LINKAGE) as reached:
        run = site.start_run(YEAR)
        reached()
        site.succeed("backup", tmp_path / "backup.zip")
    with Site(tmp_path / "copy") as copy:
        copy.succeed("restore", tmp_path / "backup.zip")
        assert copy.status("estimation_run", run) == "running"
        copy.serve()
        copy.admin.log_in("admin", PASSWORD)
        baseline.assert_matched_by(copy, run)
    baseline.assert_matched_by(site, run)


def test_restore_is_refused_while_the_site_runs(site_at, baseline):
    refused = site_at("stored").run("restore", baseline.backup, "--replace")
    assert refused.returncode == 1
    assert "already running" in refused.stderr


def test_messages_and_logs_name_nobody_and_the_other_services_stop_cleanly(site_at, baseline):
    site = site_at("empty")
    site.processes["worker"].kill()
    site.send(baseline.lists["health"], "health")
    waiting = [json.loads(each) for each in site.redis.client.lrange("celery", 0, -1)]
    job = site.one("SELECT max(id) FROM jobs_job")
    assert {str(json.loads(base64.b64decode(each["body"]))[:2]) for each in waiting} - {
        "[[], {}]"
    } == {f"[[{job}], {{}}]"}
    assert [site.processes[name].stop() for name in ("web", "scheduler")] == [0, 0]
    people = pd.read_csv(baseline.lists["health"], dtype=str)
    private = {*people["last_name"].dropna(), *people["national_id"].dropna()}
    logs = site.logs() + site.postgres.process.log.read_text()
    assert [text for text in private if len(set(text)) > 3 and text in logs] == []
