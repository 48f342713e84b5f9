import pytest

from estimation._labels import DIMENSIONS
from estimation.models import MethodRecord
from estimation.reports.checks import sensitivity
from estimation.running.capture import Capture
from registry.models import Source

AREAS = ("country", "north", "south", "oak", "pine")


def warnings(shown):
    return " ".join(map(str, shown.warnings))


def test_tabriz_infants_give_the_published_total_and_rate(bench, office):
    bench.births(Oak=21850)
    run = bench.run(bench.cells(office.oak, 46, 17, 209, age_group="0"), area=office.oak)
    oak = bench.shown(run, office.oak)
    assert oak.headline.total == pytest.approx(275.72, abs=0.005)
    assert oak.headline.low == 272
    assert oak.headline.high == pytest.approx(280.43, abs=1)
    assert [each["completeness"].value for each in oak.lists] == pytest.approx(
        [0.9248, 0.8197], abs=5e-5
    )
    assert 1000 * oak.rate("infant").value == pytest.approx(12.62, abs=0.005)
    assert oak.checks["chao"] == pytest.approx(276.75, abs=0.005)
    assert [each["deaths"] for each in oak.overlap] == [46, 17, 209]


def test_tabriz_under_five_is_estimated_by_age_with_the_pooled_total_beside_it(bench, office):
    bench.births(Oak=21850)
    infants = bench.cells(office.oak, 46, 17, 209, age_group="0")
    run = bench.run(infants + bench.cells(office.oak, 41, 0, 25, age_group="1-4"))
    oak = bench.shown(run, office.oak)
    assert oak.headline.total == pytest.approx(275.72 + 66, abs=0.005)
    assert oak.rate("under_five").value == pytest.approx(oak.headline.total / 21850)
    assert oak.checks["pooled"] == pytest.approx(344.29, abs=0.005)


def test_the_dependence_range_multiplies_the_missed_deaths(bench, office):
    run = bench.run(bench.cells(office.oak, 87, 17, 234))
    totals = sensitivity(bench.shown(run, office.oak)).charts[0].series[0].y
    assert totals == pytest.approx([341.15, 344.29, 350.59, 369.47, 400.94], abs=0.005)


def test_areas_and_groups_add_up_to_their_whole(bench, office):
    men = {"sex": "M", "residence": "rural", "age_group": "0"}
    run = bench.run(bench.usual() + bench.cells(office.oak, 70, 50, 130, **men))
    total = {name: bench.shown(run, getattr(office, name)).headline.total for name in AREAS}
    assert total["north"] == pytest.approx(total["oak"] + total["pine"])
    assert total["country"] == pytest.approx(total["north"] + total["south"])
    country = bench.shown(run, office.country)
    for dimension in DIMENSIONS:
        assert sum(g.total for g in country.groups(dimension)) == pytest.approx(total["country"])


def test_a_districts_own_run_gives_the_figures_of_the_national_run(bench, office):
    national, own = bench.run(), bench.run(area=office.pine)
    assert bench.shown(own, office.pine).headline == bench.shown(national, office.pine).headline
    assert own.arearesult_set.count() == 1


def test_recovered_registrations_change_neither_total_nor_completeness(bench, office):
    before = bench.shown(bench.run(bench.cells(office.oak, 200, 100, 600)), office.oak).headline
    chased = bench.cells(office.oak, 150, 0, 0, recovered="01")
    after = bench.shown(bench.run(bench.cells(office.oak, 50, 100, 600) + chased), office.oak)
    assert after.headline.total == pytest.approx(before.total)
    assert after.completeness.value == pytest.approx(before.completeness.value)
    assert after.headline.recovered == 150
    assert after.headline.unregistered == pytest.approx(before.unregistered - 150)
    assert after.headline.with_recovered.value == pytest.approx(850 / before.total)


def test_undecided_pairs_give_both_totals_and_widen_the_interval(bench, office):
    def links(change, alternative):
        rows = bench.cells(office.oak, 1, 1, 1, months=[1])
        signs = {"10": -1, "01": -1, "11": 1}
        return [
            r | {"deaths": change * signs[r["pattern"]], "alternative": alternative} for r in rows
        ]

    cells = bench.cells(office.oak, 87, 17, 234, months=[1])
    sure = bench.shown(bench.run(cells), office.oak)
    doubts = [*links(5, "accepted"), *links(-5, "rejected"), *links(4, "0"), *links(-4, "1")]
    unsure = bench.shown(bench.run(cells, differences=doubts), office.oak)
    assert unsure.checks["if_accepted"] == pytest.approx(337.10, abs=0.005)
    assert unsure.checks["if_rejected"] == pytest.approx(351.80, abs=0.005)
    assert unsure.headline.high > sure.headline.high + 5
    assert "337 if all are accepted and 352 if all are rejected" in warnings(unsure)


def test_too_little_overlap_gives_a_reason_and_no_number(bench, office):
    run = bench.run(bench.cells(office.oak, 80, 180, 720) + bench.cells(office.pine, 3, 2, 4))
    pine = bench.shown(run, office.pine)
    assert (pine.headline.total, pine.headline.low, pine.completeness) == (None, None, None)
    assert "Too little data" in str(pine.reason)
    assert bench.shown(run, office.north).headline.seen == 989
    merged = MethodRecord.objects.get(run=run, slug="capture-strata")
    assert merged.outcome["tables"][0]["rows"][0][0] == "Pine"


def test_one_list_alone_gives_its_counts_and_says_what_is_needed(bench, office):
    cells = bench.patterns(office.oak, {"1": 120}, recovered="0")
    run = bench.run(cells, sources=[office.civil])
    oak = bench.shown(run, office.oak)
    assert (oak.headline.registered, oak.headline.total) == (120, None)
    assert "needs the death lists of two sources" in str(oak.reason)
    assert run.warnings[0]["params"]["source"] == "Health"


def test_without_civil_registration_nothing_is_called_unregistered(bench, office):
    burials = Source.objects.create(slug="burials", name="Burials", kind="other")
    oak = bench.shown(bench.run(sources=[office.health, burials]), office.oak)
    assert oak.headline.total == pytest.approx(1000, abs=0.1)
    assert (oak.completeness, oak.headline.unregistered) == (None, None)


def test_three_lists_add_every_log_linear_model(bench, office):
    burials = Source.objects.create(slug="burials", name="Burials", kind="other")
    hepatitis = {"001": 63, "010": 55, "011": 18, "100": 69, "101": 17, "110": 21, "111": 28}
    cells = bench.patterns(office.oak, hepatitis, recovered="000")
    run = bench.run(cells, sources=[office.health, office.civil, burials], area=office.oak)
    models = MethodRecord.objects.get(run=run, slug="log-linear").outcome["values"]["models"]
    assert [models[0]["estimate"], models[-1]["estimate"]] == pytest.approx(
        [388.48, 1312.76], abs=0.01
    )
    # Civil registration against the other two together.
    assert bench.shown(run, office.oak).headline.total == pytest.approx(271 + 149 * 55 / 68)


def test_months_that_a_source_left_out_are_named_and_not_called_undercount(bench, office):
    delivered = bench.cells(office.oak, 60, 135, 540, months=range(1, 10))
    late = bench.cells(office.oak, 200, 0, 2, months=range(10, 13))
    run = bench.run(delivered + late + bench.cells(office.palm, 90, 40, 360))
    oak = bench.shown(run, office.oak)
    assert "Civil has no or almost no deaths here for Dey to Esfand" in warnings(oak)
    assert oak.headline.verdict(0.8) == "gaps"
    assert "some or all months in Oak" in warnings(bench.shown(run, office.country))
    assert bench.shown(run, office.palm).warnings == []


def test_a_district_that_sent_nothing_does_not_let_its_province_be_called_below_target(
    bench, office
):
    run = bench.run(bench.cells(office.oak, 80, 180, 720) + bench.cells(office.pine, 400, 0, 0))
    assert bench.shown(run, office.pine).headline.total is None
    north = bench.shown(run, office.north)
    assert north.headline.verdict(0.8) == "gaps"
    assert "the total is too low" in warnings(north)


def test_a_small_district_has_no_gaps_by_chance(bench, office):
    run = bench.run(bench.usual()[:36] + bench.cells(office.pine, 2, 2, 8, months=[2, 5, 6, 9, 12]))
    assert "almost no deaths" not in warnings(bench.shown(run, office.pine))


@pytest.mark.parametrize("covered", ["half the year", "one district"])
def test_no_rate_divides_part_of_the_deaths_by_all_the_births(bench, office, covered):
    bench.births(Oak=20000, Pine=20000)
    if covered == "one district":
        cells = bench.cells(office.oak, 46, 17, 209, age_group="0")
    else:
        half = {"age_group": "0", "months": range(1, 7)}
        cells = [c for a in (office.oak, office.pine) for c in bench.cells(a, 46, 17, 209, **half)]
    north = bench.shown(bench.run(cells), office.north)
    assert north.rate("infant") is None
    assert "No rates per 1,000 births" in warnings(north)


def test_a_fact_that_one_list_leaves_out_is_not_broken_down(bench, office):
    """Otherwise every death known to be urban would seem to be registered."""
    cells = bench.cells(office.oak, 0, 180, 720) + bench.cells(
        office.oak, 80, 0, 0, residence="unknown"
    )
    oak = bench.shown(bench.run(cells), office.oak)
    assert [group.completeness for group in oak.groups("residence")] == [None, None]
    assert "cannot be compared: Urban or rural" in warnings(oak)
    neither = bench.cells(office.oak, 80, 180, 720, residence="unknown")
    assert bench.shown(bench.run(neither), office.oak).warnings == []


def test_one_areas_failure_leaves_the_others(bench, office, monkeypatch):
    details = Capture.details
    monkeypatch.setattr(
        Capture, "details", lambda self, pk: 1 / 0 if pk == office.pine.pk else details(self, pk)
    )
    run = bench.run()
    assert "ZeroDivisionError" in str(bench.shown(run, office.pine).reason)
    assert bench.shown(run, office.oak).completeness.value == pytest.approx(0.9, abs=0.001)


def test_delays_are_those_of_civil_registration(bench, office):
    civil, health, oak = office.civil.pk, office.health.pk, office.oak.pk
    delays = [(oak, civil, 7, 60), (oak, civil, 8, 30), (oak, civil, 366, 10), (oak, health, 1, 99)]
    shown = bench.shown(bench.run(delays=delays), office.country)
    assert [each["deaths"] for each in shown.delay] == [60, 30, 0, 0, 10]
    assert shown.delay[0]["share"].value == 0.6


def test_synthetic_lists_give_an_interval_around_their_true_total(bench, office):
    bench.send_lists(600)
    deaths = bench.shown(bench.finish(bench.start()), office.oak).headline
    assert deaths.low <= 600 <= deaths.high < deaths.low + 40
