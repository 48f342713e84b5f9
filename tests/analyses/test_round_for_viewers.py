"""A viewer who multiplies a published rate by the published births or population."""

from dataclasses import replace

import pytest

from estimation.models import Run
from estimation.reports.disclosure import disclose
from estimation.running.methods import record_of
from tests.analyses import steady


def test_no_rate_gives_back_the_infant_deaths(load, estimate, office):
    years, worlds = range(2010, 2016), []
    load("population", steady.population())
    load("births", steady.births(years))
    load("children", steady.children())
    deaths = steady.deaths(years)
    for infants in (1, 7):
        planted = deaths["deaths"].mask(deaths["age"].astype(str) == "0", infants)
        load("deaths_by_age", deaths.assign(deaths=planted))
        worlds.append(estimate())

    def shown(user, result):
        return disclose(user, record_of(Run(), office.country, result)).outcome

    keys = [key for key in worlds[0] if key.startswith(("life-table female", "full-life-table f"))]
    assert len(keys) > 1
    for key in keys:
        exact, rounded = (
            [
                [f for f in shown(user, world[key]).figures if f.format == "per_1000"]
                for world in worlds
            ]
            for user in (office.admin, office.viewer)
        )
        assert exact[0] != exact[1] or key.startswith("full")
        assert rounded[0] and rounded[0] == rounded[1]
        # An earlier run has no second outcome, so its rates are withheld.
        earlier = shown(office.viewer, replace(worlds[0][key], for_viewers=None))
        assert {figure.format for figure in earlier.figures} == {"decimal"}

    # Both sexes together: 14 infant deaths, which a viewer must take for 15.
    child = next(each for key, each in worlds[1].items() if key.startswith("child-completeness 2"))
    exact, rounded = (shown(user, child).figures[0].value for user in (office.admin, office.viewer))
    assert child.for_viewers.figures[0].value == pytest.approx(exact * 15 / 14, rel=0.01)
    assert rounded == round(child.for_viewers.figures[0].value, 3)


def test_adair_lopez_does_not_give_back_the_childrens_deaths(load, estimate, office):
    """In a district, 0, 1 and 3 infant deaths of each sex give 66%, 70% and 79%."""
    people, deaths = steady.population(), steady.deaths([2015])
    load("population", people.assign(population=(people["population"] / 200).round()))
    load("children", steady.children(days=("2015-07-01", "2020-07-01")))
    ages, worlds = deaths["age"].astype(str), []
    for infants in (0, 3):
        # The total stays the same.
        few = (deaths["deaths"] / 200).round().mask(ages == "0", infants)
        load("deaths_by_age", deaths.assign(deaths=few.mask(ages == "5", 3 - infants)))
        worlds.append(estimate())
    for key in ("adair-lopez 2015", "expected-deaths adair-lopez 2015"):
        records = [record_of(Run(), office.country, world[key]) for world in worlds]
        exact, seen = (
            [disclose(user, record).figure.value for record in records]
            for user in (office.admin, office.viewer)
        )
        assert exact[1] - exact[0] > 0.1 and seen[0] == seen[1]
