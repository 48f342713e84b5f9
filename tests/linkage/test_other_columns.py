import pytest

from linkage._snapshot import rows_by_key, take_snapshot
from linkage.freshness import stored_lists
from registry.reading._other_columns import names_a_cause


def snapshot_of(linkage):
    return take_snapshot(linkage, set(stored_lists().values_list("pk", flat=True)))


def test_the_engine_gets_other_columns_and_the_place_of_death_but_no_causes(desk, office):
    other = {"Village": "Elm", "Immediate cause": "I21", "source": "phone"}
    health = [
        desk.person(0, other=other, cause="I25", death_area=office.palm, death_district="PALM"),
        desk.person(1, death_district="Abroad"),
    ]
    desk.lists(health, [desk.person(0, other={"VILLAGE": "Ash"}, death_area=office.palm)])
    snapshot = snapshot_of(desk.link())
    records = snapshot.records()
    assert records["VILLAGE"].tolist() == ["Elm", "", "Ash"]
    assert records["source_"].tolist() == ["phone", "", ""]
    palm = str(int(snapshot.areas["district"][office.palm.pk]))
    assert records["death_district"].tolist() == [palm, "Abroad", palm]
    assert not {"cause", "Immediate cause", "Village"} & set(records)
    assert snapshot.rows["cause"].tolist() == ["I25", "", ""]
    assert snapshot.other_columns["Immediate cause"].tolist() == ["I21", "", ""]


def test_rows_from_beyond_the_margin_bring_their_columns(desk, office):
    desk.lists([desk.person(0)], [desk.person(0)])
    snapshot = snapshot_of(desk.link())
    assert snapshot.other_columns.shape == (2, 0)
    late = desk.store(office.civil, [desk.person(5, other={"Ward": "7"})])
    snapshot.stored.add(late.pk)
    snapshot.add(rows_by_key([late.notifications.get().pk]))
    assert snapshot.records()["Ward"].tolist() == ["", "", "7"]


@pytest.mark.parametrize(
    "heading",
    ["Primary cause of death", "Cause 2", "cause2", "Diagnosis", "علت مستقیم فوت", "ICD-10 (b)"],
)
def test_a_heading_can_announce_causes(heading):
    assert names_a_cause(heading)


@pytest.mark.parametrize("heading", ["Village", "Postcode", "Place of death", "روستا", "Causeway"])
def test_other_headings_do_not(heading):
    assert not names_a_cause(heading)
