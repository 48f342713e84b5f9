import math
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jobs.messages import Refusal
from registry.reading import TableColumn, read_table
from registry.reading.ages import read_age_group
from registry.reading.figures import read_number
from registry.reading.text import clean

seeded = settings(derandomize=True, deadline=None, database=None)
CENSUS = [
    TableColumn("age", "age_group"),
    TableColumn("population"),
    TableColumn("sex", "sex", required=False),
]


@pytest.fixture
def populations(save):
    def read(cells, choices=None):
        return read_table(save([["age", "pop"], *enumerate(cells)]), CENSUS, choices)

    return read


def test_persian_census_is_read(save):
    rows = [
        ["جدول ۱: جمعیت بر حسب سن"],
        ["گروه سنی", "جمعیت (نفر)"],
        ["جمع", "۳٬۵۱۰"],
        ["کمتر از یک سال", "۱٬۰۰۰"],
        ["۱ تا ۴ ساله", "۲۰۰۰/۵"],
        ["۵ ساله و بیشتر", "۵۰۰"],
        ["نامشخص", "۱۰"],
        ["مأخذ: مرکز آمار"],
    ]
    frame = read_table(save(rows), CENSUS).frame
    assert list(frame.index) == [4, 5, 6, 7]
    assert list(frame["population"]) == [1000, 2000.5, 500, 10]
    assert list(frame["age"].fillna(-1)) == [0, 1, 5, -1]
    assert list(frame["age_open"]) == [False, False, True, False]


@pytest.mark.parametrize(
    ("text", "start", "end"),
    [
        *[
            (text, 5, 9)
            for text in (
                "5–9",
                "9-5",
                "5 to 9 years",
                "[5,10)",
                "9-May",
                "05-Sep",
                "5/9/2024",
                "45421",
            )
        ],
        *[(text, 10, 14) for text in ("Oct-14", "2014-10-01", "2024-10-14")],
        ("under 5", 0, 4),
    ],
)
def test_age_group(text, start, end):
    assert read_age_group(clean(text)) == (start, end, False)


@pytest.mark.parametrize("text", ["75+", "+75", "75 and over", "≥75", ">74", "75 سال به بالا"])
def test_open_age_group(text):
    assert read_age_group(text)[::2] == (75, True)


def test_groups_that_excel_turned_into_dates(workbook):
    rows = [["age", "population"], [date(2024, 4, 1), 1.234], [date(2024, 5, 9), 2]]
    reading = read_table(workbook({"S": rows}), CENSUS)
    assert reading.frame[["age", "population"]].to_numpy().tolist() == [[1, 1.234], [5, 2]]
    assert not reading.questions


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        (["1.234", "0.5"], 1.234),
        (["1.234", "1.234.567"], 1234),
        (["1,234", "12,5"], 1.234),
        (["1,234", "1,234.5"], 1234),
    ],
)
def test_column_settles_its_decimal_mark(populations, cells, first):
    reading = populations(cells)
    assert (reading.frame["population"].iloc[0], reading.questions) == (first, [])


def test_unsettled_decimal_mark_is_asked_about(populations):
    (question,) = populations(["1.234", "987"]).questions
    assert list(populations(["1.234", "987"], {question.key: "comma"}).frame["population"]) == [
        1234,
        987,
    ]


def test_other_columns_show_the_decimal_mark(save):
    path = save("age;population;deaths\n0;12.345;0,5\n5;987;1,25\n")
    reading = read_table(path, [*CENSUS, TableColumn("deaths")])
    assert (list(reading.frame["population"]), reading.questions) == ([12345, 987], [])


def test_first_row_that_holds_a_known_word_is_data(save):
    schema = [TableColumn(name, "text", False) for name in ("code", "level", "parent", "country")]
    frame = read_table(save("code,level,parent\nX,country,\n"), schema).frame
    assert list(frame["level"]) == ["country"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("age,pop\n0,12\n5,about 7\n", "Cell B3 .*“about 7”, which is not a number"),
        ("age,pop\n0,12\n5,\n", "Cell B3.* is empty"),
        ("age,pop\n0,12\nold,7\n", "Cell A3 .* not an age"),
        ("age,pop\n0,1,234\n", "Row 2 has more cells"),
        ("age,households\n0,1\n", "no column for: population"),
        ("age,pop\n", "no rows"),
    ],
)
def test_fault_is_named(save, content, cause):
    with pytest.raises(Refusal, match=cause):
        read_table(save(content), CENSUS)


@pytest.mark.parametrize(
    "sheets",
    [
        {"S": [["سن", "جمعیت", "", ""], ["", "مرد و زن", "مرد", "زن"], ["0-4", 3, 1, 2]]},
        {"S": [["Age", "Total", "Males", "Females"], ["0-4", 3, 1, 2]]},
        {"Male": [["age", "pop"], [0, 1]], "Female": [["age", "pop"], [0, 2]]},
    ],
)
def test_sexes_side_by_side_become_rows(workbook, sheets):
    frame = read_table(workbook(sheets), CENSUS).frame
    assert frame[["sex", "population"]].to_numpy().tolist() == [["M", 1], ["F", 2]]


def test_total_under_sex_means_both(save):
    assert list(read_table(save("sex,age,pop\nTotal,0,3\nM,0,1\n"), CENSUS).frame["sex"]) == [
        "both",
        "M",
    ]


def test_several_fitting_sheets_are_asked_about(workbook):
    path = workbook({"1390": [["age", "pop"], [0, 1]], "1395": [["age", "pop"], [0, 2]]})
    assert [question.key for question in read_table(path, CENSUS).questions] == ["sheets"]
    assert list(read_table(path, CENSUS, {"sheets": "1395"}).frame["population"]) == [2]


def test_censuses_headed_by_year_are_put_in_order(save):
    schema = [TableColumn("age", "age_group"), TableColumn("pop1"), TableColumn("pop2")]
    frame = read_table(save("سن,جمعیت ۱۳۹۵,جمعیت ۱۳۸۵\n0,20,10\n"), schema).frame
    assert list(frame.loc[2, ["pop1", "pop2"]]) == [10, 20]


@seeded
@given(
    cents=st.integers(-(10**12), 10**12),
    style=st.sampled_from(
        [
            ("point", ".", ","),
            ("comma", ",", "."),
            ("comma", ",", "\u202f"),
            ("point", "٫", "٬"),
            ("point", "/", ","),
        ]
    ),
    zero=st.sampled_from([0x30, 0x660, 0x6F0]),
)
def test_any_number_reads_back(cents, style, zero):
    mark, decimal, thousands = style
    spelling = {ord("."): decimal, ord(","): thousands} | {0x30 + n: zero + n for n in range(10)}
    assert read_number(clean(f"{cents / 100:,.2f}".translate(spelling)), mark) == cents / 100


@seeded
@given(st.text("0123456789.,/-+e%() inf", max_size=10), st.sampled_from(["point", "comma"]))
def test_no_text_gives_an_infinite_number(text, mark):
    number = read_number(clean(text), mark)
    assert number is None or not math.isinf(number)


@seeded
@given(
    st.integers(0, 120),
    st.integers(0, 9),
    st.sampled_from(["{}-{}", "{} تا {} ساله", "{} - {} years"]),
)
def test_any_age_group_reads_back(start, width, form):
    assert read_age_group(form.format(start, start + width)) == (start, start + width, False)


def test_census_code_for_unknown_age():
    assert math.isnan(read_age_group("999").start)


@pytest.mark.parametrize("heading", ["Population (thousands)", "Pop ('000)", "جمعیت (هزار نفر)"])
def test_heading_in_thousands_scales_its_column(save, heading):
    reading = read_table(save([["age", heading], [0, "12.5"]]), CENSUS)
    assert list(reading.frame["population"]) == [12500]
    assert "multiplied by 1,000" in str(reading.notices[0])
