"""A run in a few plain sentences: the report's first page, and the last lines of `assess`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from estimation._counts import known
from estimation._labels import listing
from estimation.methods._grades import gravest_first, is_grave
from estimation.reports._disclosed import DisclosedArea
from estimation.reports._range_notes import _count
from estimation.reports.counts import Deaths, Ratio
from estimation.reports.findings import AMONG_MANY, is_lower
from jobs.messages import Message, message

MOST_AREAS = 3
SLIGHT = 0.01  # our rule: a warning about a smaller share of the deaths is not the one that matters
ASSUMPTION = message(
    "Two lists cannot show how many deaths both tend to miss, such as deaths at home, so the range "
    "rests on an assumption. A small independent sample would measure it."
)
VERDICT_SENTENCES = {
    "meets": message("This meets the target of %(target)s."),
    "unclear": message("This is too near the target of %(target)s to tell whether it is met."),
    "gaps": message(
        "Part of the register seems not to have been delivered, so it cannot be judged against the "
        "target of %(target)s."
    ),
    "below": message("This is below the target of %(target)s."),
}
CANNOT_TELL = message("The data cannot tell whether the target of %(target)s is met.")


@dataclass(frozen=True)
class Summary:
    answer: list[Message]
    findings: list[Message]
    warning: Message | None

    @property
    def lines(self) -> list[Message]:
        caution = (
            [message("Bear in mind: %(warning)s", warning=self.warning)] if self.warning else []
        )
        return [*self.answer, *self.findings, *caution]


def summarise(contents: Mapping[str, Any]) -> Summary:
    """`contents` come from `report_contents`, so a viewer's summary has a viewer's counts."""
    deaths, warnings = contents["deaths"], gravest_first(contents["warnings"])
    if deaths is None or deaths.total is None:
        answer = [message("No estimate from the death lists."), contents["shown"].reason]
        return Summary(list(filter(None, answer)), [], next(iter(warnings), None))
    warnings = [each for each in warnings if not _is_slight(each, deaths)]
    ranking = contents["districts"] or contents["ranking"]
    findings = [
        *_of_lists(contents["lists"]),
        *(_of_areas(ranking["areas"], deaths) if ranking else []),
        *contents["vital_findings"],
        *contents["most_missed"][:1],
        *(contents["agreement"].sentences[:1] if contents["agreement"] else []),
    ]
    if not deaths.dependence or deaths.dependence["basis"] == "assumed":
        warnings.append(ASSUMPTION)
    return Summary(list(_answer(deaths, contents["target"])), findings, next(iter(warnings), None))


def _is_slight(warning: Message, deaths: Deaths) -> bool:
    inner = [each for each in warning.params.values() if isinstance(each, Message)]
    counts = (str(each.params.get("count", "")).replace(",", "") for each in (warning, *inner))
    most = SLIGHT * (known(deaths.seen) or 0)
    return not is_grave(warning) and any(n.isdecimal() and int(n) < most for n in counts)


def _share(ratio: Ratio) -> Message:
    value, low, high = (f"{n:.{ratio.decimals}%}" for n in (ratio.value, *ratio.limits))
    return message("%(value)s (%(low)s to %(high)s)", value=value, low=low, high=high)


def _answer(deaths: Deaths, target: float) -> Iterator[Message]:
    values = {
        "total": _count(deaths.total),
        "low": _count(deaths.limits[0]),
        "high": _count(deaths.limits[1]),
    }
    if deaths.under_age:
        yield message(
            "About %(total)s children died under age %(age)s, "
            "probably between %(low)s and %(high)s.",
            age=deaths.under_age,
            **values,
        )
    else:
        yield message(
            "About %(total)s people died, probably between %(low)s and %(high)s.", **values
        )
    if deaths.completeness:
        yield message(
            "Of these deaths %(share)s were registered, and about %(count)s were not.",
            share=_share(deaths.completeness),
            count=_count(deaths.unregistered),
        )
        sentence = VERDICT_SENTENCES.get(deaths.verdict(target), CANNOT_TELL)
        yield Message(sentence.template, {"target": f"{target:.0%}"})


def _of_lists(lists: list[dict[str, Any]]) -> Iterator[Message]:
    for each in lists:
        if each["completeness"]:
            yield message(
                "%(source)s holds %(share)s of all deaths.",
                source=each["name"],
                share=_share(each["completeness"]),
            )


def _of_areas(ranked: list[DisclosedArea], whole: Deaths) -> Iterator[Message]:
    """Those that clearly lag, so that a small area is not named for its bad luck."""
    usual = whole.completeness.value if whole.completeness else 0
    lower = [a for a in ranked if a.completeness and a.completeness.value < usual - SLIGHT / 2]
    clear = [
        a for a in lower if a.headline and is_lower(a.headline, whole, AMONG_MANY, is_part=True)
    ]
    named = [
        message("“%(name)s” %(share)s", name=area.name, share=_share(area.completeness))
        for area in (clear or lower)[:MOST_AREAS]
        if area.completeness
    ]
    if clear:
        yield message("Registration is least complete in %(areas)s.", areas=listing(named))
    elif named:
        yield message(
            "No area clearly lags behind. The lowest figures are in %(areas)s.",
            areas=listing(named),
        )
