from datetime import date, timedelta

import pytest

from estimation.methods.child.dates import decimal_year
from jobs.messages import Refusal
from registry.reading import Rules, calendars, read_list
from registry.reading._calendar_table import CALENDARS
from registry.reading.calendars import format_date, from_date, starting_on, to_date
from registry.reading.dates import read_date

TODAY = date(2025, 6, 1)


@pytest.fixture
def dates(save):
    def read(columns, site="", **choices):
        rows = [
            ["Surname", *columns],
            *(["Ames", *row] for row in zip(*columns.values(), strict=True)),
        ]
        return read_list(save(rows), choices, Rules(today=TODAY, calendar=site))

    return read


def asked(reading):
    return {each.key: [option.value for option in each.options] for each in reading.questions}


def written(days, calendar):
    return ["{2:02}/{1:02}/{0}".format(*from_date(day, calendar)) for day in days]


@pytest.mark.parametrize(
    ("calendar", "numbers", "day"),
    [  # As ICU 78 has them, but for Bikram Sambat: the earthquake of 12 Baisakh 2072.
        ("ethiopian", (2016, 1, 1), "2023-09-12"),
        ("ethiopian", (2015, 13, 6), "2023-09-11"),
        ("bikram_sambat", (2072, 1, 12), "2015-04-25"),
        ("buddhist", (2563, 2, 29), "2020-02-29"),
        ("lunar_hijri", (1445, 9, 1), "2024-03-11"),
        ("solar_hijri", (1403, 12, 30), "2025-03-20"),
    ],
)
def test_known_day(calendar, numbers, day):
    assert str(to_date(*numbers, calendar)) == day
    assert from_date(date.fromisoformat(day), calendar) == numbers


@pytest.mark.parametrize("calendar", CALENDARS)
def test_a_date_is_read_back_as_it_is_shown(calendar):
    for day in (date(1905, 3, 4), date(1961, 7, 31), date(2023, 9, 10)):
        assert read_date(format_date(day, calendar), calendar) == day.isoformat()


def test_no_year_is_known_by_its_number_in_two_calendars():
    years = [year for entry in CALENDARS.values() if entry.by_number for year in entry.written]
    assert len(years) == len(set(years))


def test_an_unknown_calendar_is_an_error():
    for convert in (lambda: to_date(2016, 1, 1, "coptic"), lambda: from_date(TODAY, "coptic")):
        with pytest.raises(ValueError, match="“coptic” is not a calendar"):
            convert()


@pytest.mark.parametrize(
    ("heading", "cell", "day"),
    [
        ("Date of death E.C", "2014-04-12", "2021-12-21"),
        ("death_date_ec", "25/09/2014", "2022-06-02"),
        ("DeathDateBS", "2079/03/32", "2022-07-16"),
        ("Date of death (Ethiopian calendar)", "2014/13/03", "2022-09-08"),
        ("Date of death (AH)", "1445/09/01", "2024-03-11"),
        ("Date of death (BS)", "२०७२/०१/१२", "2015-04-25"),
        ("Date of death", "25/09/2014 E.C.", "2022-06-02"),
        ("Date of death", "12 Tahsas 2014", "2021-12-21"),
        ("Date of death", "1 Tir 2014", "2022-01-09"),
        ("Date of death", "1 Tir 1400", "2021-06-22"),
        ("Date of death", "ታኅሣሥ 12 2014 ዓ.ም", "2021-12-21"),
        ("Date of death", "12 Baisakh 2072", "2015-04-25"),
        ("Date of death", "16 ก.ค. 2565", "2022-07-16"),
        ("Date of death (B.E.)", "16 Jul 65", "2022-07-16"),
        ("Date of death", "1 رمضان 1445 هـ", "2024-03-11"),
        ("Date of death (E.C.)", "2014/13", "2022-09-06/2022-09-10"),
        ("Date of death (E.C.)", "2014/13/06", ""),
        ("Date of death (lunar)", "1335/01/01", ""),
    ],
)
def test_a_heading_or_the_date_names_the_calendar(dates, heading, cell, day):
    reading = dates({heading: [cell]})
    assert (reading.records["death_date"][0], reading.questions) == (day, [])


@pytest.mark.parametrize("calendar", CALENDARS)
def test_an_unmarked_year_of_deaths_is_read_rightly_or_asked_about(dates, calendar):
    days = [date(2021, 1, 1) + timedelta(n) for n in range(365)]
    column = {"Date of death": written(days, calendar)}
    reading = dates(column)
    if calendar == "ethiopian":
        assert asked(reading) == {"calendar.death_date": ["ethiopian", "gregorian"]}
        reading = dates(column, calendar=calendar)
    assert (list(reading.records["death_date"]), reading.questions) == (list(map(str, days)), [])


def test_one_thirteenth_month_raises_the_question(dates):
    assert "calendar.death_date" in asked(dates({"dod": ["25/09/2014", "03/13/2014"]}))


def test_a_site_is_asked_about_dates_that_fit_its_own_calendar_too(dates):
    assert asked(dates({"dod": ["2014-04-12"]}, site="ethiopian:11-01"))
    assert not asked(dates({"dod": ["2023-04-12"]}, site="ethiopian"))
    assert not asked(dates({"dod": ["2014-04-12"]}, site="gregorian"))


def test_one_column_in_another_calendar_casts_doubt_on_the_rest(dates):
    reading = dates({"dob": ["1950-04-12"], "dod (EC)": ["2014-04-12"]})
    assert list(asked(reading)) == ["calendar.birth_date"]


def test_an_answer_for_all_columns_spares_one_that_names_its_calendar(dates):
    reading = dates({"dob": ["2005-04-12"], "dod (AD)": ["2022-07-16"]}, calendar="bikram_sambat")
    assert list(reading.records.loc[0, ["birth_date", "death_date"]]) == [
        "1948-07-27",
        "2022-07-16",
    ]


def test_births_in_a_wrong_century_are_not_taken_for_bikram_sambat(dates):
    reading = dates({"dob": ["2045-04-12", "2051-01-20", "2038-06-01"]})
    assert (set(reading.records["birth_date"]), reading.questions) == ({""}, [])


@pytest.mark.parametrize(
    ("calendar", "start", "year", "label", "first", "last"),
    [
        ("gregorian", "07-01", 2022, "2022/23", "2022-07-01", "2023-06-30"),
        ("gregorian", "4-6", 1999, "1999/00", "1999-04-06", "2000-04-05"),
        ("gregorian", "01-01", 2022, "2022", "2022-01-01", "2022-12-31"),
        ("ethiopian", "11-01", 2014, "2014/15", "2022-07-08", "2023-07-07"),
        ("bikram_sambat", "04-01", 2079, "2079/80", "2022-07-17", "2023-07-16"),
    ],
)
def test_a_year_may_start_on_any_day(calendar, start, year, label, first, last):
    calendar = starting_on(calendar, start)
    first, last = date.fromisoformat(first), date.fromisoformat(last)
    assert calendars.year_bounds(year, calendar) == (first, last)
    assert calendars.year_label(year, calendar) == label
    days = [first + timedelta(n) for n in range(-1, (last - first).days + 2)]
    before, *inside, after = (calendars.year_and_month(day, calendar) for day in days)
    assert (before[0], inside[0], after) == (year - 1, (year, 1), (year + 1, 1))
    assert set(inside) == {(year, place) for place in range(1, 13)}


@pytest.mark.parametrize("start", ["02-29", "13-01", "00-10", "July"])
def test_a_start_that_some_years_lack_is_refused(start):
    with pytest.raises(Refusal, match="cannot start"):
        starting_on("gregorian", start)


def test_a_census_date_of_another_calendar_is_not_taken_for_the_future():
    with pytest.raises(Refusal, match="is not a date"):
        decimal_year("2078-07-25")
