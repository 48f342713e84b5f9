from dataclasses import replace
from types import SimpleNamespace

from estimation.methods._grades import grave
from estimation.methods.outcome import Figure
from estimation.reports._disclosed import DisclosedMethod
from estimation.reports.outline import outline
from estimation.reports.side_by_side import other_results
from jobs.messages import Message

MIGRATION, HEAPING = Message("Migration.", {}), Message("Heaping.", {})


def result(slug, period, *warnings):
    outcome = SimpleNamespace(figures=[Figure(Message("Share", {}), 0.8, "percent")])
    outcome.warnings = list(warnings)
    title = Message(f"{slug} {period}", {})
    return DisclosedMethod(
        1, slug, "adult", period, title, None, period, {}, [], outcome, None, None
    )


def outline_of(leader, *others, deaths=None):
    empty = {"ranking": None, "deaths": deaths, "most_missed": []}
    headline = [(leader, leader.figure)]
    return outline(empty | {"methods": [leader, *others], "census_headline": headline})


def test_every_result_stands_once_either_in_full_or_folded_under_its_method():
    leader, earlier = result("seg", "2011-2016"), result("seg", "2006-2011")
    rivals = [result("ggb", "2011-2016"), result("ggb", "2006-2011")]
    found = outline_of(leader, earlier, *rivals)
    assert found["leading"] == [leader]
    assert found["folded"] == [[earlier], rivals]
    beside_lists = outline_of(leader, earlier, deaths=SimpleNamespace(completeness=0.8))
    assert (beside_lists["leading"], beside_lists["folded"]) == ([], [[leader, earlier]])


def test_a_warning_that_folded_results_share_is_printed_once_with_all_their_names():
    first, second = result("ggb", "2016", MIGRATION), result("ggb", "2011", MIGRATION, HEAPING)
    found = outline_of(result("seg", "2016"), first, second)
    assert found["folded_warnings"] == [
        (MIGRATION, [first.title, second.title]),
        (HEAPING, [second.title]),
    ]


def test_a_life_table_that_is_fit_for_use_is_shown_rather_than_a_later_unfit_one():
    fit, unfit = (
        replace(each, family="life_table")
        for each in (result("table", "2018-2023"), result("table", "2024", grave(HEAPING)))
    )
    assert other_results([fit, unfit]) == [fit]
    assert other_results([unfit]) == [unfit]
