import pytest

from registry.actions.records import correct_record
from registry.reading.grid import Column
from registry.search import row_marks, search

LIST = """record_id,national_id,first_name,last_name,death_date
A-17,0012345679,علی‌رضا,کریمی,1399/05/12
18,,Mary Ann,O'Brien,1400/05/12
"""


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("A-17", ["A-17"]),
        ("۱۲۳۴۵۶۷۹", ["A-17"]),
        ("001-234567-9", ["A-17"]),
        ("ريم علي رضا", ["A-17"]),
        ("18", ["18"]),
        ("BRIE ann", ["18"]),
        ("m", ["18"]),
        ("Mary کریمی", []),
        ("%", []),
    ],
)
def test_any_part_of_a_name_or_a_whole_number_finds_its_record(office, send, text, found):
    send(LIST)
    assert [record.record_id for record in search(office.health_clerk, text, None)] == found


def test_a_corrected_record_is_found_by_its_new_name_alone(office, send):
    send(LIST)
    record = search(office.admin, "Brien", 1400).get()
    corrected = correct_record(by=office.admin, record=record, fields={"last_name": "Walsh"})
    assert list(search(office.admin, "walsh", None)) == [corrected]
    assert not search(office.admin, "Brien", None)


def test_marks_do_not_change_between_versions():
    row = {"national_id": "0012345679", "record_id": "", "first_name": "سارا", "last_name": "Lee"}
    columns = {name: Column.of([text]) for name, text in row.items()}
    assert row_marks(columns).tolist() == [91831219750175808]
