import csv
import io
from datetime import date

import pytest
import xlsxwriter

from registry.reading import Rules, read_list


@pytest.fixture
def save(tmp_path):
    """Write text, bytes or rows under a name that says nothing of the format."""

    def write(content, encoding="utf-8", delimiter=",", line_end="\n"):
        if isinstance(content, list):
            stream = io.StringIO()
            csv.writer(stream, delimiter=delimiter, lineterminator=line_end).writerows(content)
            content = stream.getvalue()
        path = tmp_path / f"file{len(list(tmp_path.iterdir()))}.dat"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture
def workbook(save):
    """Write {sheet name: rows} as xlsx. `finish` may then work on the book."""

    def write(sheets, finish=lambda book: None):
        stream = io.BytesIO()
        with xlsxwriter.Workbook(stream, {"default_date_format": "yyyy-mm-dd"}) as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
            finish(book)
        return save(stream.getvalue())

    return write


@pytest.fixture
def read():
    """Read a list on a fixed day, and check that every row is accounted for."""

    def read_path(path, choices=None, national_id="detect"):
        reading = read_list(path, choices, Rules(national_id, today=date(2025, 6, 1)))
        assert reading.rows_read == sum(
            map(len, (reading.records, reading.rejected, reading.skipped))
        )
        return reading

    return read_path


@pytest.fixture
def read_cells(save, read):
    """Read {heading: cells} as the columns of a list of people."""

    def read_columns(columns, choices=None, **rules):
        rows = [[*row, "Ali", "Karimi"] for row in zip(*columns.values(), strict=True)]
        return read(save([[*columns, "first_name", "last_name"], *rows]), choices, **rules)

    return read_columns


@pytest.fixture
def clerks_rows():
    return [
        ["کد ملی", "نام", "نام خانوادگی", "جنسیت", "تاریخ فوت", "سن", "شهرستان"],
        ["0012345679", "علی", "کریمی", "مرد", "1399/12/30", "71", "تبریز"],
        ["1471967662", "زهرا", "حسن‌زاده", "زن", "1399/01/01", "3 ماه", "اهر"],
        ["0327998121", "پریسا", "گودرزی", "زن", "1400/07/15", "45", "مراغه"],
    ]


@pytest.fixture
def assert_clerks_records():
    def check(reading):
        fields = ["national_id", "first_name", "last_name", "sex", "death_date"]
        fields += ["age", "age_unit", "district"]
        assert reading.records[fields].to_numpy().tolist() == [
            ["0012345679", "علی", "کریمی", "M", "2021-03-20", "71", "year", "تبریز"],
            ["1471967662", "زهرا", "حسن‌زاده", "F", "2020-03-20", "3", "month", "اهر"],
            ["0327998121", "پریسا", "گودرزی", "F", "2021-10-07", "45", "year", "مراغه"],
        ]
        assert list(reading.records["record_id"]) == ["1", "2", "3"]
        assert not reading.questions
        assert not reading.rejected
        assert reading.notes.empty

    return check
