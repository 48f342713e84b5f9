import re

import pytest
from django.template import Context, Template
from django.utils import translation

from estimation.actions.runs import publish_run, start_run
from estimation.methods.outcome import Chart, Column, Figure, Outcome, Series, Table
from estimation.reports import _charts
from estimation.reports._presenting import chart_svg, spell
from jobs.messages import message
from registry.models import Site
from tests.analyses import steady

RATE = message("Rate")
CHART = Chart(RATE, RATE, RATE, [Series(RATE, "bars", ["0-4", "St. 5"], [0.25, None])], "text")


def page(outcome):
    return Template("{% load outcomes %}{% show_outcome it '/here/' %}").render(
        Context({"it": outcome})
    )


@pytest.fixture
def run(office, load, work):
    Site.objects.update(calendar="gregorian")
    load("children", steady.children(["2015-07-01"]), area=office.oak)
    run = start_run(by=office.admin, area=office.country, year=2015)
    work()
    run.refresh_from_db()
    return run


def test_a_name_stays_text_and_a_rate_says_its_unit():
    table = Table(RATE, [Column(RATE, "text")], [["<b>Oak</b>"]])
    text = page(Outcome({}, [Figure(RATE, 0.0259, "per_1000")], [table]))
    assert "&lt;b&gt;Oak" in text and "Rate, per 1,000" in text and "25.90" in text


def test_a_chart_and_its_table_write_the_same_persian_digits():
    with translation.override("fa"):
        text = page(Outcome({}, charts=[CHART]))
        axes = _charts.draw(CHART, str, rtl=True, spell=spell).axes[0]
        ticks = [label.get_text() for label in (*axes.get_xticklabels(), *axes.get_yticklabels())]
    for written in ("۰-۴", "St. 5", "۰٫۲۵"):
        assert written in text and written in ticks


def test_a_chart_is_drawn_once_for_each_language(monkeypatch):
    drawn = []
    monkeypatch.setattr(
        _charts, "render_svg", lambda *_, rtl, spell: drawn.append(rtl) or b"<svg/>"
    )
    chart = Chart(message("Drawn once"), RATE, RATE, CHART.series)
    for language in ("en", "fa", "en", "fa"):
        with translation.override(language):
            chart_svg(chart)
    assert drawn == [False, True]


def test_a_reports_chart_reaches_only_those_who_may_see_the_result(office, run, client_of):
    reviewer = client_of(office.oak_reviewer)
    report = reviewer.get(run.get_absolute_url()).text
    url = re.search(r'src="([^"]*child-2015/chart/0\.svg[^"]*)"', report)[1]
    chart = reviewer.get(url)
    assert chart["Content-Type"] == "image/svg+xml" and b"<svg" in chart.content
    assert reviewer.get(url, headers={"If-None-Match": chart["ETag"]}).status_code == 304
    assert reviewer.get(url.replace("0.svg", "9.svg")).status_code == 404
    for outsider in (office.palm_reviewer, office.viewer, office.oak_clerk):
        for address in (url, url.partition("chart/")[0]):
            assert client_of(outsider).get(address).status_code == 404
    publish_run(by=office.admin, run=run)
    assert client_of(office.viewer).get(url).status_code == 200


def test_a_result_opens_in_full_and_leads_to_its_method(office, run, analyst):
    response = analyst.get(f"/runs/{run.pk}/{office.oak.pk}/child-2015/")
    assert "Children ever born and surviving in 2015" in response.text
    form = analyst.get(response.context["trial"]).context["stored"]
    assert form.initial == {"area": str(office.oak.pk), "year": "2015", "variant": "2015"}
