import json

import pytest

from jobs.messages import Message
from registry.actions.uploads import withdraw_upload
from registry.models import Area, Table, TablePart
from registry.tables import Tables
from tests.needs import reference

AGES = "area,year,sex,age,population\n"


def problems(upload):
    assert upload.status == "preview"
    return " ".join(str(Message.from_json(problem)) for problem in upload.problems)


def test_parts_are_added_only_when_all_are_there_and_own_rows_win(office, load):
    load("births", "area,year,births\nOak,1399,10\nN2,1399,20\n")
    tables = Tables(office.country)
    assert (tables.births(office.north, 1399), tables.births(office.country, 1399)) == (30, None)
    load("births", "province,year,births\nNorth,1399,35\nSouth,1399,5\n")
    assert Tables(office.country).births(office.country, 1399) == 40


def test_a_district_that_did_not_yet_exist_is_not_waited_for(office, load):
    Area.objects.create(code="S2", name="New", level=2, parent=office.south, first_year=1400)
    load("births", "area,year,births\nPalm,1399,7\nPalm,1400,6\n")
    tables = Tables(office.country)
    assert (tables.births(office.south, 1399), tables.births(office.south, 1400)) == (7, None)


def test_a_total_is_never_added_to_its_parts(office, load):
    load("births", "area,year,sex,births\nOak,1399,M,6\nOak,1399,F,4\nOak,1399,,10\nPine,1399,M,3")
    tables = Tables(office.country)
    assert (tables.births(office.oak, 1399), tables.births(office.pine, 1399)) == (10, None)
    assert tables.births(office.north, 1399, sex="M") == 9


def test_years_of_two_calendars_are_kept_apart(office, load):
    load("births", "year,births\n1399,10\n", area=office.oak)
    assert Tables(office.country).births(office.oak, 2020) is None


def test_a_later_table_supersedes_until_it_is_withdrawn(office, load):
    first = load("births", "area,year,births\nOak,1399,10\nPine,1399,20\n")
    later = load("births", "area,year,births\nOak,1399,11\n")
    assert later.summary["parts"][0]["supersedes"] == first.pk
    assert Tables(office.country).births(office.north, 1399) == 31
    withdraw_upload(by=office.admin, upload=later)
    assert Tables(office.country).births(office.north, 1399) == 30


def test_a_census_is_the_same_in_either_calendar(office, load):
    load("population", AGES + "Oak,2011,F,0-4,1\nOak,2011,F,5+,2\n")
    load("population", "area,census_date,age,male,female\nOak,1390/08/02,0+,3,4\n")
    tables = Tables(office.country)
    assert [str(each.day) for each in tables.periods(office.oak, Table.POPULATION)] == [
        "2011-10-24"
    ]
    assert tables.population(office.oak, 1390)["population"].tolist() == [7]


def test_different_age_groups_add_up_in_those_they_share(office, load):
    oak = "Oak,2011,F,0,1\nOak,2011,F,1-4,2\nOak,2011,F,5-9,4\nOak,2011,F,10+,8\n"
    load(
        "population", AGES + oak + "Pine,2011,F,0-4,16\nPine,2011,F,5+,32\nPine,2011,F,unknown,5\n"
    )
    frame = Tables(office.country).population(office.north, 2011, "F")
    assert frame.fillna(-1).to_numpy().tolist() == [[0, 19], [5, 44], [-1, 5]]


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("Oak,2011,F,0-4,1\nOak,2011,F,10+,1", "Row 2: The next age group"),
        ("Oak,2011,F,0,1\nOak,2011,F,5,1\nOak,2011,F,15,1\nOak,2011,F,20,1", "Row 3: The next"),
        ("Oak,2011,F,0-4,1\nOak,2011,F,5-9,1", "Row 3: The highest age group must be open"),
        ("Oak,2011,F,5+,1", "must start at 0"),
        ("Oak,2011,F,0+,1\nOak,2011,F,0+,1", "Row 3: An earlier row"),
        ("Oak,2011,F,0+,-1", "cannot be negative"),
        ("Oak,2011,F,0-4,1\nOak,2011,F,5+,", "Row 3: The population is empty"),
        ("Oak,2011,F,0+,1\n,2011,M,0+,1", "Row 3: It names no area"),
        ("Oak,1700,F,0+,1", "Write the year in full"),
        ("Atlantis,2011,F,0+,1", "not known"),
        ("Oak,2011,F,0-4,40\nOak,2011,F,5+,60\nOak,2011,F,,100", "looks like a total"),
        ("Oak,2011,F,0+,50\nOak,2011,M,0+,50\nOak,2011,,0+,3", "less than its parts"),
    ],
)
def test_a_faulty_table_is_not_stored_in_part(load, rows, fault):
    assert fault in problems(load("population", AGES + rows))
    assert not TablePart.objects.exists()


def test_a_table_with_an_unknown_heading_is_shown_for_mapping(load):
    upload = load("births", "area,year,zz\nOak,1399,10\n")
    assert "births" in problems(upload)
    assert upload.layout["mapping"]["zz"] == ""


def test_deaths_between_censuses_and_migrants_are_found_by_census_years(office, load):
    load("deaths_by_age", "area,year1,year2,sex,age,deaths\nOak,1390,1395,F,0+,9\n")
    load("migrants", "area,year1,year2,sex,age,net_migrants\nOak,2011,2016,F,0+,-4\n")
    tables = Tables(office.country)
    assert tables.period_deaths(office.oak, 2011, 2016, "F")["deaths"].tolist() == [9]
    assert tables.migrants(office.oak, 1390, 1395, "F")["net_migrants"].tolist() == [-4]


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("women,ceb,surviving", "100,200,150"),
        ("women,ceb,dead", "100,200,50"),
        ("women,surviving,dead", "100,150,50"),
        ("mean_ceb,proportion_dead", "2,0.25"),
        ("mean_ceb,mean_surviving", "2,1.5"),
    ],
)
def test_all_five_forms_of_children_say_the_same(office, load, columns, cells):
    load("children", f"area,year,age,{columns}\nOak,2011,30-34,{cells}\n")
    row = Tables(office.country).children(office.oak, 2011).iloc[0].tolist()
    assert row == ([30, 100, 200, 150] if "women" in columns else [30, 2, 1.5])


def test_sons_and_daughters_share_their_mothers(office, load):
    rows = [f"{area},2011,{sex},30-34,100,90,80" for area in ("Oak", "Pine") for sex in "MF"]
    load("children", "\n".join(["area,year,sex,age,women,ceb,surviving", *rows]))
    row = Tables(office.country).children(office.north, 2011).iloc[0]
    assert row.tolist() == [30, 200, 360, 320]


def test_means_of_two_areas_are_not_added(office, load):
    rows = "Oak,2011,30-34,2,1.5\nPine,2011,30-34,2,1.5"
    load("children", "area,year,age,mean_ceb,mean_surviving\n" + rows)
    assert Tables(office.country).children(office.north, 2011) is None


def test_census_records_are_weighted_and_unusable_ones_kept_apart(office, load):
    women = ["30,50,2,2", "31,100,3,2", "34,50,0,0", "32,50,,", "33,7,99,99", "33,2,2,", "60,9,5,5"]
    content = "\n".join(["year,age,weight,ceb,surviving", *(f"2011,{row}" for row in women)])
    upload = load("microdata", content, area=office.oak)
    assert Tables(office.country).children(office.oak, 2011).iloc[0].to_dict() == {
        "age": 30, "women": 200, "ceb": 400, "surviving": 300,
        "women_blank": 50, "women_unusable": 9, "dead_unweighted": 1,
    }  # fmt: skip
    assert (upload.summary["accepted"], upload.summary["skipped"]) == (6, 1)


def test_outside_figures_of_different_publishers_stand_side_by_side(office, load):
    header = "label,area,year,indicator,value,low,high\n"
    load("outside", header + "Survey,C,2020,U5MR,14,12,17\n")
    load("outside", header + "Agency,C,2020,U5MR,13,,\n")
    figures = Tables(office.country).outside(office.country)
    assert {(f["label"], f["indicator"], f["value"], f["low"]) for f in figures} == {
        ("Survey", "under_five", 14, 12),
        ("Agency", "under_five", 13, None),
    }


def shapes(corner):
    geometry = {"type": "Polygon", "coordinates": [[[0, 0], [corner, 0], [1, 1], [0, 0]]]}
    features = [{"properties": p, "geometry": geometry} for p in ({"code": "N1"}, {"name": "Palm"})]
    return json.dumps({"type": "FeatureCollection", "features": features})


def test_boundaries_match_by_code_or_name_and_go_when_withdrawn(office, load):
    upload = load("boundaries", shapes(2))
    assert set(Area.objects.filter(boundary__type="Polygon")) == {office.oak, office.palm}
    withdraw_upload(by=office.admin, upload=upload)
    assert not Area.objects.filter(boundary__isnull=False).exists()


def test_boundaries_must_be_geojson_in_degrees(load):
    assert "longitude" in problems(load("boundaries", shapes(500_000)))
    assert "GeoJSON" in load("boundaries", "[1, 2").error["template"]


def test_irans_census_tables_load_as_published(office, load):
    load("population", reference("iran_adult/table1_population.csv").read_bytes())
    load("deaths_by_age", reference("iran_adult/table1_deaths.csv").read_bytes())
    tables, iran = Tables(office.country), office.country
    assert [each.year for each in tables.periods(iran, Table.POPULATION)] == [
        1996,
        2006,
        2011,
        2016,
    ]
    assert tables.population(iran, 1375, "F").iloc[0].tolist() == [0, 2_919_258]
    assert tables.period_deaths(iran, 1996, 2006, "F").iloc[0].tolist() == [0, 87_741]


def test_a_district_without_records_in_a_group_adds_nothing_to_it(office, load):
    rows = "Oak,2011,urban,30,2,2\nOak,2011,rural,20,1,1\nPine,2011,urban,30,3,2\n"
    load("microdata", "area,year,residence,age,ceb,surviving\n" + rows)
    tables = Tables(office.country)
    assert tables.children(office.north, 2011)[["age", "ceb"]].to_numpy().tolist() == [
        [20, 1],
        [30, 5],
    ]
    assert tables.children(office.north, 2011, residence="rural")["women"].tolist() == [1]
    assert tables.children(office.pine, 2011, residence="rural") is None


def test_each_sex_may_come_in_a_file_of_its_own(office, load):
    load("population", AGES + "Oak,2011,M,0+,3\n")
    women = load("population", AGES + "Oak,2011,F,0+,4\n")
    assert women.summary["parts"][0]["supersedes"] is None
    assert Tables(office.country).population(office.oak, 2011)["population"].tolist() == [7]


def test_a_later_table_of_one_sex_leaves_the_other_and_changes_the_total(office, load):
    first = load("births", "area,year,sex,births\nOak,1399,M,6\nOak,1399,F,4\nOak,1399,,10\n")
    later = load("births", "area,year,sex,births\nOak,1399,F,5\n")
    tables = Tables(office.country)
    assert [tables.births(office.oak, 1399, sex) for sex in ("M", "F", "both")] == [6, 5, 11]
    assert tables.uploads_used == {first.pk, later.pk}
    whole = load("births", "area,year,births\nOak,1399,12\n")
    assert TablePart.objects.current().get().upload == whole


def test_urban_and_rural_may_come_in_files_of_their_own(office, load):
    load("births", "area,year,residence,births\nOak,1399,urban,6\n")
    load("births", "area,year,residence,sex,births\nOak,1399,rural,M,1\nOak,1399,rural,F,2\n")
    assert Tables(office.country).births(office.oak, 1399) == 9
