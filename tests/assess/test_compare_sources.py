import pandas as pd
from python_calamine import CalamineWorkbook

from shomar.assessment import assess
from tests.analyses import steady


def test_report_workbook_and_results_say_that_lists_and_censuses_disagree(files, tmp_path):
    """The lists show about 75% registered, and these censuses 98%."""
    deaths = steady.deaths([2017]).drop(columns="year").assign(year1=2017, year2=2022)
    expected = {"label": ["UN"], "year": [2023], "indicator": ["deaths"], "value": [1000]}
    tables = {
        "population": steady.population(["2017-07-01", "2022-07-01"]),
        "deaths_by_age": deaths.assign(deaths=6.1 * deaths["deaths"]),
        "outside": pd.DataFrame(expected),
    }
    found = assess(files["health"], files["civil"], tables=tables)
    agreement = found.results[0]["agreement"]
    assert {each["finding"] for each in agreement["comparisons"]} == {"lists_lower"}
    assert agreement["sentences"][0] in str(found)
    found.write(tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "were left unlinked" in page and "Weaker evidence" in page
    book = CalamineWorkbook.from_path(tmp_path / "tables.xlsx")
    assert "The lists give less" in book.get_sheet_by_name("Lists beside censuses").to_python()[1]
    assert "before and after" in str(book.get_sheet_by_name("Tables of the methods").to_python())
