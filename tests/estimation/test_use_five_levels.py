"""Countries of two to five levels of area, from the table of areas to the report."""

import pytest
from django.urls import reverse

from registry.intake.rows import notification_columns
from registry.models import Area, Notification, Site
from registry.reading import read_record
from registry.tables import Tables

NESTED = """province,district,upazila,community
North,Oak,Hill,Mill
North,Oak,Hill,Ford
North,Oak,Vale,Mill
North,Pine,,
"""


@pytest.fixture
def small(bench):
    bench.send(NESTED, kind="areas")
    areas = Area.objects.filter(level__gt=2).select_related("parent")
    return {f"{area.parent.name}/{area.name}": area for area in areas}


def test_a_row_is_placed_as_closely_as_its_names_allow(bench, small):
    rows = {
        "Oak,Hill,Mill": small["Hill/Mill"],
        "Oak,Vale,Mill": small["Vale/Mill"],
        ",,Ford": small["Hill/Ford"],
        "Oak,,Mill": bench.office.oak,
        "Oak,Vale,Nowhere": small["Oak/Vale"],
        "Pine,Anywhere,": bench.office.pine,
    }
    text = "".join(f"Ames{n},1402/01/0{n},{row}\n" for n, row in enumerate(rows, 1))
    header = "surname,death_date,district,sub-district,community\n"
    upload = bench.send(header + text, source=bench.office.health)
    stored = Notification.objects.order_by("row")
    assert [record.area for record in stored] == list(rows.values())
    assert [record.unplaced for record in stored] == [False, False, False, True, True, False]
    assert {each["name"] for each in upload.summary["unknown_areas"]} == {"Mill", "Nowhere"}


def test_a_listed_table_takes_the_levels_from_its_parents(bench):
    bench.send("code,name,parent\nU,Lane,T\nT,Town,N1\n", kind="areas")
    assert [Area.objects.get(code=code).level for code in "TU"] == [3, 4]


def test_tables_add_up_from_the_smallest_areas(bench, small):
    rows = "Hill,Mill,1402,10\nHill,Ford,1402,20\nVale,Mill,1402,40\n"
    bench.send("subdistrict,community,year,births\n" + rows, kind="births")
    assert Tables(bench.office.country).births(bench.office.oak, 1402) == 70


def test_each_level_is_estimated_and_adds_up_to_the_next(bench, small, client_of):
    office = bench.office
    Site.objects.update(subdistrict_label="upazila")
    run = bench.run(
        [
            *bench.cells(small["Hill/Mill"], 80, 180, 720),
            *bench.cells(small["Hill/Ford"], 360, 60, 540),
            *bench.cells(small["Vale/Mill"], 90, 40, 360),
            *bench.cells(office.pine, 90, 40, 360),
        ]
    )
    areas = small["Hill/Mill"], small["Hill/Ford"], small["Oak/Hill"], office.oak, office.pine
    totals = [bench.shown(run, area).headline.total for area in areas]
    assert totals == pytest.approx([1000, 1000, 2000, 2500, 500], abs=1)
    address = reverse("area_detail", args=[office.country.pk])
    page = client_of(office.admin).get(address, {"level": 3})
    assert [name for _, name in page.context["levels"]] == [
        "Province", "District", "Upazila", "Community",
    ]  # fmt: skip
    assert {area.name for area in page.context["page"]} == {"Hill", "Vale"}


def test_a_country_of_provinces_alone_is_linked_and_estimated(bench):
    office = bench.office
    bench.send(
        "code,name,level,parent\nK,Kay,country,\nK1,East,province,K\n", kind="areas", area=None
    )
    country = Area.objects.get(code="K")
    for name, rows in bench.synthetic_lists(150).items():
        rows = rows.drop(columns="district").assign(province="East")
        bench.send(rows, source=getattr(office, name), area=country)
    run = bench.finish(bench.start(country))
    totals = [bench.shown(run, area).headline.total for area in Area.objects.within(country)]
    assert totals[0] == totals[1] == pytest.approx(150, abs=15)


def test_a_row_stored_before_its_column_was_a_field_is_known_again():
    cells = {"surname": "Ames", "death_date": "2020-01-02", "Upazila": "Hill"}
    readings = read_record(cells), read_record(cells, {"column.Upazila": ""})
    assert [reading.records["subdistrict"][0] for reading in readings] == ["Hill", ""]
    now, then = (notification_columns(reading)["fingerprint"][0] for reading in readings)
    assert now == then
