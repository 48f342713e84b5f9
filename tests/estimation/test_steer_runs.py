import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied

from estimation.actions import runs
from estimation.models import AreaResult, MethodRecord, Run
from estimation.running import _computing, stages, steps
from estimation.running.inputs import is_outdated
from jobs import attempts, queue
from jobs.messages import Refusal
from jobs.models import Job
from linkage.freshness import note_change
from registry.actions.uploads import withdraw_upload
from registry.models import AuditEntry, Notice, Site, User
from registry.years import days_of


def work_until(kind):
    """Do the queued jobs, and stop before the first of this kind."""
    while (job := Job.objects.ready().first()).kind != kind:
        attempts.perform(job.pk)
    return job


def work_other_jobs(run):
    while job := Job.objects.ready().exclude(pk__in=run.jobs).first():
        attempts.perform(job.pk)


def test_a_run_records_what_it_read_and_with_which_version(bench, office):
    births = bench.births(Oak=1000)
    bench.births(year=1403, Oak=1100)
    run = bench.run()
    assert [each["upload"] for each in run.inputs if each["kind"] == "births"] == [births.pk]
    assert run.version and run.options["target_percent"] == 80
    assert AuditEntry.objects.filter(action="run.start", user=office.admin).count() == 1


def test_many_areas_are_spread_over_jobs_that_can_run_at_once(bench, monkeypatch):
    monkeypatch.setattr(stages, "AREAS_PER_JOB", 2)
    bench.tally(bench.usual())
    run = bench.start()
    work_until("run.capture")
    assert [job.kind for job in Job.objects.ready()] == ["run.capture", *["run.methods"] * 3]
    assert bench.finish(run).arearesult_set.count() == 6


def test_results_are_hidden_until_the_run_finishes(bench, office):
    bench.tally(bench.usual())
    bench.start()
    work_until("run.finish")
    assert AreaResult.objects.exists()
    assert not AreaResult.objects.visible_to(office.admin).exists()


def test_a_failed_job_says_why_and_leaves_nothing_and_a_retry_mends_it(bench, office, work):
    bench.tally(bench.usual())
    run = bench.start()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_computing, "deaths_within", lambda *args: bytearray(2**62))
        work()
    run.refresh_from_db()
    assert (run.status, run.error["template"]) == ("failed", "The server ran out of memory.")
    assert not AreaResult.objects.exists() and not MethodRecord.objects.exists()
    assert not Job.objects.unfinished().exists()
    assert "failed" in Notice.objects.get(user=office.admin).message["template"]
    runs.retry_run(by=office.admin, run=run)
    assert bench.finish(run).arearesult_set.count() == 6


def test_a_cancelled_job_can_store_nothing_more(bench, office):
    bench.tally(bench.usual())
    run = bench.start()
    job = work_until("run.capture")
    attempt = attempts.claim(job.pk)
    runs.cancel_run(by=office.admin, run=run)
    with pytest.raises(attempts.Superseded):
        steps.capture(attempt, **job.arguments)
    assert run.status == "cancelled"
    assert not AreaResult.objects.exists() and not Job.objects.unfinished().exists()


def test_an_interrupted_job_counts_nothing_twice(bench, office, monkeypatch):
    bench.tally(bench.usual())
    run = bench.start()
    job = work_until("run.capture")
    with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(MethodRecord.objects, "bulk_create", lambda *args, **options: exit())
        attempts.perform(job.pk)
    queue.requeue(Job.objects.all())
    assert bench.finish(run).arearesult_set.count() == 6


def test_a_table_stored_during_a_run_makes_every_area_use_it(bench, office):
    bench.births(Oak=1000)
    bench.tally(bench.cells(office.oak, 46, 17, 209, age_group="0"))
    run = bench.start()
    work_until("run.finish")
    later = bench.births(Oak=21850, drain=False)
    work_other_jobs(run)
    assert bench.shown(bench.finish(run), office.oak).details["births"] == 21850
    assert [each["upload"] for each in run.inputs if each["kind"] == "births"] == [later.pk]


def test_a_list_withdrawn_during_a_run_leaves_its_figures_whole_and_outdated(bench, office):
    _, civil = bench.send_lists(200)
    before = bench.shown(bench.finish(bench.start()), office.oak)
    run = bench.start()
    work_until("run.capture")
    withdraw_upload(by=office.admin, upload=civil)
    work_other_jobs(run)
    assert bench.shown(bench.finish(run), office.oak).headline == before.headline
    assert is_outdated(run)


def test_only_changes_to_its_own_year_and_areas_outdate_a_run(bench, office):
    bench.send_lists(200)
    run = bench.finish(bench.start(), publish=True)
    bench.send_lists(100, year=1400, seed=1)
    bench.births(year=1403, Oak=900)
    assert not is_outdated(run)
    births = bench.births(Palm=900)
    assert is_outdated(run) and not is_outdated(run, office.north)
    withdraw_upload(by=office.admin, upload=births)
    assert not is_outdated(run)
    note_change([office.oak.pk], days_of(1402)[0])
    assert is_outdated(run) and not is_outdated(run, office.south)


def test_a_run_without_lists_is_outdated_when_they_come(bench):
    bench.births(Oak=900)
    run = bench.finish(bench.start())
    assert run.linkage is None and not is_outdated(run)
    bench.send_lists(100)
    assert is_outdated(run)


def test_a_run_with_no_input_at_all_fails_and_says_so(bench, work):
    run = bench.start()
    work()
    run.refresh_from_db()
    assert run.status == "failed" and "Upload them first" in run.error["template"]


CHANGES = {
    "save": lambda run: run.save(),
    "update": lambda run: Run.objects.update(year=1400),
    "delete": lambda run: run.delete(),
    "delete all": lambda run: Run.objects.all().delete(),
    "discard": lambda run: runs.discard_run(by=run.published_by, run=run),
    "retry": lambda run: runs.retry_run(by=run.published_by, run=run),
    "publish": lambda run: runs.publish_run(by=run.published_by, run=run),
    "save result": lambda run: run.arearesult_set.first().save(),
    "update result": lambda run: run.arearesult_set.update(headline=None),
    "delete result": lambda run: AreaResult.objects.all().delete(),
    "add result": lambda run: MethodRecord.objects.create(run=run, area=run.area, title={}),
}


def test_a_published_run_never_changes(bench):
    run = bench.run(publish=True)
    stored = [list(model.objects.values()) for model in (Run, AreaResult, MethodRecord)]
    for change in CHANGES.values():
        with pytest.raises(Refusal):
            change(run)
    assert stored == [list(model.objects.values()) for model in (Run, AreaResult, MethodRecord)]
    assert Run.objects.get().linkage.kept


def test_later_renaming_and_a_new_target_leave_the_report_as_it_was(bench, office, client_of):
    run = bench.run(publish=True)
    office.north.name, office.civil.name = "Renamed", "Renamed"
    office.north.save()
    office.civil.save()
    Site.objects.update(target_percent=95)
    page = client_of(office.admin).get(run.get_absolute_url()).text
    assert "Renamed" not in page and "Target: 80%" in page


def test_a_draft_can_be_discarded(bench, office):
    runs.discard_run(by=office.admin, run=bench.run())
    assert not Run.objects.exists() and not AreaResult.objects.exists()


def test_the_same_run_cannot_be_under_way_twice(bench):
    bench.start()
    with pytest.raises(Refusal, match="already under way"):
        bench.start()


def test_a_year_of_the_other_calendar_is_refused(bench):
    with pytest.raises(Refusal, match="Solar Hijri years"):
        bench.start(year=2023)


def test_only_an_administrator_steers_runs(bench, office):
    run = bench.run()
    for action in (runs.publish_run, runs.cancel_run, runs.retry_run, runs.discard_run):
        with pytest.raises(PermissionDenied):
            action(by=office.oak_reviewer, run=run)
    with pytest.raises(PermissionDenied):
        runs.start_run(by=office.oak_reviewer, area=office.oak, year=1402)


@pytest.mark.parametrize(("host", "emails"), [("", 0), ("mail.invalid", 1)])
def test_administrators_get_a_notice_and_an_email_where_a_server_is_set(
    bench, office, settings, host, emails
):
    settings.EMAIL_HOST = host
    User.objects.update(email="office@example.org")
    run = bench.run()
    assert Notice.objects.get().link == run.get_absolute_url()
    assert [each.subject for each in mail.outbox] == [
        "The run for Testland, 1402 is ready as a draft."
    ] * emails


def test_publishing_tells_the_reviewers_and_viewers_whom_it_concerns(bench, office):
    bench.run(area=office.north, publish=True)
    told = Notice.objects.filter(message__template__icontains="published")
    assert {notice.user for notice in told} == {office.viewer, office.oak_reviewer}
