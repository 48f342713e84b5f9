import pandas as pd
import pytest

from estimation.actions.runs import start_run
from estimation.inputs.stored import Stored
from estimation.models import MethodRecord
from registry.models import Site
from shomar.synthetic import Plan, generate
from tests.analyses import steady


@pytest.fixture
def censuses(load):
    load("population", steady.population())


def test_only_deaths_in_the_civil_register_are_apportioned(office, censuses, estimate):
    for year in range(2010, 2016):
        steady.linked_year(office, year)
    result = estimate()["ggb female 2010-2015"]
    assert result.outcome.values["completeness"] == pytest.approx(steady.COMPLETENESS, abs=0.01)
    assert str(result.inputs[-1]) == "Civil registration records of 2015, linked"


def test_a_table_wins_over_the_records_of_its_year(office, load):
    steady.linked_year(office, 2015)
    load("deaths_by_age", steady.deaths([2015]).assign(deaths=7))
    assert set(Stored(office.country, 2015, {}).deaths(2015, "male").counts) == {7}


def test_a_year_with_months_missing_is_left_out_and_named(office, censuses, estimate):
    for year in range(2010, 2016):
        steady.linked_year(office, year, months=range(1, 5 if year == 2013 else 13))
    outcome = estimate()["ggb female 2010-2015"].outcome
    assert outcome.values["completeness"] == pytest.approx(steady.COMPLETENESS, abs=0.01)
    assert "2013 do not cover all twelve months" in str(outcome.warnings[0])


def test_lists_of_children_alone_serve_the_child_methods_only(office, censuses, load, estimate):
    load("children", steady.children())
    load("births", steady.births([2010]))
    steady.linked_year(office, 2010, ages=slice(2))
    results = estimate()
    assert results["adair-lopez"].needs and results["bgb"].needs
    share = results["child-completeness 2010"].outcome.values["completeness"]["q5"]
    assert share == pytest.approx(steady.COMPLETENESS, abs=0.05)


def test_deaths_of_unknown_sex_are_shared_out_unless_they_are_most(office):
    steady.linked_year(office, 2014, sexes=["M", "F", "unknown"])
    steady.linked_year(office, 2015, sexes=["unknown"])
    stored = Stored(office.country, 2015, {})
    assert stored.deaths(2014, "male").counts.sum() == stored.deaths(2014, "both").counts.sum() / 2
    assert stored.deaths(2015, "male") is None


def test_a_run_counts_each_registered_person_once(office, censuses, load, work):
    Site.objects.update(calendar="gregorian", id_rule="none")
    plan = Plan(700, years=(2015,), districts=1, script="latin")
    civil = generate(plan).lists["civil"].assign(province="North", district="Oak")
    again = civil.assign(record_id=civil["record_id"] + "B")
    load("deaths", pd.concat([civil, again]), source=office.civil)
    run = start_run(by=office.admin, area=office.country, year=2015)
    work()
    deaths = Stored(office.country, 2015, {}).deaths(2015, "both")
    assert 0.9 * len(civil) < deaths.counts.sum() <= len(civil)
    assert "2 areas have no civil registration records" in str(deaths.warnings[0])
    record = MethodRecord.objects.get(run=run, area=office.country, slug="bgb", variant="male 2015")
    assert "Civil registration records" in record.inputs[1]["template"]
