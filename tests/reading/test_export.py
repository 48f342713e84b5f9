import csv
import io
from datetime import date

import numpy as np
import openpyxl
from python_calamine import CalamineWorkbook

from registry.reading import export

RISKY = ["=1+1", "+98 21", "-2+3", "@SUM(A1)", "{=A1}", "http://example.org", "'=x", "0012"]


def test_xlsx_keeps_text_as_text_and_numbers_as_numbers():
    export.write_xlsx(stream := io.BytesIO(), {"a/b": (RISKY, [RISKY, [-3, 1.5, float("nan")]])})
    header, texts, numbers = openpyxl.load_workbook(stream).active.iter_rows()
    assert [(cell.value, cell.data_type) for cell in header + texts] == [
        (t, "s") for t in RISKY * 2
    ]
    assert [cell.value for cell in numbers[:3]] == [-3, 1.5, None]


def test_xlsx_keeps_awkward_text_wide_rows_and_its_layout():
    texts = ["<r>a</r>", 'a & "b"', " سارا ", "a\nb", "a\rb\x01", "_x0041_", "_x0041\x01", "😀"]
    others = [True, np.int64(7), 1e-20, date(2020, 8, 2), None, *range(800)]
    sheets = {"<&>\x01": (["h"], [texts, others]), "<&> ": ([], [])}
    export.write_xlsx(stream := io.BytesIO(), sheets, right_to_left=True)
    book = openpyxl.load_workbook(stream)
    sheet = book.active
    assert book.sheetnames == ["<&>", "<&> 2"]
    assert [cell.value for cell in sheet[3]] == [True, 7, 1e-20, "2020-08-02", None, *range(800)]
    assert (sheet.freeze_panes, sheet.sheet_view.rightToLeft) == ("A2", True)
    assert (sheet["A1"].font.b, sheet["E3"].number_format) == (True, "@")
    stream.seek(0)  # openpyxl does not undo the escapes
    read = CalamineWorkbook.from_filelike(stream).get_sheet_by_index(0).to_python()
    assert read[1][: len(texts)] == texts


def test_rows_past_the_last_of_a_sheet_go_on_the_next(monkeypatch):
    monkeypatch.setattr(export, "EXCEL_ROWS", 3)
    export.write_xlsx(stream := io.BytesIO(), {"S": (["n"], [[1], [2], [3]])})
    sheets = [list(sheet.values) for sheet in openpyxl.load_workbook(stream)]
    assert sheets == [[("n",), (1,), (2,)], [("n",), (3,)]]


def test_csv_guards_formulas_but_not_numbers():
    export.write_csv(stream := io.StringIO(), ["=h"], [["-2+3", " =x", -3, None]])
    assert list(csv.reader(io.StringIO(stream.getvalue()))) == [
        ["'=h"],
        ["'-2+3", "' =x", "-3", ""],
    ]


def test_guarded_csv_reads_back_unchanged(save, read):
    export.write_csv(
        stream := io.StringIO(), ["surname", "address"], [["A", t] for t in RISKY], mark=True
    )
    assert list(read(save(stream.getvalue())).records["address"]) == RISKY
