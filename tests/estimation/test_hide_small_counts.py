"""A viewer who tries to get the counts under 5 back."""

import re

import numpy as np
import pytest
from django.urls import reverse
from python_calamine import CalamineWorkbook
from scipy.optimize import linprog

from estimation.methods.outcome import Chart, Column, Figure, Outcome, Series, Table
from estimation.methods.serialize import outcome_to_json
from estimation.models import AreaResult, MethodRecord
from estimation.reports import _veil
from estimation.reports._statistics import mortality
from estimation.reports.as_json import as_json
from estimation.reports.disclosure import disclose
from jobs.messages import message
from registry.models import Area, Source, User

LABEL = message("Deaths")


def all_that_a_viewer_gets(client, viewer, run, other):
    """Every page, download and API answer, without what names the run."""
    got = []
    for result in AreaResult.objects.filter(run=run).exclude(name="Pine"):
        area = {"area": result.area_id}
        pages = [
            client.get(reverse("area_detail", args=[result.area_id]), {"run": run.pk}),
            client.get(reverse("run_detail", args=[run.pk]), area),
            client.get(reverse("run_compare", args=[run.pk]), area | {"with": other.pk}),
        ]
        for page in pages:
            body = re.sub(r'href="[^"]*"|action="[^"]*"|<input[^>]*>', "", page.text)
            body = re.sub(r"<select.*?</select>|<dl class=\"facts\">.*?</dl>", "", body, flags=re.S)
            got.append(re.sub(r"[Rr]un \d+|\d\d:\d\d", "", body))
        got.append(as_json(disclose(viewer, result)) | {"run": None})
    lines = client.get(reverse("run_csv", args=[run.pk])).text.splitlines()
    return got + [line for line in lines if not line.startswith(("run,", "inputs,"))]


def test_worlds_that_differ_in_a_small_count_look_the_same(bench, office, client_of):
    """Whatever a viewer computes from one, they would compute from the other."""

    def world(rural_unregistered, rural_registered):
        rural = bench.cells(office.oak, 0, 0, rural_registered, residence="rural", months=[0])
        rural += bench.cells(office.oak, rural_unregistered, 0, 0, residence="rural", months=[0])
        urban = bench.cells(office.oak, 120, 0, 720) + bench.cells(office.pine, 360, 0, 540)
        return bench.run(urban + rural, area=office.north, publish=True)

    earlier = bench.run(publish=True)
    worlds = [world(1, 1), world(2, 0)]
    seen = [
        all_that_a_viewer_gets(client_of(office.viewer), office.viewer, w, earlier) for w in worlds
    ]
    assert seen[0] == seen[1]
    exact = [bench.shown(run, office.oak).groups("residence")[1].registered for run in worlds]
    assert exact == [1, 0]


def test_no_sum_across_areas_groups_and_runs_pins_down_a_small_count(bench, office):
    """The viewer's best attack by adding and subtracting is a linear program."""
    rng = np.random.default_rng(0)
    districts, ages = [office.oak, office.pine, office.palm], {"0": "0", "70-74": "60-74"}
    atoms = [(d, age, sex) for d in districts for age in ages for sex in "FM"]
    attacked = 0
    for _ in range(2):
        true = rng.choice([1, 2, 3, 4, 9, 23, 57, 131], len(atoms))
        rows, bounds = [], []
        # Each run is published again for one province, and once more with a death added.
        for area, added in ((office.country, 0), (office.north, 0), (office.country, 1)):
            counts = true + added * (np.arange(len(atoms)) == 0)
            cells = [
                cell
                for (district, age, sex), n in zip(atoms, counts.tolist(), strict=True)
                for cell in bench.cells(district, 0, 0, n, age_group=age, sex=sex, months=[1])
            ]
            run = bench.run(cells, area=area, publish=True)
            for place in Area.objects.within(area):
                shown = bench.shown(run, place, office.viewer)
                parts = (shown.headline, *shown.groups("age"), *shown.groups("sex"))
                registered = {part.group: part.registered for part in parts if part}
                for group in ("", *ages.values(), "F", "M"):
                    row = [place.contains(d) and group in ("", ages[a], sex) for d, a, sex in atoms]
                    n = registered.get(group, "<10")
                    low, high = (0, 7) if n == "<10" else (n - 2, n + 2)
                    rows.append(np.array(row, dtype=float))
                    bounds.append((low - added * row[0], high - added * row[0]))
        limits = {
            "A_ub": np.vstack([rows, -np.array(rows)]),
            "b_ub": [*(high for _, high in bounds), *(-low for low, _ in bounds)],
            "integrality": 1,
        }
        for target in [*np.eye(len(atoms)), *rows]:
            if 0 < target @ true < 5:
                least, most = linprog(target, **limits).fun, -linprog(-target, **limits).fun
                assert least <= target @ true <= most and most - least >= 1
                attacked += 1
    assert attacked > 10


def test_a_viewers_shares_come_from_the_rounded_counts_and_hold_the_true_interval(bench, office):
    run = bench.run(bench.cells(office.oak, 87, 17, 234), publish=True)
    seen, true = (bench.shown(run, office.oak, user) for user in (office.viewer, office.admin))
    assert (seen.headline.registered, seen.headline.total) == (250, 345)
    assert seen.completeness.value == 250 / 345
    assert seen.completeness.low <= true.completeness.low
    assert seen.completeness.high >= true.completeness.high


def test_both_downloads_hide_what_the_page_hides(bench, office, client_of, tmp_path):
    run = bench.run(bench.cells(office.oak, 3, 22, 301), area=office.oak, publish=True)
    for user, expected in ((office.viewer, ["<10", 20, 300]), (office.admin, [3, 22, 301])):
        (tmp_path / "r.xlsx").write_bytes(
            client_of(user).get(reverse("run_xlsx", args=[run.pk])).content
        )
        sheet = CalamineWorkbook.from_path(tmp_path / "r.xlsx").get_sheet_by_name(
            "Overlap of the lists"
        )
        assert [row[3] for row in sheet.to_python()[1:]] == expected
        text = client_of(user).get(reverse("run_csv", args=[run.pk])).text
        assert f"overlap,N1,Oak,Health,deaths,{expected[0]}\n" in text
        assert ("private-name.csv" in text) == user.is_administrator


def test_counts_in_warnings_are_hidden_but_years_are_not(bench, office):
    warning = message("%(count)s of %(rows)s in %(year)s", count=3, rows="1,234", year=1402)
    run = bench.run(warnings=[warning], publish=True)
    assert str(disclose(office.viewer, run).warnings[0]) == "<10 of 1,235 in 1402"
    assert str(disclose(office.oak_reviewer, run).warnings[0]) == "3 of 1,234 in 1402"


@pytest.mark.parametrize(("smallest", "rates_shown"), [(3, False), (None, False), (40, True)])
def test_a_methods_outcome_gives_no_count_away(office, smallest, rates_shown):
    count, rate = Column(LABEL, "count"), Column(LABEL, "precise")
    outcome = Outcome(
        {"deaths": [3, 41]},
        [Figure(LABEL, 44, "count"), Figure(LABEL, 0.8123456, "percent")],
        [
            Table(LABEL, [count], [[3], [41]]),
            Table(LABEL, [count, rate], [[3, 0.003], [41, 0.041]]),
            Table(LABEL, [rate], [[0.003], [0.041]]),
        ],
        [
            Chart(LABEL, LABEL, LABEL, [Series(LABEL, "line", [0, 5], values)], y_format=format)
            for values, format in (([3, 41], "count"), ([0.003, 0.041], "precise"))
        ],
    )
    record = MethodRecord(
        slug="ggb", title=LABEL.to_json(), outcome=outcome_to_json(outcome), smallest_count=smallest
    )
    seen = disclose(office.viewer, record).outcome
    assert seen.values == {}
    assert [figure.value for figure in seen.figures] == [45, 0.812]
    assert [t.rows for t in seen.tables] == [[["<10"], [40]], *[[[0.003], [0.041]]] * rates_shown]
    assert [c.series[0].y for c in seen.charts] == [[None, 40], *[[0.003, 0.041]] * rates_shown]
    assert disclose(office.admin, record).outcome == outcome


def test_an_option_that_another_method_gave_has_no_more_digits_than_its_figure():
    options = {"adult_completeness": 0.7990603984, "5q0": 0.0188796631, "ages": "30-74"}
    record = MethodRecord(slug="life-table", title=LABEL.to_json(), options=options)
    seen, true = (disclose(User(role=r), record).options for r in ("viewer", "administrator"))
    assert seen == {"adult_completeness": 0.799, "5q0": 0.01888, "ages": "30-74"}
    assert true == options


def test_a_small_group_cannot_be_told_from_an_empty_one(bench, office):
    infants = bench.cells(office.oak, 1, 0, 0, age_group="0")
    run = bench.run(bench.usual() + infants, publish=True)
    seen, true = (bench.shown(run, office.oak, user) for user in (office.viewer, office.admin))
    assert [group.group for group in true.groups("age")] == ["0", "60-74"]
    assert [group.group for group in seen.groups("age")] == ["60-74"]
    assert seen.children("infant") is None


def as_a_viewer_gets(bench, office, cells):
    run = bench.run(cells, area=office.oak, publish=True)
    return as_json(bench.shown(run, office.oak, office.viewer)) | {"run": None}


@pytest.mark.parametrize(
    "worlds",
    [
        # An estimate needs 7 deaths in both lists, so one beside "<10" would say exactly 7.
        [(40, 30, 7), (40, 30, 6), (40, 30, 0)],
        # Each death in civil registration alone adds over four to the upper limit.
        [(360, 0, 540), (360, 3, 540), (360, 7, 540)],
        [(0, 60, 540), (7, 60, 540)],
        [(0, 0, 0), (1, 0, 0), (3, 4, 7)],
    ],
)
def test_no_hidden_count_of_the_overlap_changes_what_a_viewer_gets(bench, office, worlds):
    bench.births(Oak=21850)
    elsewhere = bench.cells(office.palm, 90, 40, 360, age_group="0")
    seen = [
        as_a_viewer_gets(bench, office, elsewhere + bench.cells(office.oak, *each, age_group="0"))
        for each in worlds
    ]
    assert seen == [seen[0]] * len(seen)


def test_deaths_by_age_do_not_repeat_an_estimate_that_a_group_withholds(bench, office):
    """Each infant in civil registration alone adds about five to the infants' estimate."""

    def infants(civil_only):
        cells = bench.cells(office.oak, 200, civil_only, 40, age_group="0", months=[0])
        cells += bench.cells(office.oak, 300, 200, 3000, months=[0])
        run = bench.run(cells, area=office.oak, publish=True)
        return [
            mortality.values(bench.shown(run, office.oak, user))["sexes"]["F"]["deaths_by_age"]
            for user in (office.admin, office.viewer)
        ]

    (exact, seen), (other_exact, other_seen) = infants(3), infants(7)
    assert other_exact[0]["estimated"] - exact[0]["estimated"] > 15
    assert seen[0]["estimated"] == other_seen[0]["estimated"] == 270  # 245 * (240 + 24.4) / 240
    assert seen[15]["estimated"] == pytest.approx(exact[15]["estimated"], abs=2.5)


@pytest.mark.parametrize(("total", "all_ages", "aged_one"), [(150, 150, 90), (None, 125, 75)])
def test_deaths_by_age_follow_a_veiled_sex_and_hide_what_the_lists_hide(total, all_ages, aged_one):
    own = {"seen": {"all": 100, "by_age": ["<10", 60]}, "estimated": {"all": 0, "by_age": [10, 0]}}
    groups = {
        "age": [{"group": "1-4", "overlap": [20, 20, 20]}],
        "sex": [{"group": "F", "overlap": [50, "<10", 50], "seen": 100, "total": total}],
    }
    shown = _veil.veiled_by_age({"F": own}, groups, {"seen": 400, "total": 500})
    assert shown["F"]["estimated"] == {"all": all_ages, "by_age": ["<10", aged_one]}


@pytest.mark.parametrize(
    "counts", [(360, 7, 540), (360, 0, 540), (0, 0, 60), (7, 7, 58), (3, 90, 9)]
)
def test_a_viewers_range_holds_the_true_one_where_a_count_is_hidden(bench, office, counts):
    run = bench.run(bench.cells(office.oak, *counts), area=office.oak, publish=True)
    seen, true = (bench.shown(run, office.oak, u).headline for u in (office.viewer, office.admin))
    assert seen.plausible_low - 2.5 <= true.plausible_low <= true.total
    assert true.plausible_high <= seen.plausible_high + 2.5
    assert seen.completeness.limits[0] <= true.completeness.limits[0]
    assert seen.completeness.limits[1] >= true.completeness.limits[1]
    assert seen.verdict(0.8) == true.verdict(0.8)


def test_no_method_shows_that_a_district_has_a_few_deaths(bench, office):
    burials = Source.objects.create(slug="burials", name="Burials", kind="other")
    many = dict.fromkeys(("001", "010", "011", "100", "101", "110", "111"), 30)
    cells = bench.patterns(office.oak, many, recovered="000")
    cells += bench.patterns(office.pine, {"111": 1, "100": 1}, recovered="000")
    bench.run(cells, sources=[office.health, office.civil, burials], publish=True)

    def slugs(user, area):
        return set(MethodRecord.objects.visible_to(user).filter(area=area).values_list("slug"))

    assert slugs(office.admin, office.pine) > slugs(office.admin, office.palm)
    assert slugs(office.viewer, office.pine) == slugs(office.viewer, office.palm)
    assert ("log-linear",) in slugs(office.viewer, office.oak)
