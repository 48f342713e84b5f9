from types import SimpleNamespace

from estimation.methods.outcome import Figure
from estimation.reports._disclosed import DisclosedMethod
from estimation.reports.outline import outline
from jobs.messages import Message

MIGRATION, HEAPING = Message("Migration.", {}), Message("Heaping.", {})


def result(slug, period, *warnings):
    outcome = SimpleNamespace(figures=[Figure(Message("Share", {}), 0.8, "percent")])
    outcome.warnings = list(warnings)
    title = Message(f"{slug} {period}", {})
    return DisclosedMethod(
        1, slug, "adult", period, title, None, period, {}, [], outcome, None, None
    )


def outline_of(leader, *others):
    empty = {"ranking": None, "deaths": None, "most_missed": []}
    headline = [(leader, leader.figure)]
    return outline(empty | {"methods": [leader, *others], "census_headline": headline})


def test_every_result_stands_once_either_in_full_or_folded_under_its_method():
    leader, earlier = result("seg", "2011-2016"), result("seg", "2006-2011")
    rivals = [result("ggb", "2011-2016"), result("ggb", "2006-2011")]
    found = outline_of(leader, earlier, *rivals)
    assert found["leading"] == [leader]
    assert found["folded"] == [[earlier], rivals]


def test_a_warning_that_folded_results_share_is_printed_once_with_all_their_names():
    first, second = result("ggb", "2016", MIGRATION), result("ggb", "2011", MIGRATION, HEAPING)
    found = outline_of(result("seg", "2016"), first, second)
    assert found["folded_warnings"] == [
        (MIGRATION, [first.title, second.title]),
        (HEAPING, [second.title]),
    ]
