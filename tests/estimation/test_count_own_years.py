"""A site's own calendar, and a year that starts on another day than the first."""

from datetime import date, timedelta

import pytest
from django.urls import reverse

from estimation.inputs.stored import Stored
from estimation.methods.adult.period import deaths_between
from estimation.models import AreaResult
from estimation.reports.as_json import _row_json
from estimation.reports.readiness import readiness
from linkage.tallies import tallies_of
from registry.models import ErasedYear, Notification, Site
from registry.reading.calendars import format_date
from registry.tables import Tables

CONVENTIONS = {"language": "en", "time_zone": "UTC", "id_rule": "none", "target_percent": 80}


@pytest.fixture
def count_in(office, client_of):
    def save(calendar, year_starts=""):
        given = CONVENTIONS | {"calendar": calendar, "year_starts": year_starts}
        return client_of(office.admin).post(reverse("setup_conventions"), given)

    return save


def send_days(bench, days, calendar="gregorian"):
    rows = "".join(
        f"{7000000 + 37 * n},{format_date(day, calendar)},{40 + n % 50},Oak\n"
        for n, day in enumerate(days)
    )
    for source in (bench.office.health, bench.office.civil):
        text = f"national_id,death_date,age,district\n{rows}"
        bench.send(text, source=source, choices={"calendar": calendar})


@pytest.mark.parametrize(
    ("calendar", "start", "year", "first", "label", "months"),
    [
        ("gregorian", "07-01", 2022, date(2022, 7, 1), "2022/23", ["July", "August"]),
        ("ethiopian", "11-01", 2014, date(2022, 7, 8), "2014/15", ["Hamle", "Nehase and Pagume"]),
    ],
)
def test_a_run_counts_the_days_of_the_sites_year(
    bench, count_in, client_of, calendar, start, year, first, label, months
):
    office = bench.office
    send_days(bench, [first + timedelta(n) for n in (-1, *range(0, 365, 7), 365)], calendar)
    count_in(calendar, start)  # after the lists were stored
    delivered = readiness(office.country, year, Site.current().calendar)
    assert delivered["totals"] == [53, 53]
    assert [str(name) for name, _ in delivered["months"][:2]] == months
    run = bench.finish(bench.start(year=year))
    by_month = tallies_of(run.linkage).counts.groupby("month")["deaths"].sum()
    assert list(by_month) == [counts[0] for _, counts in delivered["months"]]
    client = client_of(office.admin)
    assert label in client.get(run.get_absolute_url()).text
    assert label in client.get(reverse("area_detail", args=[office.oak.pk])).text
    shown = client.get(f"/api/v1/runs/{run.pk}/").json()
    assert (shown["calendar"], shown["year_starts"], shown["year_label"]) == (
        calendar,
        start,
        label,
    )


def test_births_loaded_for_other_days_are_not_used(bench, count_in):
    country = bench.office.country
    count_in("gregorian")
    bench.births(2022, Testland=500)
    count_in("gregorian", "07-01")
    assert Tables(country, Site.current().calendar).births(country, 2022) is None
    bench.births(2022, Testland=510)
    assert Tables(country, Site.current().calendar).births(country, 2022) == 510


def test_an_ethiopian_site_is_asked_for_the_calendar_of_a_census(bench, count_in):
    count_in("ethiopian")
    table = "year,age,sex,population\n1999,0,F,50\n1999,5+,F,400\n"
    upload = bench.send(table, kind="population", drain=False)
    bench.work()
    upload.refresh_from_db()
    assert [question["key"] for question in upload.questions] == ["calendar.year"]
    answered = bench.send(table + "\n", kind="population", choices={"calendar.year": "ethiopian"})
    assert answered.parts.get().period == "2007"
    table = "year1,year2,age,sex,deaths\n1987,1999,0,F,5\n1987,1999,5+,F,40\n"
    between = bench.send(table, kind="deaths_by_age", choices={"calendar.year1": "ethiopian"})
    assert between.parts.get().period == "1995-2007"


def test_an_offices_calendar_is_remembered(bench, count_in):
    count_in("ethiopian")
    source = bench.office.health
    answer = {"calendar.death_date": "ethiopian"}
    bench.send("surname,dod\nAmes,2014-04-12\n", source=source, choices=answer)
    later = bench.send("surname,dod\nBell,2014-09-25\n", source=source)
    assert later.notifications.get().death_date == "2022-06-02"


def test_a_correction_is_typed_in_the_sites_calendar(bench, count_in, client_of):
    count_in("ethiopian")
    text = "last_name,dob (GC),dod (EC),district\nAmes,1950-01-02,2014-04-12,Oak\n"
    bench.send(text, source=bench.office.health)
    client = client_of(bench.office.admin)
    address = reverse("record_correct", args=[Notification.objects.get().pk])
    form = client.get(address).context["form"].initial
    assert form["death_date"] == "2014/04/12"
    client.post(address, form | {"death_date": "2014/13/03"})
    record = Notification.objects.current().get()
    assert (record.birth_date, record.death_date) == ("1950-01-02", "2022-09-08")


def test_the_days_of_an_erased_year_cannot_change(office, count_in):
    count_in("gregorian")
    ErasedYear.objects.create(country=office.country, year=2020)
    assert "can no longer change" in count_in("gregorian", "07-01").text
    assert Site.current().calendar == "gregorian"


def test_rates_from_lunar_years_are_per_solar_year(bench, count_in):
    one_a_day = {year: [354.367] for year in range(1430, 1444)}
    deaths, years, _ = deaths_between(one_a_day, date(2010, 4, 1), date(2020, 4, 1), "lunar_hijri")
    assert (deaths[0], years) == pytest.approx((3653, 10), rel=1e-3)
    count_in("lunar_hijri")
    bench.send("year,age,sex,deaths\n1440,0,F,5\n1440,5+,F,40\n", kind="deaths_by_age")
    stored = Stored(bench.office.country, 1440, {}, calendar="lunar_hijri")
    assert stored.deaths(1440, "female").length == pytest.approx(0.970, abs=1e-3)


def test_a_lunar_years_crude_rate_is_per_solar_year(bench, count_in):
    oak = bench.office.oak
    count_in("lunar_hijri")
    table = "area,year,age,population\nOak,1440,0,2000\nOak,1440,1-4,8000\nOak,1440,5+,90000\n"
    bench.send(table, kind="population", choices={"calendar": "lunar_hijri"})
    run = bench.run(bench.cells(oak, 80, 180, 720), year=1440)
    result = _row_json(bench.office.admin, AreaResult.objects.get(run=run, area=oak))
    both = result["mortality"]["sexes"]["both"]
    assert both["population"] == 100_000
    rate = both["crude_rate"]["corrected"]["value"]
    assert rate == pytest.approx(result["deaths"]["total"] / 100_000 * 365.2425 / 354.367, rel=1e-4)
