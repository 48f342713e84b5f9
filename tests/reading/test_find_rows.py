import io
import json

import openpyxl
import pytest

from jobs.messages import Refusal
from registry.reading.export import write_rejected


def test_titles_blanks_repeats_and_totals_are_skipped(
    save, read, clerks_rows, assert_clerks_records
):
    header, first, *rest = clerks_rows
    titles = [["فهرست متوفیان سال ۱۳۹۹"], ["استان:", "آذربایجان شرقی"], []]
    foot = [["جمع کل", "", "۳"], ["تهیه کننده:", "احمدی"]]
    reading = read(save([*titles, header, first, *titles, header, *rest, *foot]))
    assert_clerks_records(reading)
    assert [row.row for row in reading.skipped] == [1, 2, 3, 6, 7, 8, 9, 12, 13]
    assert list(reading.origins["row"]) == [5, 10, 11]


def test_people_named_like_totals_are_kept(save, read):
    rows = "surname,given name,age\nTotal,Ann,\nPage,Sam,4\nSum,Li,50\nSource,Day,3\n"
    assert list(read(save(rows)).records["last_name"]) == ["Total", "Page", "Sum", "Source"]


def test_two_row_header_is_joined(save, read):
    reading = read(
        save(
            [
                ["مشخصات متوفی", "", "تاریخ فوت", "", "", "محل فوت", "", "محل سکونت", "", "جنسیت"],
                [
                    "نام",
                    "نام خانوادگی",
                    "روز",
                    "ماه",
                    "سال",
                    "استان",
                    "شهرستان",
                    "استان",
                    "شهرستان",
                    "",
                ],
                ["علی", "کریمی", "12", "مرداد", "1399", "تهران", "ری", "قم", "کهک", "مرد"],
            ]
        )
    )
    fields = ["first_name", "death_date", "death_district", "district", "sex"]
    assert list(reading.records.loc[0, fields]) == ["علی", "2020-08-02", "ری", "کهک", "M"]


def test_relatives_details_are_not_the_deceased(save, read):
    rows = "Deceased,,Mother,\nSurname,Given name,Name,Age\nKarimi,Ali,Sara,30\n"
    assert list(read(save(rows)).records.loc[0, ["mother_name", "age"]]) == ["Sara", ""]


def test_cell_merged_down_fills_its_rows(workbook, read):
    rows = [["district", "surname", "sex"], ["", "A", "M"], ["", "B", "F"], ["", "C", "F"]]
    path = workbook({"S": rows}, lambda book: book.worksheets()[0].merge_range("A2:A3", "Ahar"))
    assert list(read(path).records["district"]) == ["Ahar", "Ahar", ""]


def test_sheets_add_up_whatever_their_column_order(
    workbook, read, clerks_rows, assert_clerks_records
):
    header, first, *rest = clerks_rows
    sheets = {
        "Summary": [["شهرستان", "تعداد"], ["تبریز", 1]],
        "One": [header, first],
        "Two": [row[::-1] for row in [header, *rest]],
        "Old": [header, first],
    }
    path = workbook(sheets, lambda book: book.worksheets()[3].hide())
    reading = read(path)
    assert_clerks_records(reading)
    assert {row.sheet for row in reading.skipped} == {"Summary", "Old"}
    assert len(read(path, {"sheets": ["Two"]}).records) == 2


def test_sheet_without_header_is_asked_about(workbook, read, clerks_rows, assert_clerks_records):
    path = workbook({"One": clerks_rows[:2], "Two": clerks_rows[2:]})
    assert [question.key for question in read(path).questions] == ["continued.Two"]
    assert_clerks_records(read(path, {"continued.Two": "yes"}))


def test_second_table_in_another_order_is_refused(save, read):
    with pytest.raises(Refusal, match="Row 3 starts another table"):
        read(save("surname,given name,sex\nA,B,M\ngiven name,surname,sex\nC,D,F\n"))


def test_second_table_under_other_spellings_is_refused(save, read):
    rows = (
        "surname,given name,sex,dod\nA,B,M,2020-01-01\nFirst Name,Last Name,Gender,Date of death\n"
    )
    with pytest.raises(Refusal, match="Row 3 starts another table"):
        read(save(rows + "C,D,F,2020-01-01\n"))


def test_file_without_header_is_mapped_by_letter(save, read):
    path = save("Karimi,2020-01-02\nAhmadi,2020-01-03\n")
    assert [question.key for question in read(path).questions] == ["header_row"]
    reading = read(path, {"header_row": 0, "column.A": "last_name", "column.B": "death_date"})
    assert list(reading.records["last_name"]) == ["Karimi", "Ahmadi"]


@pytest.mark.parametrize(
    ("heading", "field"),
    [
        ("كد ملي", "national_id"),
        ("کدملی متوفی", "national_id"),
        ("کد مل?", "national_id"),
        ("کد ملی مادر", ""),
        ("نام‌خانوادگي", "last_name"),
        ("FATHER'S NAME", "father_name"),
        ("نام پدر / Father", "father_name"),
        ("DateOfDeath", "death_date"),
        ("Date of death (dd/mm/yyyy)", "death_date"),
        ("تاريخ فوت شمسی", "death_date"),
        ("D.O.B.", "birth_date"),
        ("Date of brith", "birth_date"),
        ("Age (mother)", ""),
        ("شهرستان محل تولد", ""),
        ("شهرستان محل وقوع فوت", "death_district"),
        ("District of residence", "district"),
    ],
)
def test_heading_is_recognised(save, read, heading, field):
    reading = read(save([[heading, "sex", "given name"], ["", "M", "Ali"]]))
    assert list(reading.layout.mapping.values()) == [field, "sex", "first_name"]


def test_two_columns_for_one_field_are_asked_about(save, read):
    path = save("surname,sex,surname\nKarimi,M,Ahmadi\n")
    (question,) = read(path).questions
    reading = read(path, json.loads(json.dumps({question.key: question.options[1].value})))
    assert (reading.records["last_name"][0], reading.records["surname"][0]) == ("Ahmadi", "Karimi")
    assert not reading.questions


def test_residence_that_names_places_is_kept_as_it_is(read_cells):
    assert read_cells({"محل سکونت": ["تبریز", "اهر"]}).records["محل سکونت"][0] == "تبریز"


def test_rejected_rows_can_be_mended_and_read_again(save, read):
    rows = "surname,address,dod,sex\nA,1 Elm,2020-01-01,M\nB,2 Elm, Ahar,2020-01-02,F\nWard 2,,,\n"
    reading = read(save(rows))
    assert [row.row for row in reading.rejected] == [3, 4]
    write_rejected(stream := io.BytesIO(), reading.layout.headings, reading.rejected)
    assert len(read(save(stream.getvalue())).rejected) == 2

    book = openpyxl.load_workbook(stream)
    for column, value in zip("EFGH", ["2 Elm, Ahar", "2020-01-02", "F", None], strict=True):
        book.active[f"{column}2"] = value
    book.save(mended := io.BytesIO())
    again = read(save(mended.getvalue())).records
    assert list(again) == list(reading.records)
    assert again[["last_name", "death_date", "sex"]].to_numpy().tolist() == [
        ["B", "2020-01-02", "F"]
    ]


def test_row_with_a_missing_cell_is_flagged(save, read):
    reading = read(save("surname,given name,father\nA,B,C\nD,F\nG,H,I\n"))
    assert reading.notes[["record", "code"]].to_numpy().tolist() == [[1, "uneven"]]


def test_missing_record_number_never_collides(read_cells):
    assert list(read_cells({"record_id": ["2", "", ""]}).records["record_id"]) == [
        "2",
        "row 2",
        "3",
    ]


def test_numbered_but_unused_lines_of_a_form_are_skipped(save, read):
    reading = read(save("ردیف,surname,dod\n1,A,2020-01-01\n2,,\n3,Ward 2,\n"))
    assert [[row.row for row in rows] for rows in (reading.skipped, reading.rejected)] == [[3], [4]]


def test_sheet_of_births_is_not_taken_for_deaths(workbook, read):
    births = [["surname", "given name", "father", "dob"], ["B", "b", "F", "2020-01-01"]]
    deaths = [["surname", "given name", "dod"], ["D", "d", "2020-01-01"]]
    assert list(read(workbook({"Births": births, "Deaths": deaths})).records["last_name"]) == ["D"]


def test_title_of_labelled_values_is_not_the_header(save, read):
    rows = (
        "Province:,East,District:,Ahar,Year:,2020\nsurname,given name,sex,dod\nA,B,M,2020-01-01\n"
    )
    assert read(save(rows)).layout.sheets[0].header_row == 2


def test_row_of_units_belongs_to_the_header(save, read):
    records = read(save("surname,age,dod\n,(months),dd/mm/yyyy\nA,3,03/04/2020\n")).records
    assert records[["age_unit", "death_date"]].to_numpy().tolist() == [["month", "2020-04-03"]]


def test_row_of_dashes_is_no_death(save, read):
    reading = read(save("surname,age,dod\n-----,--,-\nA,-,2020-04-03\n"))
    assert (list(reading.records["last_name"]), len(reading.skipped)) == (["A"], 1)


def test_a_total_of_ids_is_no_death_but_a_person_named_total_is(save, read):
    summed = read(save("id,national_id,surname\n1,1471967662,Karimi\nTotal,1471967662,\n"))
    assert ([row.row for row in summed.skipped], len(summed.records)) == ([3], 1)
    named = read(save("surname,national_id\nKarimi,0327998121\nTotal,1471967662\n"))
    assert list(named.records["last_name"]) == ["Karimi", "Total"]
