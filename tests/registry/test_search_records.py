import pytest
from django.db import connection
from django.db.models import Q

from jobs import attempts
from jobs.models import Job
from jobs.queue import cancel, enqueue
from registry import _search_index, tasks
from registry.actions.records import correct_record
from registry.actions.uploads import withdraw_upload
from registry.erasure import erase_identifiers
from registry.models import Notification
from registry.models._postings import Posting
from registry.reading.grid import Column
from registry.search import row_marks, search
from tests.registry.lists import death, listing

LIST = """record_id,national_id,first_name,last_name,death_date
A-17,0012345679,علی‌رضا,کریمی,1399/05/12
18,,Mary Ann,O'Brien,1400/05/12
"""


@pytest.fixture
def low_keys(db):
    """PostgreSQL's keys run on from test to test, and would make thousands of empty blocks."""
    if connection.vendor != "postgresql":
        yield
        return
    sequence = "pg_get_serial_sequence('registry_notification', 'id')"
    with connection.cursor() as cursor:
        reached = cursor.execute(f"SELECT nextval({sequence})").fetchone()[0]
        cursor.execute(f"SELECT setval({sequence}, 1, false)")
        yield
        cursor.execute(f"SELECT setval({sequence}, %s)", [reached])


@pytest.fixture
def index(monkeypatch, work, low_keys):
    """Write the index as a site's tick would, in blocks small enough for a few rows to fill."""
    monkeypatch.setattr(_search_index, "BLOCK_KEYS", 4)
    monkeypatch.setattr(_search_index, "BLOCKS_AT_ONCE", 2)

    def index():
        tasks._keep_index()
        work()
        assert not _search_index.unwritten_blocks()

    return index


def numbers(user, text, year=None, most=50):
    return [record.record_id for record in search(user, text, year, most)]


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
def test_any_part_of_a_name_or_a_whole_number_finds_its_record(office, send, index, text, found):
    send(LIST + "".join(f"X{number},,Zed,Zed,1399/01/01\n" for number in range(4)))
    assert numbers(office.health_clerk, text, most=None) == found
    assert numbers(office.health_clerk, text) == found
    index()
    Notification.objects.update(marks=0)  # only the index can find them now
    assert numbers(office.health_clerk, text) == found


def test_the_index_finds_for_each_user_what_reading_every_row_finds(office, send, index):
    send(listing(*range(1, 7), death(7, death_date="1400/01/01")))
    send(listing(2, 8, death(9, death_date="1399/12/30")), by=office.oak_clerk)  # one is a repeat
    send(listing(death(10, province="South", district="Palm")), by=office.palm_clerk)
    withdraw_upload(by=office.admin, upload=send(listing(11, 12)))
    record = Notification.objects.get(record_id="R8")
    correct_record(by=office.admin, record=record, fields={"first_name": "Sarah"})
    send(listing(*range(20, 26)), by=office.civil_clerk)
    index()
    assert numbers(office.oak_clerk, "sara") == ["R8", "R9", "R2"]
    assert numbers(office.admin, "sara", most=2) == ["R25", "R24"]
    for user in (office.admin, office.health_clerk, office.oak_clerk, office.palm_clerk):
        for text, year in [("ar", None), ("sarah", None), ("R2", None), ("a", 1399), ("a", 1400)]:
            assert numbers(user, text, year) == numbers(user, text, year, most=None)


def test_a_text_that_matches_nothing_proposes_no_indexed_row(office, send, index):
    upload = send(listing(*range(12)))
    index()

    def proposed(word):
        wanted = _search_index.Wanted([word], [word], None, [upload.pk], Q(marks=0))
        return sum(map(len, _search_index.candidates(wanted)))

    assert proposed("sara") > 7
    assert proposed("rara") == 0  # though each of its pairs of letters is in Sara


def test_a_row_committed_after_its_block_was_written_is_found(office, send, index):
    send(listing(*range(9)))
    late = Notification.objects.get(record_id="R3")
    Notification.objects.filter(pk=late.pk).delete()
    index()
    late.save(force_insert=True)
    assert numbers(office.admin, "Familyd") == ["R3"]


def test_erasure_leaves_no_name_in_the_index_and_other_years_findable(office, send, index):
    send(
        listing(
            death(1, first_name="Qux"), *(death(n, death_date="1400/05/12") for n in range(2, 9))
        )
    )
    index()
    parts = ("q", "u", "x", "qu", "ux", "qux")
    erased_name = Posting.objects.filter(term__in=[_search_index.word_terms(p)[0] for p in parts])
    assert erased_name.count() == 6
    attempt = attempts.claim(enqueue("erase", subject="test", owner=office.admin).pk)
    erase_identifiers(attempt, country=office.country, year=1399, by=office.admin)
    for _ in ("dropped", "written again"):
        assert not erased_name.exists()
        assert (numbers(office.admin, "Qux"), len(numbers(office.admin, "Sara"))) == ([], 7)
        index()


def test_an_indexing_job_is_queued_once_and_not_again_as_soon_as_it_is_cancelled(send, index):
    send(listing(*range(5)))
    tasks._keep_index()
    tasks._keep_index()
    cancel("search")
    tasks._keep_index()
    assert Job.objects.filter(kind="index_records").count() == 1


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
