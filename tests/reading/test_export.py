import csv
import io

import openpyxl

from registry.reading import export

RISKY = ["=1+1", "+98 21", "-2+3", "@SUM(A1)", "{=A1}", "http://example.org", "'=x", "0012"]


def test_xlsx_keeps_text_as_text_and_numbers_as_numbers():
    export.write_xlsx(stream := io.BytesIO(), {"a/b": (RISKY, [RISKY, [-3, 1.5, float("nan")]])})
    header, texts, numbers = openpyxl.load_workbook(stream).active.iter_rows()
    assert [(cell.value, cell.data_type) for cell in header + texts] == [
        (t, "s") for t in RISKY * 2
    ]
    assert [cell.value for cell in numbers[:3]] == [-3, 1.5, None]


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
