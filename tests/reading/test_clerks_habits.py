"""Ordinary files that are easily misread."""

import io
import itertools

import pytest
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import CoveredTableCell, Table, TableCell, TableRow
from odf.text import P

from jobs.messages import Refusal
from registry.reading import TableColumn, read_table
from registry.reading.ages import AgeGroup, read_age, read_age_group
from registry.reading.dates import read_date

CENSUSES = [TableColumn("age", "age_group"), *map(TableColumn, ("pop1", "pop2", "deaths"))]
POPULATION = [TableColumn("age", "age_group"), TableColumn("population")]


def population_file(save, cells, delimiter):
    rows = [["age", "population"], *([5 * n, cell] for n, cell in enumerate(cells))]
    return save(rows, delimiter=delimiter)


@pytest.mark.parametrize("died", ["", "5 Jan 2020"])
def test_a_first_record_that_holds_heading_words_is_a_death(save, read, died):
    header = ["Name", "Date of death", "Informant", "Kin", "Place"]
    for cells in itertools.product(["Father", "District", "Mother", ""], repeat=3):
        rows = [header, ["Ali Karimi", died, *cells], ["Jo Lee", "6 Jan 2020", "Son", "", "Home"]]
        reading = read(save(rows))
        assert (reading.layout.headings, reading.rows_read) == (header, 2), cells
        assert not reading.skipped, cells


def test_a_row_of_hints_under_the_header_is_no_death(
    save, read, clerks_rows, assert_clerks_records
):
    clerks_rows.insert(1, ["(10 رقم)", "", "", "مرد/زن", "روز/ماه/سال", "", ""])
    assert_clerks_records(read(save(clerks_rows)))


def test_cells_merged_downward_in_ods_fill_their_rows(save, read):
    def cell(text, **spans):
        made = TableCell(valuetype="string", **spans)
        made.addElement(P(text=text))
        return made

    book, table, stream = OpenDocumentSpreadsheet(), Table(name="List"), io.BytesIO()
    for cells, repeats in (
        ([TableCell()], 2),
        ([cell("first name"), cell("surname"), cell("district")], 1),
        ([cell("Ali", numbercolumnsrepeated=2), cell("Oak", numberrowsspanned=2)], 1),
        ([cell("Jo"), cell("Lee"), CoveredTableCell()], 1),
        ([cell("Al"), cell("Wu")], 1),
    ):
        table.addElement(row := TableRow(numberrowsrepeated=repeats))
        for each in cells:
            row.addElement(each)
    book.spreadsheet.addElement(table)
    book.write(stream)
    assert list(read(save(stream.getvalue())).records["district"]) == ["Oak", "Oak", ""]


@pytest.mark.parametrize(
    ("heading", "cell", "field", "value"),
    [
        ("Deceased's date of birth", "1950-01-02", "birth_date", "1950-01-02"),
        ("فرزند", "حسن", "father_name", "حسن"),
        ("منطقه", "روستایی", "residence", "rural"),
        ("منطقه", "2", "residence", ""),
        ("تاریخ تولد (قمری)", "1360/05/12", "birth_date", "1941-06-06"),
    ],
)
def test_heading(read_cells, heading, cell, field, value):
    reading = read_cells({heading: [cell]})
    assert (reading.records[field][0], reading.questions) == (value, [])


def test_one_date_in_two_calendars_needs_no_question(read_cells):
    reading = read_cells({"تاریخ فوت": ["1399/01/15"], "تاریخ فوت میلادی": ["2020-04-03"]})
    assert (reading.records["death_date"][0], reading.questions) == ("2020-04-03", [])


def test_births_beside_lunar_deaths_are_not_taken_for_solar(read_cells):
    reading = read_cells({"dob": ["1360/05/12"] * 2, "dod": ["1442/01/15", "14411103"]})
    assert list(reading.records["death_date"]) == ["2020-09-03", "2020-06-24"]
    assert [question.key for question in reading.questions] == ["calendar.birth_date"]


def test_one_mistyped_year_does_not_make_a_list_lunar(read_cells):
    reading = read_cells({"dob": ["1360/05/12"] * 2, "dod": ["1442/01/15", "1402/01/15"]})
    assert list(reading.records["birth_date"]) == ["1981-08-03"] * 2


def test_garbled_headings_are_named_as_the_cause(save, read, clerks_rows):
    with pytest.raises(Refusal, match="wrong encoding"):
        read(save(save(clerks_rows).read_bytes().decode("latin-1")))


@pytest.mark.parametrize("text", ["1399/1/15 ساعت 10", "3 April 2020 at 4 pm"])
def test_an_hour_after_a_date(text):
    assert read_date(text) == "2020-04-03"


@pytest.mark.parametrize(
    ("text", "age"),
    [("45 y/o", "45 year"), ("حدود 60", "60 year"), ("زیر یکسال", "0 year"), ("یکماهه", "1 month")],
)
def test_age_in_words(text, age):
    assert " ".join(read_age(text, "year")[:2]) == age


def test_age_groups_in_words_and_exponents():
    assert read_age_group("80 years and older")[::2] == (80, True)
    assert read_age_group("کمتر از یکسال") == AgeGroup(0, 0)
    assert read_age_group("0E+00").start == 0


@pytest.mark.parametrize(
    ("cells", "delimiter"),
    [
        (["400,000", "3,100"], ","),
        (["400.000", "90.120", "8.005", "3.100", "950"], ";"),
        (["400/000", "1/003/100"], ","),
    ],
)
def test_counts_with_thousands_need_no_question(save, cells, delimiter):
    reading = read_table(population_file(save, cells, delimiter), POPULATION)
    assert (reading.frame["population"].iloc[0], reading.questions) == (400_000, [])


@pytest.mark.parametrize("mark", "/٫,.")
def test_a_count_that_may_have_decimals_is_asked_about(save, mark):
    path = population_file(save, [f"400{mark}000", f"3{mark}100"], ";")
    (question,) = read_table(path, POPULATION).questions
    answers = ({question.key: option.value} for option in question.options)
    found = {read_table(path, POPULATION, each).frame["population"].iloc[0] for each in answers}
    assert found == {400, 400_000}


def test_censuses_and_deaths_headed_by_years(save):
    rows = [["Age", "Population", "", "Deaths 2011-16"], ["", 2016, 2011, ""], ["0-4", 12, 10, 1]]
    frame = read_table(save(rows), CENSUSES).frame
    assert frame[["pop1", "pop2", "deaths"]].to_numpy().tolist() == [[10, 12, 1]]


def test_a_vague_heading_is_completed_by_the_row_below(save, read):
    rows = [["متوفی", "متوفی", "تاریخ"], ["نام", "شهرت", "فوت"], ["علی", "کریمی", "1399/01/15"]]
    assert list(read(save(rows)).records["death_date"]) == ["2020-04-03"]


def test_a_table_of_counts_does_not_pass_for_a_list(save, read):
    path = save("Sex,Age,Date of death,Count\nM,70,2020-01-01,12\n")
    assert [question.key for question in read(path).questions] == ["column.Count"]
    assert not read(path, {"column.Count": ""}).questions
