import io
import sys
import unicodedata
import zipfile
from datetime import date, datetime
from email.message import EmailMessage

import pytest
import xlwt
from odf import opendocument, table, text

from jobs.messages import Refusal
from registry.reading import limits


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize(
    ("delimiter", "line_end"), [(",", "\r"), (";", "\r\n"), ("\t", "\n"), ("،", "\n")]
)
def test_text_files_read_alike(
    save, read, clerks_rows, assert_clerks_records, encoding, delimiter, line_end
):
    assert_clerks_records(read(save(clerks_rows, encoding, delimiter, line_end)))


def test_windows_1256_gives_persian_letters(save, read, clerks_rows, assert_clerks_records):
    reading = read(
        save([[cell.replace("ی", "ي") for cell in row] for row in clerks_rows], "cp1256")
    )
    assert_clerks_records(reading)
    assert reading.layout.encoding == "cp1256"


def test_windows_1252_keeps_accents(save, read):
    reading = read(save("surname;given name\nMuñoz;José\nMüller;Zoë\n", "cp1252"))
    assert list(reading.records["last_name"]) == ["Muñoz", "Müller"]


def test_another_code_page_is_asked_about(save, read):
    path = save("surname,given name\nИванов,Сергей\nПетрова,Мария\n", "cp1251")
    assert [question.key for question in read(path).questions] == ["encoding"]
    assert read(path, {"encoding": "cp1251"}).records["last_name"][0] == "Иванов"


def test_remembered_code_page_yields_to_utf8(save, read, clerks_rows, assert_clerks_records):
    assert_clerks_records(read(save(clerks_rows), {"encoding": "cp1256"}))


def test_sep_line_names_the_delimiter_and_is_no_row(save, read):
    reading = read(save("sep=;\nsurname;address\nKarimi;1, 2, 3\n"))
    assert reading.records["address"][0] == "1, 2, 3"
    assert reading.origins["row"][0] == 2


def test_xlsx_numbers_regain_their_zeros(workbook, read, clerks_rows, assert_clerks_records):
    rows = [[int(cell) if cell.isdecimal() else cell for cell in row] for row in clerks_rows]
    assert_clerks_records(read(workbook({"Deaths": rows})))


def test_excel_dates_are_read(workbook, read):
    rows = [["surname", "dod"], ["A", date(2020, 2, 3)], ["B", datetime(2020, 3, 2, 23, 59)]]
    assert list(read(workbook({"S": rows})).records["death_date"]) == ["2020-02-03", "2020-03-02"]


def test_xls_is_read(save, read, clerks_rows, assert_clerks_records):
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Deaths")
    for line, row in enumerate(clerks_rows):
        for column, cell in enumerate(row):
            sheet.write(line + 2, column + 1, cell)
    book.save(stream)
    reading = read(save(stream.getvalue()))
    assert_clerks_records(reading)
    assert list(reading.origins["row"]) == [4, 5, 6]


def test_ods_is_read(save, read, clerks_rows, assert_clerks_records):
    book, sheet, stream = (
        opendocument.OpenDocumentSpreadsheet(),
        table.Table(name="S"),
        io.BytesIO(),
    )
    for row in clerks_rows:
        sheet.addElement(line := table.TableRow())
        for value in row:
            line.addElement(cell := table.TableCell(valuetype="string"))
            cell.addElement(text.P(text=value))
    book.spreadsheet.addElement(sheet)
    book.write(stream)
    assert_clerks_records(read(save(stream.getvalue())))


def test_html_table_is_read(save, read, clerks_rows, assert_clerks_records):
    rows = "".join("<tr>" + "".join(f"<td><b>{c}</b>&nbsp;" for c in row) for row in clerks_rows)
    page = f"<html><style>td {{}}</style><table><tr><th colspan=7>فهرست</th>{rows}</table></html>"
    assert_clerks_records(read(save(page)))


def test_excel_2003_xml_keeps_skipped_cells_in_place(save, read):
    def cell(value, attributes=""):
        return f'<Cell {attributes}><Data ss:Type="String">{value}</Data></Cell>'

    rows = cell("surname") + cell("sex") + cell("dod") + "</Row><Row>" + cell("Karimi")
    rows += cell("2020-01-02T00:00:00.000", 'ss:Index="3"')
    page = f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="S"><Table><Row>{rows}</Row></Table>'
    assert read(save(page)).records["death_date"][0] == "2020-01-02"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n,,\r\n", "empty"),
        (b"\n\n", "empty"),
        (b"%PDF-1.7\n", "PDF"),
        (b"\x89PNG\r\n\x1a\n", "not a spreadsheet"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "cut short or damaged"),
        (b"<table><tr><td>surname<tr><td>Kar", "cut short"),
        (b"surname,sex,dod\nA,M,2020-01-01\nB,F", "cut short in row 3"),
        ("surname\nعلی\nعلی".encode()[:-1], "Line 3 .* cut short"),
        (b'surname,sex\nA,M\n"B,F\nC,M\n', "quotation mark in row 3"),
        (b'surname,sex,age\n"A,M,1\nB,F,2\nC",M,3\n', "quotation mark in row 2"),
        (b"?? ???,???,??? ????????\n1,???,????\n", "question marks"),
        (b"surname,sex\n" + b"x" * 40_000 + b",M\n", "32,767"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unreadable_file_names_its_cause(save, read, content, cause):
    with pytest.raises(Refusal, match=cause):
        read(save(content))


def test_truncated_workbook_is_refused(save, workbook, read, clerks_rows):
    with pytest.raises(Refusal, match="cut short"):
        read(save(workbook({"S": clerks_rows}).read_bytes()[:-200]))


def test_far_off_cell_is_refused(workbook, read, clerks_rows):
    path = workbook({"S": clerks_rows}, lambda book: book.worksheets()[0].write(999_999, 90, "x"))
    with pytest.raises(Refusal, match="unpacks or spreads"):
        read(path)


def test_workbook_that_unpacks_hugely_is_refused(workbook, read, clerks_rows):
    path = workbook({"S": clerks_rows})
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as package:
        package.writestr("xl/padding.xml", bytes(limits.ALWAYS_UNPACKED_BYTES))
    with pytest.raises(Refusal, match="unpacks or spreads"):
        read(path)


def test_parser_out_of_time_is_a_refusal(workbook, read, clerks_rows, monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_SECONDS", 0)
    with pytest.raises(Refusal, match="unpacks or spreads"):
        read(workbook({"S": clerks_rows}))


@pytest.mark.parametrize(
    ("limit", "cause"), [("MAX_ROWS", "more than 3 rows"), ("MAX_FILE_BYTES", "larger")]
)
def test_file_past_a_limit_is_refused(save, read, clerks_rows, monkeypatch, limit, cause):
    monkeypatch.setattr(limits, limit, 3)
    with pytest.raises(Refusal, match=cause):
        read(save(clerks_rows))


def test_csv_lines_in_one_column_are_split(workbook, read, clerks_rows, assert_clerks_records):
    assert_clerks_records(read(workbook({"S": [[";".join(row)] for row in clerks_rows]})))


def test_single_file_web_page_is_read(save, read):
    page = EmailMessage()
    page["MIME-Version"] = "1.0"
    page.set_content("<table><tr><td>surname<tr><td>کریمی</table>", "html", cte="quoted-printable")
    page.replace_header("Content-Type", "text/html; charset=utf-8")
    assert read(save(b"MIME-Version: 1.0\n" + bytes(page))).records["last_name"][0] == "کریمی"


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_large_file_loses_nothing_between_blocks(save, read, monkeypatch, line_end):
    monkeypatch.setattr(limits, "MEGABYTE", 257)
    rows = [[f"ک{number}", "MF"[number % 2], f"{number},\nx"] for number in range(6000)]
    records = read(save([["surname", "sex", "address"], *rows], line_end=line_end)).records
    expected = [[name, sex, address.replace("\n", " ")] for name, sex, address in rows]
    assert records[["last_name", "sex", "address"]].to_numpy().tolist() == expected


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the cap is watched, not enforced")
def test_parser_that_aborts_for_memory_is_a_refusal(save, read):
    stream = io.BytesIO()
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="S")
    sheet.addElement(line := table.TableRow(numberrowsrepeated=1_000_000))
    line.addElement(cell := table.TableCell(valuetype="string", numbercolumnsrepeated=90))
    cell.addElement(text.P(text="x"))
    book.spreadsheet.addElement(sheet)
    book.write(stream)
    with pytest.raises(Refusal, match="unpacks or spreads"):
        read(save(stream.getvalue()))


def test_decomposed_letters_read_as_composed(save, read):
    reading = read(save(unicodedata.normalize("NFD", "نام,نام خانوادگی\nمائده,آرمیده\n")))
    assert reading.records.loc[0, ["first_name", "last_name"]].tolist() == ["مائده", "آرمیده"]


def test_korean_is_not_taken_for_persian(save, read):
    reading = read(save("surname,given name\n쇤왠쉴,슝꺼\n", "cp949"))
    assert [question.key for question in reading.questions] == ["encoding"]


def test_cells_are_counted_alike_before_and_after_the_first_quotation(save, read, monkeypatch):
    monkeypatch.setattr(limits, "MEGABYTE", 64)
    rows = ["Karimi,Ali,70"] * 20
    rows[3] = rows[17] = "Karimi,Ali,70,shifted"
    rows[12] = '"Karimi, Jr",Ali,70'
    reading = read(save("\n".join(["surname,given name,age", *rows])))
    assert [row.row for row in reading.rejected] == [5, 19]
