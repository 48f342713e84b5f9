from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from persiantools.jdatetime import JalaliDate

from jobs.messages import Refusal
from registry.reading import calendars
from registry.reading.dates import read_date

seeded = settings(derandomize=True, deadline=None, database=None)
PERSIAN_DIGITS = str.maketrans("0123456789", "۰۱۲۳۴۵۶۷۸۹")


@pytest.mark.parametrize(
    "text",
    [
        *("1399/05/12", "۱۳۹۹-۵-۱۲", "١٣٩٩.٠٥.١٢", "13990512", "13990512.0", "1399 / 5 / 12"),
        *("\u200f1399/05/12 14:30", "14:30 1399/05/12", "12 مرداد 1399", "12 Mordad 99"),
        *("یک‌شنبه ۱۲ مردادماه ۱۳۹۹", "399/5/12", "2020-08-02T23:10:00+04:30", "2 Aug 2020"),
        *("Sunday, August 2nd, 2020", "02-Aug-20", "02AUG2020", "44045", "44045.75", "20200802"),
        *("2020/8/2 3:04 PM", "۲ اوت ۲۰۲۰", "13,990,512", "20200802143000"),
    ],
)
def test_every_spelling_gives_the_same_day(text):
    assert read_date(text) == "2020-08-02"


@pytest.mark.parametrize(
    ("text", "value", "note"),
    [
        ("1399/12/30", "2021-03-20", None),
        ("1400/12/30", "", "impossible"),
        ("1399/13/00", "", "impossible"),
        ("2021-02-29", "", "impossible"),
        ("1499/01/01", "", "future"),
        ("last spring", "", "unreadable"),
        ("0000/00/00", "", "missing"),
        ("1900-01-01", "", "missing"),
        ("1399/00/00", "2020-03-20/2021-03-20", "partial"),
        ("1399", "2020-03-20/2021-03-20", "partial"),
        ("اسفند 1400", "2022-02-20/2022-03-20", "partial"),
        ("2020-03-20/2021-03-20", "2020-03-20/2021-03-20", "partial"),
        ("2020-02-00", "2020-02", "partial"),
        ("??/??/2020", "2020", "partial"),
    ],
)
def test_doubtful_date_keeps_its_death(read_cells, text, value, note):
    reading = read_cells({"death_date": [text]})
    assert list(reading.records["death_date"]) == [value]
    assert list(reading.notes["code"]) == ([note] if note else [])
    assert reading.unread("death_date")[0] == ("" if value or note == "missing" else text)


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        (["03/04/2020", "25/04/2020"], "2020-04-03"),
        (["03/04/2020", "04/25/2020"], "2020-03-04"),
        (["3042020", "25042020"], "2020-04-03"),
        (["05/05/2020"], "2020-05-05"),
        (["8/2/20", "8/25/20"], "2020-08-02"),
        (["99/05/12", "99/06/31", "99/02/30"], "2020-08-02"),
        (["99/05/22", "1399/06/01", "99/05/25"], "2020-08-12"),
        (["9000", "20000", "20999"], "1924-08-21"),
    ],
)
def test_column_settles_its_own_dates(read_cells, cells, first):
    reading = read_cells(
        {"death_date": cells}, {"date_order": "ymd"} if "1399/06/01" in cells else {}
    )
    assert (reading.records["death_date"][0], reading.questions) == (first, [])


@pytest.mark.parametrize(
    ("cells", "answers", "first"),
    [
        (["03/04/2020", "05/06/2020"], {"date_order.death_date": "mdy"}, "2020-03-04"),
        (["13/04/2020", "04/13/2020"], {"date_order.death_date": "dmy"}, "2020-04-13"),
        (["99/05/12", "99/06/13"], {"calendar.death_date": "solar_hijri"}, "2020-08-02"),
        (["2020-03-04", "25/03/2020"], {"swapped.death_date": "yes"}, "2020-04-03"),
    ],
)
def test_column_that_cannot_settle_asks(read_cells, cells, answers, first):
    assert [question.key for question in read_cells({"dod": cells}).questions] == list(answers)
    reading = read_cells({"dod": cells}, answers)
    assert (reading.records["death_date"][0], reading.questions) == (first, [])


def test_remembered_order_never_overrules_a_column_that_contradicts_it(read_cells):
    cells = ["03/04/2020", "04/25/2020", "04/26/2020"]
    assert (
        read_cells({"dod": cells}, {"date_order": "dmy"}).records["death_date"][0] == "2020-03-04"
    )


def test_age_settles_the_century_of_a_birth(read_cells):
    columns = {"dob": ["98/01/01", "98/01/01", "20/01/01"], "dod": ["1399/05/01"] * 3}
    choices = {"calendar": "solar_hijri", "date_order": "ymd"}
    reading = read_cells(columns | {"age": ["1", "101", "79"]}, choices)
    assert list(reading.records["birth_date"]) == ["2019-03-21", "1919-03-22", "1941-03-21"]
    assert [each.key for each in read_cells(columns, choices).questions] == ["century.birth_date"]


def test_contradicting_dates_are_both_kept_and_flagged(read_cells):
    reading = read_cells({"dob": ["2021-01-01"], "dod": ["2020-01-01"]})
    assert reading.records["birth_date"][0] == "2021-01-01"
    assert list(reading.notes["code"]) == ["after_death"]


@seeded
@given(
    day=st.dates(date(1900, 1, 1), date(2099, 1, 1)),
    solar=st.booleans(),
    mark=st.sampled_from(["/", "-", ".", " ", ""]),
    persian=st.booleans(),
)
def test_any_day_written_year_first_reads_back_or_is_refused(day, solar, mark, persian):
    shown = JalaliDate(day) if solar else day
    text = mark.join([str(shown.year), f"{shown.month:02}", f"{shown.day:02}"])
    assert read_date(text.translate(PERSIAN_DIGITS) if persian else text) == day.isoformat()


@seeded
@given(st.text("0123456789/-.: ?xTمردادMay", max_size=14) | st.text(max_size=12))
def test_any_text_gives_a_real_date_or_a_refusal(text):
    try:
        first, last = calendars.date_bounds(read_date(text))
    except Refusal as refusal:
        assert "is not a date" in str(refusal)
    else:
        assert date(1800, 1, 1) <= first <= last


@seeded
@given(st.dates(date(1900, 1, 1), date(2099, 1, 1)))
def test_solar_hijri_day_lies_in_its_month_and_year(day):
    year, month, number = calendars.from_date(day, "solar_hijri")
    assert JalaliDate(year, month, number).to_gregorian() == day
    first, last = calendars.month_bounds(year, month, "solar_hijri")
    assert (
        first + timedelta(number - 1)
        == day
        <= last
        <= calendars.year_bounds(year, "solar_hijri")[1]
    )
    assert (
        calendars.format_date(calendars.date_text(first, last), "solar_hijri")
        == f"{year}/{month:02}"
    )


def test_bounds_of_a_column():
    earliest, latest = calendars.column_bounds(["2020-02", "", "2020-03-20/2021-03-20"])
    assert earliest.tolist() == [date(2020, 2, 1), None, date(2020, 3, 20)]
    assert latest.tolist() == [date(2020, 2, 29), None, date(2021, 3, 20)]
