import pandas as pd
import pytest

from jobs.messages import Refusal
from shomar.synthetic import Names, NameStock, Plan, generate
from shomar.synthetic.__main__ import main
from tests.needs import reference


@pytest.fixture(scope="module")
def province():
    return generate(Plan(deaths=10_000, districts=12, seed=1, coverage=(0.8, 0.9)))


def rows_with_person(made, source):
    return made.lists[source].merge(made.truth[made.truth.source == source], on="record_id")


def test_the_seed_decides_the_lists():
    first, again, other = (generate(Plan(200, seed=seed)).lists["health"] for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)


def test_a_third_source_leaves_the_other_two_unchanged():
    two, three = (generate(Plan(200, coverage=c)) for c in [(0.8, 0.9), (0.8, 0.9, 0.5)])
    assert list(three.lists) == ["health", "civil", "burial"]
    assert two.lists["civil"].equals(three.lists["civil"])


@pytest.mark.parametrize("source", ["health", "civil"])
def test_columns_are_those_of_the_reference_lists(province, source):
    expected = pd.read_csv(reference("linkage", "province", f"{source}.csv"), nrows=0)
    assert list(province.lists[source].columns) == list(expected.columns)


@pytest.mark.parametrize(("source", "coverage"), [("health", 0.8), ("civil", 0.9)])
def test_each_source_holds_its_share_with_duplicates(province, source, coverage):
    rows = rows_with_person(province, source)
    assert len(rows) == len(province.lists[source])
    assert rows.person_id.nunique() / 10_000 == pytest.approx(coverage, abs=0.015)
    assert 0.08 < rows.person_id.duplicated().mean() < 0.11


def test_totals_hold_every_death_with_a_plausible_infant_rate(province):
    totals = province.totals
    infants = totals[totals.age_group.isin(["0-27d", "28d-11m"])].true_deaths.sum()
    assert totals.true_deaths.sum() == 10_000
    assert 10 < 1000 * infants / province.births.births.sum() < 15


def test_civil_registration_misses_more_rural_deaths(province):
    listed = rows_with_person(province, "civil").drop_duplicates("person_id").residence
    share = listed.value_counts() / province.totals.groupby("residence").true_deaths.sum()
    assert share["rural"] < share["urban"]


def test_most_ids_pass_the_check_digit_and_some_do_not(province):
    def passes(number):
        remainder = sum(int(d) * (10 - place) for place, d in enumerate(number[:9])) % 11
        return int(number[9]) == (remainder if remainder < 2 else 11 - remainder)

    ids = province.lists["civil"].national_id
    assert 0.97 < ids[ids.str.len() == 10].map(passes).mean() < 1


def test_a_child_list_has_twins_unnamed_newborns_and_nobody_older():
    rows = generate(Plan(2000, under_age=5)).lists["health"]
    assert rows[rows.age_unit == "year"].age.astype(int).max() == 4
    assert {"نوزاد", "نوزاد قل اول", "نوزاد قل دوم"} <= set(rows.first_name)


def test_latin_lists_have_gregorian_dates_in_the_years_asked_for():
    made = generate(Plan(500, script="latin", years=(2021, 2022)))
    assert made.lists["civil"].to_csv().isascii()
    assert set(made.totals.year) == {2021, 2022}
    died = pd.to_datetime(made.lists["civil"].death_date, format="%Y-%m-%d")
    assert died.between("2020-12-01", "2023-01-31").all()


@pytest.mark.parametrize("script", ["persian", "latin"])
def test_areas_have_names_of_their_own_and_known_parents(script):
    areas = generate(Plan(1, provinces=40, districts=600, script=script)).areas
    assert areas.level.value_counts().to_dict() == {"district": 600, "province": 40, "country": 1}
    assert areas.name.is_unique and areas.code.is_unique
    assert set(areas.parent) - set(areas.code) == {""}


def test_other_names_can_be_supplied():
    stock = NameStock(*(Names([name], [1]) for name in ("Adam", "Eve", "Gardener")))
    rows = generate(Plan(300, script="latin", names=stock)).lists["health"]
    assert rows.last_name.mode()[0] == "Gardener"


@pytest.mark.parametrize(
    "settings", [{"coverage": (0.9,)}, {"coverage": (90, 80)}, {"provinces": 9}, {"years": (2020,)}]
)
def test_an_impossible_plan_is_refused(settings):
    with pytest.raises(Refusal):
        Plan(100, **settings)


def test_the_command_writes_every_table(tmp_path):
    main([str(tmp_path), "--deaths", "50", "--coverage", "1", "0.5"])
    names = {path.stem for path in tmp_path.iterdir()}
    assert names == {"health", "civil", "truth", "totals", "areas", "births"}
    assert pd.read_csv(tmp_path / "truth.csv").person_id.nunique() == 50


def test_latin_names_can_have_solar_hijri_dates():
    rows = generate(Plan(300, years=(1402,), script="latin", solar_hijri=True)).lists["health"]
    assert rows.to_csv().isascii()
    assert rows["death_date"].str.startswith("1402/").mean() > 0.95
