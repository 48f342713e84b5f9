import json

from registry.reading.quality import summarise


def test_missing_month_stands_out(read_cells):
    dates = ["1399/11/05", "1399/11/00", "1400/01/02", "1399", "1400/12/30", "1309/01/01"]
    summary = json.loads(json.dumps(summarise(read_cells({"dod": dates}), "solar_hijri")))
    assert [tuple(month.values()) for month in summary["months"]] == [
        (1399, 11, 2, False),
        (1399, 12, 0, True),
        (1400, 1, 1, False),
    ]
    assert (summary["undated"], summary["stray"], summary["impossible_dates"]) == (2, 1, 1)


def test_heaping_runs_from_100_to_500(read_cells):
    def whipple(ages):
        return summarise(read_cells({"age": ages}), "gregorian")["age_heaping"]["whipple"]

    assert whipple([*range(23, 63)] * 2) == 100
    assert whipple([30, 45] * 40) == 500
    assert whipple([30]) is None


def test_gaps_and_bad_ids_are_counted(read_cells):
    reading = read_cells({"کد ملی": ["1471967662", "1471967663", "0", ""]})
    summary = summarise(reading, "gregorian")
    assert (summary["invalid_ids"], summary["missing"]["national_id"]) == (2, 2)
    assert "cause" in summary["absent"]


def test_list_without_rows_has_a_summary(save, read):
    assert summarise(read(save("surname,dod,age,کد ملی,sex\n")), "gregorian")["months"] == []
