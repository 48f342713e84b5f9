from django.urls import reverse

from tests.api.calling import Program
from tests.registry.lists import HEADER, death, listing


def test_the_preview_counts_identical_rows_whatever_their_numbers(office, client_of, send):
    rows = [death(1), death(2), *(death(2, record_id=f"C{copy}") for copy in range(30))]
    numbered = [f"{row},{line}" for line, row in enumerate(rows)]
    upload = send(listing(*numbered, header=f"{HEADER},line in ledger"), confirm=False)
    page = client_of(office.health_clerk).get(reverse("upload_detail", args=[upload.pk])).text
    assert "apart from the record number</dt><dd>30<" in page
    assert "Row 3 is in the file 31 times" in page
    assert Program(office.health_clerk).get(f"uploads/{upload.pk}/")["rows"]["identical"] == 30


def test_rows_that_differ_in_another_column_are_not_identical(send):
    rows = [f"{death(1)},{village}" for village in ("Elm", "Ash", "Elm")]
    upload = send(listing(*rows, header=f"{HEADER},hamlet"))
    assert upload.summary["identical"] == 1
    assert "times" not in str(upload.notices)
