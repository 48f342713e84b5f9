import io

import pytest
from django.urls import reverse
from python_calamine import CalamineWorkbook

from estimation.reports import sheets
from estimation.views import report


def cells(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


@pytest.mark.parametrize(("name", "read"), [("run_csv", bytes), ("run_xlsx", cells)])
def test_a_large_download_begins_before_its_results_are_read_and_hides_as_much(
    name, read, bench, office, client_of, monkeypatch
):
    run = bench.run(bench.cells(office.oak, 3, 22, 301), publish=True)
    office.viewer.language = "fa"
    office.viewer.save()
    viewer, address = client_of(office.viewer), reverse(name, args=[run.pk])
    whole = viewer.get(address).content
    monkeypatch.setattr(report, "_MOST_AREAS_WHOLE", 1)
    with monkeypatch.context() as patch:
        patch.delattr(sheets, "Download")
        pieces = viewer.get(address).streaming_content
        first = next(pieces)
    assert first and read(first + b"".join(pieces)) == read(whole)
