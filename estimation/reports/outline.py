"""The order of a report: a few findings, the leading results in full, and the rest folded away."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from estimation.reports import findings, side_by_side
from estimation.reports._disclosed import DisclosedMethod
from jobs.messages import Message

MOST_FINDINGS = 3  # about areas, and as many about groups


def outline(sections: dict[str, Any]) -> dict[str, Any]:
    results = [method for method in sections["methods"] if method.outcome]
    latest = {method.anchor for method in side_by_side.latest(results)}
    leaders = {method.anchor for method, _ in sections["census_headline"]}
    if sections["deaths"] and sections["deaths"].completeness:
        leaders = set()  # the lists lead, and these figures already stand beside theirs
    rest = [method for method in results if method.anchor not in leaders]
    return {
        "main_findings": main_findings(sections),
        "leading": [method for method in results if method.anchor in leaders],
        "folded": by_method(rest),
        "latest": latest,
        "folded_warnings": gathered_warnings(rest),
    }


def main_findings(sections: dict[str, Any]) -> list[Message]:
    ranking, whole = sections["ranking"], sections["deaths"]
    areas = list(findings.lagging(ranking["areas"], whole, ranking["level"])) if ranking else []
    groups = sections["most_missed"][:MOST_FINDINGS]
    return [*areas[:MOST_FINDINGS], *groups, *sections.get("vital_findings", ())]


def by_method(results: Sequence[DisclosedMethod]) -> list[list[DisclosedMethod]]:
    found = defaultdict(list)
    for result in results:
        found[result.slug].append(result)
    return list(found.values())


def gathered_warnings(results: Sequence[DisclosedMethod]) -> list[tuple[Message, list[Message]]]:
    """Each warning once, with its results. A fault in a census troubles every method alike."""
    found = defaultdict(list)
    for result in results:
        for warning in result.outcome.warnings if result.outcome else []:
            found[warning].append(result.title)
    return list(found.items())
