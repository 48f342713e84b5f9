import json

import pytest
from django.core.files.base import ContentFile

from estimation.methods.catalog import METHODS, run_method
from tests.analyses import steady


@pytest.fixture
def api(office, api_of):
    return api_of(office.admin)


@pytest.fixture
def settle(api, work):
    def settle(analysis):
        work()
        return api.get(f"analyses/{analysis['id']}/")

    return settle


def test_the_catalogue_lists_every_method_with_its_options(api):
    assert [method["slug"] for method in api.rows("methods/")] == list(METHODS)
    options = {each["name"]: each for each in api.get("methods/ggb/")["options"]}
    assert options["sex"]["required"] and "female" in options["sex"]["choices"]
    api.get("methods/astrology/", 404)


def test_a_method_runs_as_a_job_and_is_revised(api, settle):
    options = {"counts": [900, 800, 720]}
    started = api.post("analyses/", 202, method="capture-recapture", options=options)
    assert started["status"] == "running"
    assert settle(started)["result"]["estimate"] == pytest.approx(1000, abs=1)
    (job,) = api.rows("jobs/", subject=f"analysis:{started['id']}")
    assert api.get(f"jobs/{job['id']}/")["status"] == "done"
    revised = api.post(f"analyses/{started['id']}/revise/", 202, options={"counts": [90, 80, 72]})
    assert settle(revised)["result"]["estimate"] == pytest.approx(100, abs=1)
    api.call("delete", f"analyses/{started['id']}/", 204)
    assert api.rows("analyses/") == []


def test_rows_and_a_file_give_what_the_method_itself_gives(api, settle):
    people = steady.population(steady.CENSUS_DAYS[:1], steady.STARTS).query("sex == 'F'")
    table = people[["age", "population"]].assign(deaths=steady.registered()).astype({"age": str})
    options = {"sex": "female"}
    wanted = run_method("life-table", {"table": table}, options).values["e0"]
    rows = {"table": table.to_dict("records")}
    file = ContentFile(table.to_csv(index=False).encode(), "table.csv")
    for started in (
        api.post("analyses/", 202, method="life-table", options=options, tables=rows),
        api.send("analyses/", method="life-table", options=json.dumps(options), table=file),
    ):
        assert settle(started)["result"]["e0"] == pytest.approx(wanted)


def test_json_numbers_raise_no_question_about_the_decimal_mark(api, settle):
    means = zip(range(15, 50, 5), (1.125, 1.375, 2.125, 2.875, 3.375, 3.625, 3.875), strict=True)
    rows = [
        {
            "age_group": f"{age}-{age + 4}",
            "mean_ceb": born,
            "mean_surviving": round(born - 0.104, 3),
        }
        for age, born in means
    ]
    body = {"options": {"census_date": "2016-09-24"}, "tables": {"children": rows}}
    assert settle(api.post("analyses/", 202, method="child", **body))["status"] == "done"


def test_a_repeated_input_takes_a_list_of_tables(api, settle):
    censuses = [steady.children([day]).drop(columns="year") for day in steady.CENSUS_DAYS]
    tables = {"censuses": [census.to_dict("records") for census in censuses]}
    done = settle(api.post("analyses/", 202, method="child-trend", tables=tables))
    assert (done["status"], len(done["inputs"])) == ("done", 2)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"method": "astrology"}, "no method called"),
        ({"method": "ggb"}, "needs a table"),
        ({"method": "ggb", "tables": {"table": "1,2"}}, "list of rows"),
        ({"method": "capture-recapture", "options": {"counts": "many"}}, "must be a number"),
        ({"method": "capture-recapture", "options": {"count": 1}}, "no option called"),
    ],
)
def test_a_faulty_request_is_refused_at_once(api, body, cause):
    assert cause in api.post("analyses/", 400, **body)["detail"]


def test_stored_data_that_are_missing_are_named(api, office, settle):
    done = settle(api.post("analyses/", 202, method="ggb", area=office.oak.pk, year=1399))
    assert (done["status"], done["area"], done["result"]) == ("needs", office.oak.pk, None)
    assert "census" in done["reason"]
