import pytest
from django.core.management import CommandError, call_command

from estimation import tasks
from estimation.reports import _delivered
from estimation.reports.readiness import readiness
from jobs import _capacity
from jobs.messages import Message, Refusal
from jobs.models import Job
from linkage.models import Linkage
from registry.actions.uploads import withdraw_upload
from shomar.assessment import assess
from shomar.synthetic import Plan, generate
from tests.registry.lists import listing


def test_an_idle_site_counts_deliveries_ahead_and_again_after_a_change(
    bench, office, work, monkeypatch
):
    def totals():
        return readiness(office.country, 1399, "solar_hijri")["totals"]

    monkeypatch.setattr(_delivered, "FEW_ROWS", 0)
    first = bench.send(listing(1, 2, 3), source=office.health)
    bench.send(listing(4), source=office.health)
    for _ in range(2):
        tasks._count_when_idle()
        work()
    assert Job.objects.filter(kind="delivered.count", status="done").count() == 1
    with monkeypatch.context() as patch:
        patch.delattr(_delivered, "count_rows")
        assert totals() == [4]
    withdraw_upload(by=office.admin, upload=first)
    assert totals() == [1]
    work()
    assert _delivered.is_due()


@pytest.mark.parametrize(("room", "status"), [(4, "draft"), (3, "failed")])
def test_a_year_beyond_the_memory_is_refused_and_repeated_rows_count_once(
    bench, office, work, monkeypatch, room, status
):
    monkeypatch.setattr(_capacity, "memory", lambda: room * _capacity.BYTES_A_ROW)
    bench.send(listing(1, 2, 3), source=office.health)
    bench.send(listing(1, 2, 3, 4), source=office.health)
    run = bench.start(year=1399)
    work()
    run.refresh_from_db()
    assert (run.status, Linkage.objects.exists()) == (status, status == "draft")
    assert status == "draft" or "Linking 4 records needs" in str(Message.from_json(run.error))


def test_assess_refuses_lists_beyond_a_containers_memory(monkeypatch, tmp_path):
    (tmp_path / "none").write_text("max\n")
    (tmp_path / "limit").write_text(f"{60 * _capacity.BYTES_A_ROW}\n")
    monkeypatch.setattr(_capacity, "CONTAINER_LIMITS", [tmp_path / "none", tmp_path / "limit"])
    lists = generate(Plan(80)).lists
    with pytest.raises(Refusal, match="Linking 80 records needs"):
        assess(lists["health"].head(40), lists["civil"].head(40))


def test_link_refuses_lists_beyond_the_memory(monkeypatch, tmp_path):
    monkeypatch.setattr(_capacity, "memory", lambda: 2 * _capacity.LINK_BYTES_A_ROW)
    (tmp_path / "a.csv").write_text("first_name,last_name\nAda,Oak\nBea,Elm\nCal,Ash\n")
    with pytest.raises(CommandError, match="Linking 3 records needs"):
        call_command("link", tmp_path / "a.csv", out=tmp_path / "out")
