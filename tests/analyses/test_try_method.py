import io
import json
import os
from datetime import timedelta

import pandas as pd
import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.base import ContentFile
from django.utils import timezone

from estimation.actions.analyses import revise_analysis, start_analysis
from estimation.analysing.job import analyse
from estimation.analysing.pruning import KEPT_PER_USER, prune_analyses
from estimation.inputs.feeds import feed_of
from estimation.methods.catalog import METHODS
from estimation.methods.input_files import blank_template
from estimation.models import Analysis
from jobs.attempts import Superseded, claim
from jobs.messages import Refusal
from jobs.models import Job
from registry.models import AuditEntry, Role, Source, User
from registry.reading.export import write_xlsx
from tests.analyses import steady

PART = {"HX-Request": "true", "HX-Target": "result"}
TABRIZ = {"counts": "321 251 234"}


def one_census():
    people = steady.population(["2015-07-01"], steady.STARTS).query("sex == 'M'")
    return people[["age", "population"]].assign(deaths=steady.registered())


@pytest.fixture
def start(analyst, work):
    def start(slug, **fields):
        response = analyst.post(f"/methods/{slug}/", fields)
        assert response.status_code == 302, (slug, response.context["own"].errors)
        work()
        return Analysis.objects.latest("pk")

    return start


@pytest.fixture
def type_in(start):
    def type_in(slug, **fields):
        options = METHODS[slug].options
        choices = {o.name: o.default for o in options if o.kind == "choice" and o.default}
        return start(slug, data="own", **choices | fields)

    return type_in


def test_every_method_runs_as_a_job_from_its_page(office, tables, load, analyst, start, type_in):
    for area in (office.north, office.south):
        load("children", steady.children(), area=area)
    load("outside", "label,year,indicator,value\nUN,2015,birth rate,30\n")
    burial = Source.objects.create(slug="burial", name="Burial", kind="burial")
    steady.linked_year(office, 2015, third=burial)
    catalogue = analyst.get("/methods/").text
    for slug, method in METHODS.items():
        assert f'href="/methods/{slug}/"' in catalogue
        assert analyst.get(f"/methods/{slug}/").status_code == 200
        if feed_of(method):
            analysis = start(slug, data="stored", area=office.country.pk, year=2015)
        elif slug == "causes":
            analysis = type_in(slug, **{"text-table": "cause,deaths\nI21.9,30\nR99,10"})
        else:
            analysis = type_in(slug, e0="70")
        assert analysis.status == "done", (slug, analysis.needs, analysis.failure)
        assert analysis.jobs.get().status == "done"
        page = analyst.get(analysis.get_absolute_url()).text
        assert "chart/0.svg" in page and "<table>" in page and ">nan" not in page.lower(), slug
        assert analyst.get(f"{analysis.get_absolute_url()}result.xlsx").status_code == 200


def test_an_unfilled_template_is_refused_in_plain_words_by_every_method(office, work):
    for method in (each for each in METHODS.values() if each.inputs):
        files = {}
        for table in method.inputs:
            headings, rows = blank_template(table)
            write_xlsx(book := io.BytesIO(), {"blank": (headings, rows)})
            files[table.name] = [ContentFile(book.getvalue(), "blank.xlsx")]
        usual = {"choice": "male", "date": "2015-07-01"}
        options = {o.name: usual.get(o.kind, 2010) for o in method.options if o.required}
        start_analysis(by=office.admin, slug=method.slug, options=options, files=files)
        work()
        failure = Analysis.objects.latest("pk").failure
        assert failure and "unexpected" not in failure["template"], method.slug


def test_typed_numbers_may_be_in_persian_digits(type_in, analyst):
    analysis = type_in("capture-recapture", counts="۳۲۱ ۲۵۱ ۲۳۴")
    sent = json.loads(analyst.get(f"{analysis.get_absolute_url()}result.json").getvalue())
    assert sent["result"]["estimate"] == pytest.approx(344.29, abs=0.005)
    assert AuditEntry.objects.filter(action="analysis.export").count() == 1


def test_a_bad_value_is_named_beside_its_field_and_nothing_is_lost(analyst):
    fields = {"data": "own", "years": "five", "sex": "male", "text-table": "age,population"}
    response = analyst.post("/methods/bgb/", fields)
    assert "not “five”" in response.context["own"].errors["years"][0]
    assert "age,population</textarea>" in response.text
    assert not Analysis.objects.exists()


def test_a_bad_cell_is_named_and_can_be_mended_in_place(type_in, analyst, work):
    text = one_census().to_csv(index=False, sep="\t")
    faulty = text.replace("\n10\t", "\n10\tx")
    analysis = type_in("bgb", sex="male", **{"text-table": faulty})
    page = analyst.get(analysis.get_absolute_url()).text
    assert "Cell B5" in page and faulty in page
    analyst.post(analysis.get_absolute_url(), {"change": "tables", "text-table": text})
    work()
    analysis.refresh_from_db()
    assert analysis.outcome["values"]["completeness"] == pytest.approx(0.8, abs=0.01)


def test_a_filled_template_is_read_though_an_optional_column_stays_blank(analyst, type_in):
    blank = analyst.get("/methods/ggb/table.xlsx").getvalue()
    table = pd.read_excel(io.BytesIO(blank), dtype=str, engine="calamine")
    people = one_census()["population"].to_numpy()
    table = table.assign(pop1=people, pop2=people, deaths=5 * steady.registered())
    file = ContentFile(table.to_csv(index=False).encode(), "filled.csv")
    analysis = type_in("ggb", sex="male", years="5", **{"file-table": file})
    assert analysis.outcome["values"]["completeness"] == pytest.approx(0.8, abs=0.01)


def test_a_row_of_totals_is_left_out_and_said_to_be(type_in, analyst):
    text = "age_group,first_only,second_only,both\n0-4,87,17,234\nTotal,87,17,234\n"
    analysis = type_in("capture-strata", **{"text-cells": text})
    assert analysis.outcome["values"]["seen"] == 338
    assert "rows left out: 3." in analyst.get(analysis.get_absolute_url()).text


def test_a_doubt_about_the_file_is_asked_and_not_guessed(type_in, analyst, work):
    text = "age_group;first_only;second_only;both\n0-4;87;17;1.234\n"
    analysis = type_in("capture-strata", **{"text-cells": text})
    assert "What does 1.234 mean" in analyst.get(analysis.get_absolute_url()).text
    answer = {"change": "answers", analysis.questions[0]["key"]: "comma"}
    analyst.post(analysis.get_absolute_url(), answer)
    work()
    analysis.refresh_from_db()
    assert analysis.outcome["values"]["seen"] == 1338


def test_a_change_of_option_redraws_through_a_job(office, adults, start, analyst, work):
    analysis = start("seg", data="stored", area=office.country.pk, year=2015)
    url, before = analysis.get_absolute_url(), analysis.outcome
    form = analyst.get(url).context["options"]
    assert "sex" not in form.fields
    fields = {name: value for name, value in form.initial.items() if value} | {"e_open": "8"}
    waiting = analyst.post(url, {"change": "options", **fields}, headers=PART).text
    assert "<progress" in waiting and "chart/0.svg" not in waiting
    work()
    analysis.refresh_from_db()
    assert analysis.outcome["values"]["e_open"] == 8 != before["values"]["e_open"]
    assert "chart/0.svg" in analyst.get(url, headers=PART).text
    assert Job.objects.filter(kind="analysis.run").count() == 1

    data = {"area": office.country.pk, "year": 2015, "variant": "male 2010-2015"}
    analyst.post(url, {"change": "data", **data})
    work()
    analysis.refresh_from_db()
    assert (analysis.variant, analysis.options.get("e_open")) == ("male 2010-2015", None)


def test_a_slow_job_cannot_overwrite_a_later_change(office):
    analysis = start_analysis(by=office.admin, slug="capture-recapture", options=TABRIZ)
    slow = claim(analysis.jobs.get().pk)
    revise_analysis(by=office.admin, analysis=analysis, options={"counts": [255, 226, 209]})
    with pytest.raises(Superseded):
        analyse(slow, analysis_id=analysis.pk)


def test_an_area_without_data_is_told_what_to_load(office, start, analyst):
    analysis = start("ggb", data="stored", area=office.oak.pk, year=2015)
    assert "Needs two censuses" in analyst.get(analysis.get_absolute_url()).text


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"slug": "nothing"}, "no method called"),
        ({"slug": "child"}, "needs a table"),
        ({"slug": "child", "year": 2015}, "both an area and a year"),
        ({"slug": "child", "area": True, "year": 15}, "year in full"),
        ({"slug": "ggb", "area": True, "year": 2015, "options": {"years": 9}}, "no option called"),
        ({"slug": "model-life-table", "area": True, "year": 2015}, "no stored data"),
        ({"slug": "child", "files": {"other": []}}, "no table called"),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(office, given, reason):
    area = office.country if given.get("area") else None
    with pytest.raises(Refusal, match=reason):
        start_analysis(by=office.admin, **given | {"area": area})


def test_only_its_own_administrator_reaches_an_analysis(office, type_in, client_of):
    url = type_in("capture-recapture", **TABRIZ).get_absolute_url()
    other = User.objects.create_user("other", role=Role.ADMINISTRATOR)
    for user, status in ((office.viewer, 403), (office.oak_reviewer, 403), (other, 404)):
        client = client_of(user)
        for address in (url, f"{url}chart/0.svg", f"{url}result.json"):
            assert client.get(address).status_code == status
        assert client.post(f"{url}delete/").status_code == status
    with pytest.raises(PermissionDenied):
        start_analysis(by=office.oak_reviewer, slug="capture-recapture", options=TABRIZ)


def test_old_analyses_go_with_their_jobs_and_files(
    office, analyst, django_capture_on_commit_callbacks, django_assert_max_num_queries
):
    def start():
        files = {"table": [ContentFile(b"age,male", "a.csv")]}
        return start_analysis(by=office.admin, slug="age-quality", files=files)

    with django_capture_on_commit_callbacks(execute=True):
        first, stale, *rest = (start() for _ in range(KEPT_PER_USER + 1))
        Analysis.objects.filter(pk=stale.pk).update(changed_at=timezone.now() - timedelta(days=8))
        (orphan := first.folder.with_name("left-by-a-crash")).mkdir()
        os.utime(orphan, (0, 0))
        prune_analyses()
    assert set(Analysis.objects.all()) == set(rest)
    assert Job.objects.count() == len(rest)
    assert not any(path.exists() for path in (first.folder, stale.folder, orphan))
    assert all(each.folder.exists() for each in rest)
    with django_assert_max_num_queries(8):
        analyst.get("/methods/")
