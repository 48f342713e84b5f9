import pytest

from registry.models import Area, AuditEntry
from tests.needs import reference

HEADER = "code,name,level,parent\n"


def test_areas_load_in_any_order_and_the_preview_changes_nothing(load):
    rows = "X11,Fir,district,X1\nX1,East,province,Abroad\nX,Abroad,country,\n"
    preview = load("areas", HEADER + rows, confirm=False)
    assert (preview.summary["areas"]["added"], Area.objects.count()) == (3, 6)
    load("areas", HEADER + rows + "\n")
    assert Area.objects.get(code="X11").country.name == "Abroad"


def test_a_renamed_area_keeps_its_former_name(office, load):
    upload = load("areas", HEADER + "N1,Great Oak,district,N\nN2,Pine,district,N\n")
    assert upload.summary["areas"] == {"added": 0, "changed": 1, "unchanged": 1}
    assert [alias.name for alias in office.oak.aliases.all()] == ["Oak"]


def test_a_split_is_loaded_with_its_year(office, load):
    load("areas", "code,name,parent,first_year,split_from\nN3,Acorn,N,1400,Oak\n")
    acorn = Area.objects.get(code="N3")
    assert (acorn.level, acorn.first_year, acorn.split_from) == (2, 1400, office.oak)


def test_synthetic_marks_everything_in_the_country(load):
    load("areas", "code,name,level,parent,synthetic\nX,Made Up,0,,yes\nX1,East,1,X,\n")
    assert Area.objects.get(code="X1").synthetic


@pytest.mark.parametrize(
    "rows",
    [
        "X1,East,province,Nowhere",
        "X1,East,province,N1",
        "X1,East,planet,C",
        "X1,East,province,C\nX1,West,province,C",
        "A,One,district,B\nB,Two,district,A",
        "N1,Oak,province,C",
        "X,Abroad,country,\nN,North,province,X",
    ],
)
def test_a_faulty_table_of_areas_changes_none(load, rows):
    upload = load("areas", HEADER + rows)
    assert (upload.status, bool(upload.problems), Area.objects.count()) == ("preview", True, 6)


def test_a_list_of_provinces_and_districts_needs_no_codes(load):
    iran = Area.objects.create(code="IR", name="Iran", level=0)
    places = reference("names/places.csv").read_bytes()
    added = load("areas", places, area=iran).summary["areas"]["added"]
    assert added == 31 + len(places.splitlines()) - 1
    assert load("areas", places + b"\n", area=iran).summary["areas"]["unchanged"] == added


def test_a_change_in_the_admin_is_audited_and_a_loop_refused(office, client_of):
    client, url = client_of(office.admin), f"/admin/registry/area/{office.north.pk}/change/"
    fields = {"code": "N", "name": "Far North", "level": 1}
    assert client.post(url, fields | {"parent": office.oak.pk}).status_code == 200
    assert client.post(url, fields | {"parent": office.country.pk}).status_code == 302
    assert AuditEntry.objects.get(action="area.change").subject == f"area:{office.north.pk}"


def test_codes_that_differ_only_by_zeros_stay_apart(office, load):
    rows = "00,East,province,C\n01,West,province,C\n0001,Fir,district,00\n0101,Elm,district,01\n"
    load("areas", HEADER + rows)
    assert Area.objects.get(name="Elm").parent.name == "West"
    births = load("births", "code,year,births\n0001,1399,5\n01,1399,7\n")
    assert [part["area"] for part in births.summary["parts"]] == ["Fir", "West"]


def test_a_district_may_bear_its_provinces_name(office, load):
    load("areas", "code,name,parent\nN3,North,North\n")
    assert Area.objects.get(code="N3").parent == office.north
