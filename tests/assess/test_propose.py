"""Areas and the year, from the lists alone."""

from datetime import date, timedelta

import pandas as pd
import pytest

from registry._holdings import holding
from registry._proposing.areas import count_places, propose_areas
from registry._proposing.period import fullest_year, propose_calendar
from registry._proposing.shared import count_shared
from registry.models import Area, Site
from registry.models._held import Held
from registry.places import Gazetteer


def lists(**counts):
    """Each name's rows in the two lists. North__Oak is a district beside its province."""
    places = {
        tuple(f"__{name}".replace("_0", " ").split("__")[-2:]): n for name, n in counts.items()
    }
    return [{place: n[side] for place, n in places.items() if n[side]} for side in (0, 1)]


def merges(meanings=None, **counts):
    proposal = propose_areas(lists(**counts), meanings)
    return {odd.beside(usual): usual.beside(odd) for odd, usual in proposal.merges}


def test_a_rare_spelling_or_one_lists_own_is_merged():
    assert merges(Kisumu=(200, 150), Kisummu=(3, 0), Ksiumu=(1, 1)) == {
        "Kisummu": "Kisumu",
        "Ksiumu": "Kisumu",
    }
    assert merges(Esfahan=(200, 0), Isfahan=(0, 150)) == {"Isfahan": "Esfahan"}
    assert merges(North__Oak=(90, 80), South__Palm=(50, 50), South__Oak=(2, 0)) == {
        "Oak (South)": "Oak (North)"
    }


@pytest.mark.parametrize(
    "counts",
    [
        {"Marand": (900, 800), "Zarand": (40, 30)},  # both lists know both
        {"Marand": (900, 800), "Zarand": (300, 0)},  # one office has not delivered
        {"Ward_011": (900, 800), "Ward_012": (4, 0)},
        {"Zone_0A": (900, 800), "Zone_0B": (4, 0)},
        {"Kisumu_0East": (900, 800), "Kisumu_0West": (4, 0)},
        {"Zona_0Este": (900, 800), "Zona_0Oeste": (4, 0)},
        {"Mayo_0Kebbi_0Est": (900, 800), "Mayo_0Kebbi_0Ouest": (4, 0)},
        {"Marand": (900, 800), "Zarand": (700, 800), "Parand": (2, 0)},  # as near to either
        {"North__Central": (900, 800), "South__Central": (70, 60)},
    ],
)
def test_places_that_are_only_named_alike_stay_apart(counts):
    assert merges(**counts) == {}


def test_the_user_has_the_last_word():
    counts = {"Kisumu": (200, 150), "Kisummu": (3, 0), "Winam": (0, 20)}
    assert merges({"Kisummu": "Kisummu", "Winam": "Kisumu"}, **counts) == {"Winam": "Kisumu"}


def test_districts_that_the_lists_name_differently_are_not_used():
    proposal = propose_areas(lists(Tabriz=(90, 0), Ahar=(50, 0), تبریز=(0, 80), اهر=(0, 40)))
    assert proposal.found == [] and "do not name the same districts" in str(proposal.notices[0])


def merged_by_deaths(*groups, meanings=None):
    """Each group is a count of deaths, and their district in each list or None if it lacks them."""
    deaths = [places for count, *places in groups for _ in range(count)]
    blank = ("province", "first_name", "last_name", "birth_date", "death_date", "sex")
    both = [
        pd.DataFrame(
            {"national_id": str(number), "district": places[side], **dict.fromkeys(blank, "")}
            for number, places in enumerate(deaths)
            if places[side]
        )
        for side in (0, 1)
    ]
    proposal = propose_areas(list(map(count_places, both)), meanings, count_shared(both))
    return {odd.name: usual.name for odd, usual in proposal.merges}, proposal.lone


def test_unlike_names_are_one_area_when_the_lists_give_them_to_the_same_deaths():
    dhaka, renamed = (300, "Dhaka", "Dhaka"), (60, "Chittagong", "Chattogram")
    others = (4, "Dhaka", "Chattogram"), (20, None, "Chattogram")
    assert merged_by_deaths(dhaka, renamed, *others) == ({"Chattogram": "Chittagong"}, [])
    for name in ("Chattogram", "Chittagong"):
        assert merged_by_deaths(dhaka, renamed, meanings={name: name})[0] == {}
    scripts = (90, "Tabriz", "تبریز"), (50, "Ahar", "اهر"), (9, None, "اهر")
    assert merged_by_deaths(*scripts)[0] == {"تبریز": "Tabriz", "اهر": "Ahar"}


@pytest.mark.parametrize(
    "groups",
    [
        [(80, None, "Bhola"), (8, "Dhaka", "Bhola")],  # its office has not delivered
        [(30, "Dhaka", "Bhola"), (5, "Sylhet", "Bhola")],  # spread as all deaths are
    ],
)
def test_an_area_of_one_list_is_not_merged_with_the_capital(groups):
    merged, lone = merged_by_deaths((300, "Dhaka", "Dhaka"), (50, "Sylhet", "Sylhet"), *groups)
    assert merged == {} and [each.name for each in lone] == ["Bhola"]


def test_every_spelling_then_finds_its_area_even_without_its_province():
    written = lists(
        Nyanza__Kisumu=(200, 0), Nyanaz__Kisumu=(2, 0), Pwani__Kisumu=(1, 0), Pwani__Lamu=(80, 0),
        Kisumu=(0, 150), Kisummu=(0, 2), Lamu=(0, 60),
    )  # fmt: skip
    with holding(Held(Site())) as held:

        def keep(area):
            area.pk = len(held.areas) + 1
            area.path = f"{area.parent.path if area.parent else ''}{area.pk}/"
            held.areas[area.pk] = area

        keep(country := Area(code="A", name="Whole", level=0))
        held.aliases += propose_areas(written).build(country, keep)
        placed = {
            place: Gazetteer(country).place(*place).area for each in written for place in each
        }
    assert [area.name for area in held.areas.values()] == [
        "Whole",
        "Nyanza",
        "Pwani",
        "Kisumu",
        "Lamu",
    ]
    assert all(area.name[:4] == district[:4] for (_, district), area in placed.items())


@pytest.mark.parametrize(
    ("first", "days", "written", "calendar", "year"),
    [
        (date(2022, 1, 1), 365, 2022, "gregorian", 2022),
        (date(2022, 7, 1), 365, 2023, "gregorian:07-01", 2022),
        (date(2021, 12, 1), 427, 2022, "gregorian", 2022),  # a month to spare at either end
        (date(2022, 10, 1), 150, 2022, "gregorian", 2022),  # too short to say how it was cut
        (date(2020, 3, 20), 366, 1399, "solar_hijri", 1399),
        (date(2020, 3, 20), 366, 2020, "solar_hijri", 1399),
        (date(2020, 4, 1), 60, 1399, "solar_hijri", 1399),
        (date(2021, 9, 11), 365, 2014, "ethiopian", 2014),
    ],
)
def test_the_year_is_the_one_that_the_lists_were_cut_by(first, days, written, calendar, year):
    both = [{first + timedelta(day): 10 for day in range(days)}] * 2
    assert propose_calendar(both, [written]) == calendar
    assert fullest_year(both, calendar) == year


def test_a_july_year_is_found_when_the_other_list_runs_for_two_calendar_years():
    spans = (date(2022, 1, 1), 730), (date(2022, 7, 1), 365)
    both = [{first + timedelta(day): 10 for day in range(days)} for first, days in spans]
    assert propose_calendar(both, [2022]) == "gregorian:07-01"
    assert fullest_year(both, "gregorian:07-01") == 2022
