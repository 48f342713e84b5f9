import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from registry.reading import read_record
from registry.reading.ages import read_age
from registry.reading.names import split_name
from registry.reading.text import area_key, clean, fold
from tests.needs import reference

seeded = settings(derandomize=True, deadline=None, database=None)
persian_words = st.text("ابپتسشکگلمنوهی", min_size=1, max_size=6)


@pytest.mark.parametrize(
    ("text", "age"),
    [
        ("۳ ماه", ("3", "month")),
        ("12d", ("12", "day")),
        ("5 ساعت", ("5", "hour")),
        ("2 سال و 3 ماه", ("2", "year")),
        ("0y 0m 9d", ("9", "day")),
        ("دو روزه", ("2", "day")),
        ("2 weeks", ("14", "day")),
        ("30 min", ("0", "hour")),
        ("71.0", ("71", "year")),
        ("7.1E+01", ("71", "year")),
        ("0,5", ("6", "month")),
        ("زیر یک سال", ("0", "year")),
        ("999", ("", "")),
        ("-3", ("", "")),
        ("3/12", ("", "")),
        ("40-44", ("", "")),
    ],
)
def test_age_in_one_cell(read_cells, text, age):
    reading = read_cells({"age": [text]})
    assert tuple(reading.records.loc[0, ["age", "age_unit"]]) == age
    assert list(reading.notes["text"]) == ([] if age[0] else [text])


@pytest.mark.parametrize(
    "columns",
    [
        {"سن (سال)": ["70", "0", ""], "سن (ماه)": ["2", "3", ""], "سن (روز)": ["", "5", "0"]},
        {"age": ["70", "3", "0"], "unit": ["Y", "ماه", "days"]},
        {"سن": ["70", "0", "0"], "ماه": ["2", "3", "0"], "روز": ["1", "5", "0"]},
    ],
)
def test_age_in_several_cells(read_cells, columns):
    ages = read_cells(columns).records[["age", "age_unit"]].to_numpy().tolist()
    assert ages == [["70", "year"], ["3", "month"], ["0", "day"]]


def test_ages_that_fit_the_dates_only_as_days_are_asked_about(read_cells):
    columns = {"dob": ["2020-01-01"] * 2, "dod": ["2020-01-21", "2020-01-11"], "age": ["20", "10"]}
    assert [question.key for question in read_cells(columns).questions] == ["age_unit"]
    assert read_cells(columns, {"age_unit": "day"}).notes.empty


@seeded
@given(
    number=st.integers(0, 130),
    unit=st.sampled_from(
        [("year", "سال"), ("year", "y"), ("month", "ماهه"), ("day", "Days"), ("hour", "hr")]
    ),
    gap=st.sampled_from(["", " ", "\u00a0", "\u200c"]),
    zero=st.sampled_from([0x30, 0x660, 0x6F0]),
)
def test_any_age_reads_back(number, unit, gap, zero):
    digits = "".join(chr(zero + int(digit)) for digit in str(number))
    assert read_age(clean(digits + gap + unit[1]), "year") == (str(number), unit[0], "")


@seeded
@given(st.text("0123456789 .,/<-+eymdسالوه²", max_size=10) | st.text(max_size=8))
def test_any_text_gives_a_whole_age_with_a_unit_or_neither(text):
    age = read_age(clean(text), "year")
    assert age.number.isdecimal() == (age.unit in ("hour", "day", "month", "year"))


@pytest.mark.parametrize(
    ("heading", "cells", "values"),
    [
        ("sex", ["مذکر", "مؤنث", "Female", "m", "نامشخص", "9"], ["M", "F", "F", "M", "", ""]),
        ("sex", ["م", "ز"], ["M", "F"]),
        ("sex", ["1 - Female", "2 - Male"], ["F", "M"]),
        ("Sex (1=female, 2=male)", ["1", "2.0"], ["F", "M"]),
        ("residence", ["شهري", "روستا", "U"], ["urban", "rural", "urban"]),
        ("stillbirth", ["1", "0", "بله", ""], ["yes", "", "yes", ""]),
    ],
)
def test_coded_words(read_cells, heading, cells, values):
    reading = read_cells({heading: cells})
    assert (list(reading.records[reading.layout.mapping[heading]]), reading.questions) == (
        values,
        [],
    )


@pytest.mark.parametrize(
    ("field", "cells", "answer", "values"),
    [
        ("sex", ["1", "2", "0"], "1=F,2=M", ["F", "M", ""]),
        ("sex", ["0", "1"], "0=F,1=M", ["F", "M"]),
        ("sex", ["H", "M"], "h=M,m=F", ["M", "F"]),
        ("residence", ["۱", "۲"], "1=urban,2=rural", ["urban", "rural"]),
    ],
)
def test_bare_codes_are_asked_about(read_cells, field, cells, answer, values):
    (question,) = read_cells({field: cells}).questions
    assert answer in [option.value for option in question.options]
    reading = read_cells({field: cells}, {question.key: answer})
    assert (list(reading.records[field]), reading.questions) == (values, [])


def test_stillbirth_written_as_the_age_is_marked(read_cells):
    assert list(read_cells({"سن": ["مرده‌زا", "1"]}).records["stillbirth"]) == ["yes", ""]


@pytest.mark.parametrize(
    ("text", "value", "note"),
    [
        ("12345679", "0012345679", None),
        ("327998121.0", "0327998121", None),
        ("۱۴۷-۱۹۶۷۶۶-۲", "1471967662", None),
        ('="0012345679"', "0012345679", None),
        ("1.471967662E+09", "1471967662", None),
        ("1.47197E+09", "", "rounded"),
        ("1471967663", "1471967663", "invalid"),
        ("1234", "1234", "invalid"),
        ("1111111111", "", "placeholder"),
        ("0", "", "placeholder"),
        ("اتباع", "", "placeholder"),
        ("ندارد", "", "missing"),
    ],
)
def test_iranian_id(read_cells, text, value, note):
    reading = read_cells({"national_id": [text]}, national_id="iran")
    assert list(reading.records["national_id"]) == [value]
    assert list(reading.notes["code"]) == ([note] if note else [])


def test_other_countries_ids_are_left_alone(read_cells):
    ids = ["2662272", "123456780", "AB 12 34 56 C", "12345679"]
    reading = read_cells({"ssn": ids})
    assert (list(reading.records["national_id"]), len(reading.notes)) == (ids, 0)


def test_febrl_reads_whole_without_questions(read):
    reading = read(reference("linkage", "febrl4", "b.csv"))
    assert (len(reading.records), reading.questions, reading.id_rule) == (5000, [], "none")
    assert "19429008" in set(reading.unread("birth_date"))


@pytest.mark.parametrize(
    ("heading", "full", "first", "last"),
    [
        ("نام و نام خانوادگی", "سید محمد رضا حسینی نژاد", "سید محمد رضا", "حسینی نژاد"),
        ("نام و نام خانوادگی", "علی حسن زاده", "علی", "حسن زاده"),
        ("نام خانوادگی و نام", "کریمی محمد علی", "محمد علی", "کریمی"),
        ("Name", "Mary Ann van der Berg", "Mary Ann", "van der Berg"),
        ("Name of deceased", "Smith, John", "John", "Smith"),
    ],
)
def test_full_name_is_split(save, read, heading, full, first, last):
    records = read(save([[heading, "sex"], [full, "M"]])).records
    assert list(records.loc[0, ["first_name", "last_name"]]) == [first, last]


def test_destroyed_names_are_reported(read_cells):
    reading = read_cells({"father": ["????", "عل?", "Ø¹Ù„ÛŒ", "Nan"]})
    assert list(reading.records["father_name"]) == ["", "عل?", "Ø¹Ù„ÛŒ", "Nan"]
    assert list(reading.notes["code"]) == ["destroyed"] * 3


@seeded
@given(
    st.lists(persian_words, min_size=1, max_size=5), st.sampled_from(["first_last", "last_first"])
)
def test_splitting_a_name_loses_no_word(parts, order):
    first, last = split_name(" ".join(parts), order)
    assert " ".join((first, last) if order == "first_last" else (last, first)).split() == parts


@seeded
@given(
    st.lists(persian_words, min_size=1, max_size=3),
    st.sampled_from(["\u200f", "\u202b", "\u200c", "\ufeff"]),
)
def test_arabic_letters_and_marks_clean_to_the_same_name(parts, mark):
    typed = "\u00a0 ".join(mark + part.replace("ی", "ي").replace("ک", "ك") + mark for part in parts)
    assert clean(typed) == " ".join(parts)


@seeded
@given(st.text(max_size=20))
def test_cleaning_twice_changes_nothing(text):
    assert clean(clean(text)) == clean(text)
    assert fold(clean(text)) == fold(text)


@pytest.mark.parametrize(
    "spellings",
    [
        ("شهرستان بستان‌آباد", "بستان اباد", "بستانآباد "),
        ("استان آذربايجان شرقي", "آذربایجان‌شرقی"),
        ("نائین", "نایین"),
        ("São Tomé District", "district of SAO-TOME"),
        ("0302", "۳۰۲", "302.0"),
    ],
)
def test_spellings_of_an_area_share_a_key(spellings):
    assert len(set(map(area_key, spellings))) == 1


def test_different_areas_keep_different_keys():
    names = ["کرمان", "کرمانشاه", "شهر کرد", "کرد", "District 1", "District 10", "पुरी", "पारा"]
    assert len(set(map(area_key, names))) == len(names)


def test_one_record_is_read_like_a_row():
    reading = read_record({"last_name": "كريمي", "death_date": "۱۳۹۹/۵/۱۲", "age": 3, "sex": None})
    assert list(reading.records.loc[0, ["last_name", "death_date", "age"]]) == [
        "کریمی",
        "2020-08-02",
        "3",
    ]
    assert [str(note) for _, note in reading.note_messages()] == ["The sex is missing."]


@pytest.mark.parametrize(
    ("heading", "age"),
    [
        ("Age at death (weeks)", ["21", "day"]),
        ("age_in_days", ["3", "day"]),
        ("سن فوت (ماه)", ["3", "month"]),
    ],
)
def test_heading_gives_the_unit_of_age(read_cells, heading, age):
    assert list(read_cells({heading: ["3"]}).records.loc[0, ["age", "age_unit"]]) == age
