import pytest

from jobs import attempts
from jobs.messages import Message
from jobs.models import Job
from linkage import linking
from linkage.freshness import is_outdated, years_with_deaths
from linkage.models import Case, Death, Linkage, Member
from linkage.tallies import tallies_of
from registry.models import Source


def warned(linkage):
    return " ".join(str(Message.from_json(each)) for each in linkage.warnings)


def test_deaths_are_counted_by_the_sources_that_hold_them(desk, office):
    duplicate = desk.person(3, record_id="again")
    desk.lists([*desk.people(range(30)), duplicate], desk.people(range(10, 35)))
    linkage = desk.link()
    assert desk.patterns(linkage) == {"10": 10, "11": 20, "01": 5}
    tallies = tallies_of(linkage)
    assert tallies.sources == [office.health.pk, office.civil.pk]
    assert tallies.rows[["rows", "duplicates"]].to_numpy().tolist() == [[31, 1], [25, 0]]
    assert Death.objects.of(linkage).count() == 35
    assert Member.objects.of(linkage).count() == 56


def test_a_third_source_adds_a_digit(desk):
    desk.lists(desk.people(range(20)), desk.people(range(10, 30)))
    desk.store(
        Source.objects.create(slug="b", name="Burials", kind="other"), desk.people([0, 15, 40])
    )
    expected = {"100": 9, "101": 1, "110": 9, "111": 1, "010": 10, "001": 1}
    assert desk.patterns(desk.link()) == expected


def test_records_in_different_districts_are_one_death_in_the_health_lists_district(desk, office):
    desk.lists(desk.people(range(20)), [*desk.people(range(19)), desk.person(19, area=office.palm)])
    assert desk.patterns(desk.link(), "area") == {(office.oak.pk, "11"): 20}


def test_a_death_at_the_turn_of_the_year_is_matched_and_counted_once(desk, office):
    desk.lists(
        [*desk.people(range(20)), desk.person(50, death_date="2023-12-31")], desk.people(range(20))
    )
    later = desk.people(range(60, 80), death_date="2024-06-01")
    desk.lists(later, [*later, desk.person(50, death_date="2024-01-01")])
    assert desk.patterns(desk.link(2023)) == {"11": 21}
    assert desk.patterns(desk.link(2024)) == {"11": 20}
    assert years_with_deaths(office.country, "gregorian") == [2024, 2023]


def test_a_gap_is_not_filled_from_the_other_list(desk):
    desk.lists([*desk.people(range(1, 20)), desk.person(0, residence="")], desk.people(range(20)))
    assert desk.patterns(desk.link(), "residence") == {("urban", "11"): 19, ("unknown", "11"): 1}


def test_deaths_are_not_split_by_a_field_that_one_list_lacks(desk):
    desk.lists(desk.people(range(20)), desk.people(range(10, 30), residence=""))
    linkage = desk.link()
    assert set(tallies_of(linkage).counts["residence"]) == {"unknown"}
    assert "Civil give no urban or rural" in warned(linkage)


@pytest.mark.parametrize(
    ("said", "group"),
    [
        ({"birth_date": "2022-06-16"}, "0"),
        ({"birth_date": "2022-06-15"}, "1-4"),
        ({"birth_date": "2023"}, "0"),
        ({"birth_date": "1938", "age": 85, "age_unit": "year"}, "85+"),
        ({"birth_date": "", "age": 60, "age_unit": "month"}, "5-9"),
        ({"birth_date": "", "age": 300, "age_unit": "day"}, "0"),
        ({"birth_date": "2024-01-01"}, "unknown"),
        ({"birth_date": ""}, "unknown"),
    ],
)
def test_age_comes_from_the_dates_or_as_stated(desk, office, said, group):
    desk.store(office.health, [desk.person(1, death_date="2023-06-15", **said)])
    assert desk.patterns(desk.link(), "age_group", "month") == {(group, 6, "1"): 1}


def test_stillbirths_are_left_out(desk):
    stillborn = desk.person(50, stillbirth=True)
    desk.lists([*desk.people(range(10)), stillborn], [*desk.people(range(10)), desk.person(50)])
    linkage = desk.link()
    assert desk.patterns(linkage) == {"11": 10}
    assert linkage.summary["stillbirths"] == 1


def test_an_undated_death_takes_its_lists_year_or_is_reported(desk, office):
    desk.lists([*desk.people(range(20)), desk.person(50, death_date="")], desk.people(range(20)))
    desk.store(office.civil, desk.people([60, 61], death_date=""))
    linkage = desk.link()
    assert desk.patterns(linkage) == {"11": 20, "10": 1}
    assert "their registration: 1." in warned(linkage)
    assert "nothing shows their year: 2." in warned(linkage)


def test_delays_run_from_death_to_registration(desk, office):
    rows = desk.people(range(3), death_date="2023-03-01", registration_date="2023-03-11")
    desk.store(office.civil, [*rows, desk.person(9)])
    tallies = tallies_of(desk.link())
    assert tallies.delays.to_numpy().tolist() == [[office.oak.pk, office.civil.pk, 10, 1, 0, 3]]
    assert tallies.cut_off == 31 + 28 + 10


def test_causes_are_tallied_as_codes_and_early_deaths_by_their_age_in_days(desk, office):
    born = {"death_date": "2023-03-01", "birth_date": "2023-02-02"}
    health = [
        desk.person(1, cause="stroke at home", **born),
        desk.person(2, cause="p07.3", **born | {"birth_date": "2023-02-01"}),
        desk.person(3, cause="old Mr Karimi's illness", birth_date="", age=0, age_unit="year"),
        desk.person(4, cause="P95", stillbirth=True),
        desk.person(5, birth_date="", age=5, age_unit="hour"),
    ]
    others = desk.people(range(10, 30))
    desk.lists([*health, *others], [desk.person(1, cause="I64", **born), *others])
    tallies = tallies_of(desk.link())
    causes = tallies.causes.groupby("cause")["deaths"].sum().to_dict()
    assert causes == {"": 21, "?": 1, "I64": 1, "P073": 1}
    assert tallies.early[["stage", "pattern", "deaths"]].to_numpy().tolist() == [
        ["infant", "10", 1],
        ["neonatal", "10", 1],
        ["neonatal", "11", 1],
        ["postneonatal", "10", 1],
        ["stillbirth", "10", 1],
    ]


def test_an_unchanged_year_is_not_linked_again(desk):
    desk.lists(desk.people(range(10)), desk.people(range(10)))
    assert desk.link() == desk.link()


def test_a_new_list_outdates_only_its_own_area_and_year(desk, office):
    desk.lists(desk.people(range(10)), desk.people(range(10)))
    linkage = desk.link()
    desk.store(office.civil, [desk.person(20, death_date="2024-01-02")])
    assert not is_outdated(linkage)
    late = desk.store(office.civil, [desk.person(21, area=office.palm)])
    areas = (office.country, office.south, office.palm, office.north)
    assert [is_outdated(linkage, area) for area in areas] == [True, True, True, False]
    desk.set_status(late, "withdrawn")
    assert not is_outdated(linkage)


def test_a_correction_into_another_year_takes_the_death_with_it(desk, office):
    desk.store(office.health, desk.people(range(10)))
    linkage = desk.link()
    old = desk.record(office.health, 1)
    desk.store(
        office.health, [desk.person(1, death_date="2021-06-01", supersedes=old, original=old)]
    )
    assert is_outdated(linkage)
    assert desk.patterns(desk.link()) == {"1": 9}


def test_superseded_deaths_are_pruned_unless_kept_and_tallies_stay(desk, office):
    linkages = []
    for number in range(3):
        desk.store(office.health, [desk.person(number)])
        linkages.append(desk.link())
        linkages[0].keep()
    assert [Member.objects.of(each).count() for each in linkages] == [1, 0, 3]
    assert [Death.objects.of(each).count() for each in linkages] == [1, 0, 3]
    assert desk.patterns(linkages[1]) == {"1": 2}


@pytest.mark.parametrize("step", ["linking.reveal", "linking.Casework.update"])
def test_a_crash_shows_nothing_half_made_and_the_next_attempt_mends_it(
    desk, office, monkeypatch, step
):
    desk.lists(desk.people(range(12)), desk.people(range(10)))
    with monkeypatch.context() as patch:
        patch.setattr(f"linkage.{step}", lambda *_: 1 / 0)
        attempts.perform(desk.queue_link().pk)
    assert Death.objects.visible_to(office.admin).count() == (0 if "reveal" in step else 12)
    Job.objects.filter(status="failed").delete()
    desk.link()
    assert (Death.objects.count(), Case.objects.count()) == (12, 2)


def test_a_year_with_no_deaths_is_refused(desk, office):
    desk.store(office.health, [desk.person(1, death_date="2024-01-02")])
    attempt = attempts.claim(desk.queue_link().pk)
    for year in (2020, 2023):
        with pytest.raises(linking.Refusal, match=f"No deaths of {year}"):
            linking.link_year(attempt, country=office.country, year=year, calendar="gregorian")


def test_withdrawing_every_list_empties_the_year(desk):
    uploads = desk.lists(desk.people(range(12)), desk.people(range(10)))
    desk.link()
    for upload in uploads:
        desk.set_status(upload, "withdrawn")
    assert desk.patterns(desk.link()) == {}
    assert not Case.objects.exists()
    assert Linkage.objects.current().count() == 1


def test_disputed_districts_and_deaths_dated_in_other_years_are_counted(desk, office):
    agreed = desk.people(range(30))
    health = [*desk.people([40, 41, 42]), *desk.people([50, 51], death_date="2021-05-05")]
    civil = [*desk.people([40, 41], area=office.palm), desk.person(42, area=office.north)]
    desk.lists(agreed + health, agreed + civil)
    linkage = desk.link()
    assert tallies_of(linkage).disputed.values.tolist() == [[office.oak.pk, office.palm.pk, 2]]
    strays = [each for each in linkage.warnings if "in another year" in each["template"]]
    assert [each["params"] for each in strays] == [{"count": 2}]


def test_stray_dates_count_in_the_year_if_the_other_list_shows_them_to_be_wrong(desk):
    agreed, strays = desk.people(range(150)), range(200, 212)
    health = [*agreed, *desk.people([*strays, 300], death_date="2024-01-09")]
    late = desk.people(range(400, 412), death_date="2022-12-20")
    desk.lists(health, [*agreed, *desk.people(strays, death_date="2023-12-28"), *late])
    linkage = desk.link()
    assert desk.patterns(linkage) == {"11": 162, "10": 1}
    assert "though its lists date them in another: 13." in warned(linkage)
    assert "date them in another year: 12." in warned(linkage)
    assert not linkage.summary["placed_without_date"]

    desk.store(desk.office.health, desk.people(range(500, 505), death_date="2024-01-20"))
    assert desk.patterns(desk.link()) == {"11": 150}
