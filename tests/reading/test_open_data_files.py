import gzip
import io
import struct
import zipfile
from datetime import date

import pandas as pd
import pyreadstat
import pytest
from arro3.core import Array, DataType, Table
from arro3.io import write_parquet

from jobs.messages import Refusal
from registry.reading import limits, read_list
from registry.reading._data_child import shown_labels

CSV = b"surname,sex,death_date\nAmes,F,2021-03-14\n"
SHOWN = ["last_name", "sex", "death_date", "age"]


def dbase(fields, records, version=3, backlink=0):
    """`fields` are (name, type, width). Each record starts with its deletion flag."""
    lengths = 33 + 32 * len(fields) + backlink, 1 + sum(width for *_, width in fields)
    header = struct.pack("<4BL2H20x", version, 121, 1, 1, len(records), *lengths)
    described = b"".join(struct.pack("<11sc4xB15x", *field) for field in fields)
    return header + described + b"\r" + bytes(backlink) + b"".join(records)


def zipped(**files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name.replace("_", "."), content)
    return stream.getvalue()


@pytest.mark.parametrize("write", [pyreadstat.write_dta, pyreadstat.write_sav])
def test_labels_stand_for_codes_and_name_variables(tmp_path, write):
    frame = pd.DataFrame(
        {
            "surname": ["احمدی", "Bell", "Cole"],
            "q2": [2, 1, 2],
            "dod": [date(2021, 3, 14), None, date(2021, 5, 16)],
            "age": [0, 71, 98],
        }
    )
    labels = {"q2": {1: "1. Female", 2: "2. Male"}, "age": {0: "None", 98: "Not stated"}}
    write(frame, tmp_path / "f", column_labels={"q2": "Sex"}, variable_value_labels=labels)
    reading = read_list(tmp_path / "f")
    assert reading.records[SHOWN].values.tolist() == [
        ["احمدی", "M", "2021-03-14", "0"],
        ["Bell", "F", "", "71"],
        ["Cole", "M", "2021-05-16", ""],
    ]
    assert list(reading.origins["row"]) == [2, 3, 4]


@pytest.mark.parametrize(
    ("labels", "present", "shown"),
    [
        ({0: "Rural", 1: "Urban"}, {0, 1}, {0: "Rural", 1: "Urban"}),
        ({0: "No children", 1: "1 child", 2: "2+", 99: "NIU"}, {0, 1}, {99: "NIU"}),
        ({95: "95+", 98: "Don't know"}, {30, 95}, {98: "Don't know"}),
        ({1: "1-4", 2: "5-9", 3: "10-14"}, {1, 2}, {1: "1-4", 2: "5-9", 3: "10-14"}),
        ({"I21": "Heart attack"}, {"I21"}, {}),
    ],
)
def test_a_quantity_keeps_its_numbers(labels, present, shown):
    assert shown_labels(labels, present) == shown


def test_foxpro_with_persian_text_a_deleted_record_and_a_slip(save):
    fields = [(b"SURNAME", b"C", 6), (b"SEX", b"C", 1), (b"DOD", b"D", 8), (b"AGE", b"I", 4)]
    records = [
        b" " + "محمدي ".encode("cp1256") + b"F20210314" + struct.pack("<i", 45),
        b"*Gone  M20210315" + struct.pack("<i", 50),
        b" " + "كريمي ".encode("cp1256") + b"M20210231" + struct.pack("<i", 71),
    ]
    reading = read_list(save(dbase(fields, records, version=0x30, backlink=263)))
    assert reading.records[SHOWN].values.tolist() == [
        ["محمدی", "F", "2021-03-14", "45"],
        ["کریمی", "M", "", "71"],
    ]
    assert "marks as deleted were not read: 1" in str(reading.notices[0])
    assert "impossible" in set(reading.notes["code"])


def test_parquet_in_a_zip_beside_its_notes(save):
    words = Array(["Ames", None], DataType.string())
    columns = {
        "surname": words,
        "sex": Array(["F", "M"], DataType.string()).cast(
            DataType.dictionary(DataType.int8(), DataType.string())
        ),
        "dod": Array([18700, 18742], DataType.int32()).cast(DataType.date32()),
        "age": Array([45.0, float("nan")], DataType.float64()),
    }
    stream = io.BytesIO()
    write_parquet(Table.from_pydict(columns), stream, compression="snappy")
    reading = read_list(save(zipped(deaths_parquet=stream.getvalue(), readme_txt="Notes")))
    assert reading.records[SHOWN].values.tolist() == [
        ["Ames", "F", "2021-03-14", "45"],
        ["", "M", "2021-04-25", ""],
    ]
    assert "and not: readme.txt" in str(reading.notices[0])


def test_gzip(save):
    assert list(read_list(save(gzip.compress(CSV))).records["last_name"]) == ["Ames"]


@pytest.mark.parametrize(
    ("content", "why"),
    [
        (zipped(a_csv=CSV, b_csv=CSV), "several tables: a.csv, b.csv"),
        (zipped(a_zip=zipped(a_csv=CSV)), "not a spreadsheet"),
        (gzip.compress(gzip.compress(CSV)), "not a spreadsheet"),
        (gzip.compress(CSV)[:-6], "cut short"),
        (dbase([(b"NAME", b"C", 4)], [b" Ames", b" Bell"])[:-3], "cut short"),
        (b"PAR1\x15" + bytes(100), "cut short"),
        (b"<stata_dta><header><release>118</release>", "cut short"),
    ],
    ids=range(7),
)
def test_refused(save, content, why):
    with pytest.raises(Refusal, match=why):
        read_list(save(content))


def test_limits_of_size_hold(save, monkeypatch):
    monkeypatch.setattr(limits, "ALWAYS_UNPACKED_BYTES", limits.MEGABYTE)
    with pytest.raises(Refusal, match="unpacks to more than"):
        read_list(save(gzip.compress(CSV + bytes(2 * limits.MEGABYTE))))
    monkeypatch.setattr(limits, "MAX_ROWS", 1)
    with pytest.raises(Refusal, match="more than 1 rows"):
        read_list(save(dbase([(b"NAME", b"C", 4)], [b" Ames", b" Bell"])))
