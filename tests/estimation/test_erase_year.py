import re

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from estimation.actions.erasure import erase_year
from estimation.actions.runs import publish_run
from jobs.messages import Refusal
from jobs.models import Job
from registry.models import Notification


def test_erasing_removes_the_names_and_keeps_the_published_figures(bench, office, client_of, work):
    bench.send_lists(200)
    run, admin = bench.finish(bench.start(), publish=True), client_of(office.admin)

    def published():
        lines = admin.get(reverse("run_csv", args=[run.pk])).text.splitlines()
        return [
            line for line in lines if not re.match("inputs,.*Death list.*,(name|sha256),", line)
        ]

    before = published()
    named = Notification.objects.exclude(last_name="", national_id="")
    form = {"year": f"{office.country.pk}:1402", "confirmation": "1401"}
    assert "Nothing was erased" in admin.post(reverse("erase_year"), form, follow=True).text
    work()
    assert named.exists()
    admin.post(reverse("erase_year"), form | {"confirmation": "۱۴۰۲"})
    work()
    assert Job.objects.get(kind="year.erase").status == "done"
    assert not named.exists()
    assert published() == before
    assert "have been erased" in admin.get(reverse("erase_year")).text
    again = bench.finish(bench.start())
    assert bench.shown(again, office.oak).headline == bench.shown(run, office.oak).headline


def test_only_an_administrator_erases_and_only_a_closed_year(bench, office):
    run = bench.run()
    year = {"country": office.country, "year": 1402}
    with pytest.raises(Refusal, match="Publish a run"):
        erase_year(by=office.admin, **year)
    publish_run(by=office.admin, run=run)
    with pytest.raises(PermissionDenied):
        erase_year(by=office.oak_reviewer, **year)
    with pytest.raises(Refusal, match="has ended"):
        erase_year(by=office.admin, country=office.country, year=1479)
    bench.start()
    with pytest.raises(Refusal, match="under way"):
        erase_year(by=office.admin, **year)
