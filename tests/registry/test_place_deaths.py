import pytest

from jobs.messages import Refusal
from registry.actions.areas import map_area_name
from registry.models import Area, AreaAlias, Notification
from tests.registry.lists import death, listing


def placed(upload):
    return [(row.area.code, row.unplaced) for row in upload.notifications.order_by("row")]


def at(number, province, district, **changes):
    return death(number, province=province, district=district, **changes)


def district(code, name, parent, **fields):
    return Area.objects.create(code=code, name=name, level=2, parent=parent, **fields)


def test_codes_spellings_and_former_names_find_the_district(office, send):
    AreaAlias.objects.create(area=district("0301", "علی‌آباد", office.south), name="Old Town")
    names = ["شهرستان علي آباد", "301", "old town", "OAK district"]
    upload = send(listing(*(at(n, "", name) for n, name in enumerate(names))))
    assert placed(upload) == [("0301", False)] * 3 + [("N1", False)]


def test_two_districts_of_one_name_are_told_apart_by_province_and_never_guessed(office, send):
    district("S2", "Oak", office.south)
    upload = send(listing(at(1, "North", "Oak"), at(2, "South", "Oak"), at(3, "", "Oak")))
    assert placed(upload) == [("N1", False), ("S2", False), ("C", True)]


def test_a_death_without_a_known_district_stays_at_the_closest_area(office, send):
    rows = at(1, "South", "Nowhere"), at(2, "South", "Oak"), at(3, "", ""), at(4, "", "Palm")
    upload = send(listing(*rows), by=office.oak_clerk)
    assert placed(upload) == [("S", True), ("S", True), ("N1", True), ("S1", False)]


def test_names_are_sought_only_in_the_uploads_country(office, send):
    abroad = Area.objects.create(code="X", name="Abroad", level=0)
    district("X1", "Oak", abroad)
    district("X2", "Fir", abroad)
    upload = send(listing(at(1, "", "Oak"), at(2, "", "Fir")))
    assert placed(upload) == [("N1", False), ("C", True)]


def test_a_death_before_a_split_is_counted_in_the_old_district(office, send):
    district("N3", "Acorn", office.north, first_year=1400, split_from=office.oak)
    dates = ["1399/12/30", "1400/01/01"]
    upload = send(listing(*(at(n, "North", "Acorn", death_date=d) for n, d in enumerate(dates))))
    assert placed(upload) == [("N1", False), ("N3", False)]


def test_an_abolished_district_leads_to_its_only_heir_or_else_the_province(office, send):
    renamed, divided = (district(c, c, office.north, last_year=1398) for c in ("Elm", "Fir"))
    for code, old in (("H1", renamed), ("H2", divided), ("H3", divided)):
        district(code, code, office.north, first_year=1399, split_from=old)
    upload = send(listing(at(1, "North", "Elm"), at(2, "North", "Fir")))
    assert placed(upload) == [("H1", False), ("N", True)]


def test_a_mapped_name_moves_stored_rows_and_is_remembered(office, send, work):
    upload = send(listing(at(1, "North", "Ok")), by=office.oak_clerk)
    map_area_name(by=office.oak_clerk, upload=upload, name="Ok", province="North", area=office.oak)
    work()
    stored_at = upload.effective_at
    upload.refresh_from_db()
    assert (placed(upload), upload.summary["unknown_areas"]) == ([("N1", False)], [])
    assert upload.effective_at > stored_at
    assert placed(send(listing(at(2, "North", "Ok")), by=office.oak_clerk)) == [("N1", False)]


@pytest.mark.parametrize(("who", "elsewhere"), [("oak_clerk", "N"), ("admin", "N1")])
def test_only_an_administrators_mapping_reaches_other_offices(office, send, work, who, elsewhere):
    upload = send(listing(at(1, "North", "Ok")), by=office.oak_clerk, confirm=False)
    by = getattr(office, who)
    map_area_name(by=by, upload=upload, name="Ok", province="North", area=office.oak)
    assert placed(send(listing(at(2, "North", "Ok")), by=office.palm_clerk))[0][0] == elsewhere


def test_a_known_name_cannot_be_redirected(office, send):
    upload = send(listing(at(1, "South", "Palm")), by=office.oak_clerk)
    with pytest.raises(Refusal, match="not among"):
        map_area_name(
            by=office.oak_clerk, upload=upload, name="Palm", province="South", area=office.oak
        )


def test_a_row_sent_again_after_its_district_was_added_moves_there(office, send):
    send(listing(at(1, "North", "Acorn")))
    acorn = district("N3", "Acorn", office.north)
    send(listing(at(1, "North", "Acorn"), 2))
    assert Notification.objects.current().get(record_id="R1").area == acorn
