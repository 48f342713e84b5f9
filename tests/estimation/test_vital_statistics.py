"""Timeliness, corrected rates and causes in a run, on tallies whose answers are known."""

import csv
import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from estimation.methods.life_tables.abridged import from_rates
from estimation.models import AreaResult
from estimation.reports.as_json import _row_json
from linkage.tallies import AGE_GROUPS, pack
from registry.models import Site
from tests.estimation import conftest

AGES = AGE_GROUPS[:-1]
# Of each sex in Oak, at each age: health only, civil only, both. The register holds 80%.
DEATHS = np.array([[2 * n, n, 8 * n] for n in (5, *[2] * 9, 3, 3, 4, 5, 7, 9, 11, 13, 15)])
PEOPLE = np.array([2000, 8000, *range(9500, 1000, -500)])
PLANTED = "X85"


def add_to_tallies(monkeypatch, **more):
    monkeypatch.setattr(conftest, "pack", lambda tallies: pack(replace(tallies, **more)))


def result(run, area, user):
    return _row_json(user, AreaResult.objects.visible_to(user).get(run=run, area=area))


@pytest.fixture
def year(bench, office, monkeypatch):
    """Oak has everything. Pine has unknown ages and no population, and Palm no dates."""
    oak, pine = office.oak.pk, office.pine.pk
    cells = [
        cell
        for sex in "FM"
        for age, counts in zip(AGES, DEATHS.tolist(), strict=True)
        for cell in bench.cells(office.oak, *counts, age_group=age, sex=sex, months=[0])
    ]
    cells += bench.cells(office.pine, 30, 30, 120, age_group="0", sex="M")
    cells += bench.cells(office.pine, 90, 90, 360)
    cells += bench.cells(office.pine, 12, 12, 48, age_group="unknown", sex="unknown")
    cells += bench.cells(office.palm, 90, 4, 360)
    delays = [
        (oak, office.civil.pk, days, period, int(days > 30 and period == 11), deaths)
        for period in range(12)
        for days, deaths in ((5, 60), (12, 20), (40, 20))
    ]
    causes = [(oak, 70, "F", "I219", 900), (oak, 70, "F", "R99", 200), (oak, 25, "F", "O721", 12)]
    causes += [(oak, 25, "F", "V892", 120), (oak, 70, "M", "C53", 20), (oak, 5, "M", PLANTED, 3)]
    causes += [(oak, 70, "M", "", 945), (pine, 70, "F", "?", 792)]
    early = [(oak, "neonatal", "10", 15), (oak, "neonatal", "01", 9), (oak, "neonatal", "11", 40)]
    early += [(oak, "postneonatal", p, n) for p, n in (("10", 5), ("01", 1), ("11", 40))]
    early += [(oak, "stillbirth", p, n) for p, n in (("10", 20), ("01", 10), ("11", 19))]
    add_to_tallies(
        monkeypatch,
        delays=pd.DataFrame(
            delays, columns=["area", "source", "days", "period", "years_later", "deaths"]
        ),
        cut_off=1200,
        causes=pd.DataFrame(causes, columns=["area", "age", "sex", "cause", "deaths"]),
        early=pd.DataFrame(early, columns=["area", "stage", "pattern", "deaths"]),
    )
    Site.objects.update(deadline_days=10)
    rows = [f"Oak,1402,{s},{a},{n}\n" for s in "FM" for a, n in zip(AGES, PEOPLE, strict=True)]
    bench.send("area,year,sex,age,population\n" + "".join(rows), kind="population")
    bench.births(Oak=4000)
    for user in (office.admin, office.viewer):
        user.sees_cause = True
        user.save()
    return bench.run(cells, publish=True)


def test_staff_get_timeliness_rates_and_causes_that_follow_from_the_counts(year, office):
    oak = result(year, office.oak, office.admin)
    total, registered = oak["deaths"]["total"], oak["deaths"]["registered"]

    timeliness = oak["timeliness"]
    assert [timeliness[k]["deaths"] for k in ("on_time", "late", "delayed")] == [720, 480, 0]
    assert list(timeliness["by_year_of_registration"].values()) == [1180, 20, 0]
    shares = [each["value"] for each in timeliness["completeness"].values()]
    assert shares == pytest.approx(registered / total * np.array([0.6, 1, 1]))

    women, both = (oak["mortality"]["sexes"][sex] for sex in ("F", "both"))
    crude = both["crude_rate"]["corrected"]
    limits = [oak["deaths"][name] for name in ("total", "plausible_low", "plausible_high")]
    assert [2 * PEOPLE.sum() * crude[k] for k in ("value", "low", "high")] == pytest.approx(limits)
    raw, true = DEATHS[:, 1:].sum(axis=1), DEATHS[:, 1:].sum(axis=1) / 0.8
    e0 = women["life_expectancy"]
    assert e0["registered"]["value"] == pytest.approx(from_rates(raw / PEOPLE, "female").ex[0])
    assert e0["corrected"]["value"] == pytest.approx(
        from_rates(true / PEOPLE, "female").ex[0], abs=0.05
    )
    order = [e0["corrected"][k] for k in ("chance_low", "low", "value", "high", "chance_high")]
    assert order == sorted(set(order))

    per_birth = {k: v["corrected"]["value"] for k, v in oak["mortality"]["per_birth"].items()}
    assert per_birth["infant"] == oak["deaths_per_birth"]["infant"]["value"]
    assert 4000 * per_birth["neonatal"] == pytest.approx(64 + 0.8 * 2.5, abs=0.2)
    assert per_birth["stillbirth"] == pytest.approx(59 / 4059)

    causes = oak["causes"]
    assert causes["ill_defined"] == 200 / 1255
    assert causes["usable_of_estimated"]["value"] == pytest.approx(1035 / total)
    assert 4000 * causes["maternal"]["corrected"]["value"] == pytest.approx(
        12 * 15 * 11.25 / 132, 0.01
    )

    def by_age(area, sex="both"):
        rows = result(year, area, office.admin)["mortality"]["sexes"][sex]["deaths_by_age"]
        return np.array([[row["registered"], row["estimated"]] for row in rows])

    whole = result(year, office.country, office.admin)["deaths"]
    assert by_age(office.country).sum(axis=0) == pytest.approx(
        [whole["registered"], whole["total"]]
    )
    assert by_age(office.country) == pytest.approx(
        sum(map(by_age, (office.oak, office.pine, office.palm))), abs=1e-3
    )
    assert by_age(office.pine) == pytest.approx(
        by_age(office.pine, "F") + by_age(office.pine, "M"), abs=1e-3
    )
    assert by_age(office.pine, "M")[0, 0] == pytest.approx(150 + 60 / 4)

    pine = result(year, office.pine, office.admin)
    assert "exact dates" in pine["timeliness"]["needs"] and "ICD-10" in pine["causes"]["needs"]
    assert "population by age" in pine["mortality"]["lacks"][0]


def test_causes_need_the_grant_and_a_viewer_sees_only_rounded_counts(year, office, client):
    url = year.get_absolute_url()
    addresses = [url, f"{url}report.csv", f"/api/v1/results/?run={year.pk}"]

    def texts(user, sees_cause):
        user.sees_cause = sees_cause
        user.save()
        client.force_login(user)
        found = [
            client.get(f"{a}{'&' if '?' in a else '?'}area={office.oak.pk}") for a in addresses
        ]
        assert [each.status_code for each in found] == [200] * 3
        return [each.text for each in found]

    def named(pages, *words):
        return [any(word in page for word in words) for page in pages]

    assert all(named(texts(office.admin, True), "Homicide", PLANTED))
    anacod = list(
        csv.DictReader(io.StringIO(client.get(f"{url}anacod3.csv?area={office.oak.pk}").text))
    )
    assert [(row["icd_code"], row["total_num"]) for row in anacod[-3:]] == [
        (PLANTED, "3"), ("", str(PEOPLE.sum())), ("", str(PEOPLE.sum())),
    ]  # fmt: skip
    for topic in ("timeliness", "mortality"):
        assert client.get(f"{url}{office.oak.pk}/{topic}/chart/0.svg").status_code == 200

    for user in (office.admin, office.viewer):
        pages = texts(user, False)
        assert not any(named(pages, "Ischaemic", "I20-I25", "C53", "Ill-defined", "aternal"))
        assert client.get(f"{url}anacod3.csv").status_code in (403, 404)

    pages = texts(office.viewer, True)
    assert all(named(pages, "Ischaemic", "I20-I25")) and not any(named(pages, "Homicide", PLANTED))
    assert client.get(f"{url}anacod3.csv").status_code in (403, 404)
    oak = result(year, office.oak, office.viewer)
    women = oak["mortality"]["sexes"]["F"]
    for deaths, rates in zip(women["deaths_by_age"], women["rates_by_age"], strict=True):
        assert deaths["estimated"] % 5 == 0
        assert rates["corrected"]["value"] == pytest.approx(
            deaths["estimated"] / rates["population"]
        )
    assert oak["causes"]["maternal"]["deaths"] == 10
    # Palm's 4 deaths in the register alone could be narrowed down from its deaths by age.
    assert result(year, office.palm, office.viewer)["mortality"] == {
        "needs": "Too few deaths to show"
    }


@pytest.mark.parametrize(
    ("censuses", "people", "warned"),
    [
        ({2018: 4000, 2028: 16000}, 8000 * 4**0.02, False),
        ({2021: 4000}, 4000, True),
        ({2016: 4000}, None, False),
    ],
)
def test_a_population_is_interpolated_or_near_enough_or_not_used(
    bench, office, censuses, people, warned
):
    rows = [f"Oak,{y},{a},{n / 2}\n" for y, n in censuses.items() for a in ("0-69", "70+")]
    bench.send("area,year,age,population\n" + "".join(rows), kind="population")
    run = bench.run(bench.cells(office.oak, 8, 18, 72))
    found = result(run, office.oak, office.admin)["mortality"]
    assert found["sexes"]["both"]["population"] == (people and pytest.approx(people, 0.005))
    assert any("over a year" in said for said in found["warnings"]) == warned
    assert found["sexes"]["both"]["life_expectancy"] is None


def test_one_list_gives_registered_rates_and_says_what_a_correction_needs(bench, office, client):
    bench.send(
        "area,year,age,population\nOak,1402,0-69,9000\nOak,1402,70+,1000\n", kind="population"
    )
    run = bench.run(bench.patterns(office.oak, {"1": 90}, recovered="0"), sources=[office.civil])
    crude = result(run, office.oak, office.admin)["mortality"]["sexes"]["both"]["crude_rate"]
    assert (crude["registered"]["value"], crude["corrected"]) == (pytest.approx(0.009), None)
    client.force_login(office.admin)
    page = client.get(f"{run.get_absolute_url()}?area={office.oak.pk}").text
    assert "Corrected figures need an estimate of all deaths." in page
    assert client.get(f"{run.get_absolute_url()}report.xlsx").status_code == 200


def test_a_month_whose_registrations_are_still_to_come_is_not_called_missed(
    bench, office, monkeypatch, client_of
):
    """All months end at 90%, but half of the registrations take 31 days, and the last has none."""
    cells = bench.cells(office.oak, 1100, 0, 9900, months=range(1, 12))
    cells += bench.cells(office.oak, 550, 0, 450, months=[12])
    delays = [
        (office.oak.pk, office.civil.pk, days, period, 0, 450)
        for period in range(12)
        for days in (0, 31)[: 1 + (period < 11)]
    ]
    columns = ["area", "source", "days", "period", "years_later", "deaths"]
    named = []
    for cut_off in (364, 800):
        add_to_tallies(monkeypatch, delays=pd.DataFrame(delays, columns=columns), cut_off=cut_off)
        page = client_of(office.admin).get(bench.run(cells, area=office.oak).get_absolute_url())
        named.append([each.params["share"] for each in page.context["most_missed"]])
    assert named[0] == [] and len(named[1]) == 1


def test_the_api_sets_registered_against_expected_from_a_viewers_own_counts(
    bench, office, client_of
):
    rows = "Register,1402,registered births,903\nUN,1402,births,1000\n"
    bench.send(f"label,year,indicator,value\n{rows}", kind="outside")
    run = bench.run(publish=True)
    address = f"/api/v1/results/?run={run.pk}&area={office.country.pk}"
    for user, registered in ((office.admin, 903), (office.viewer, 905)):
        (found,) = client_of(user).get(address).json()["results"][0]["expected"]
        assert (found["slug"], found["registered"]) == ("expected-births", registered)
        assert found["completeness"]["value"] == pytest.approx(registered / 1000)
