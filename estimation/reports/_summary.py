"""A run in a few plain sentences: the report's first page, and the last lines of `assess`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from estimation._counts import known
from estimation._labels import listing
from estimation.methods._digits import figure_texts
from estimation.methods._grades import gravest_first, is_grave
from estimation.methods.capture.wording import (
    _MONTHS_UNCOVERED,
    _OFTEN_UNSTATED,
    _PARTLY_ESTIMATED,
    _UNDECIDED_PAIRS,
    TOO_LITTLE_DATA,
)
from estimation.reports._disclosed import DisclosedArea, DisclosedMethod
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
# Warnings by their templates: those that put the total itself in doubt, and those on a detail.
ON_THE_TOTAL = (_MONTHS_UNCOVERED, _PARTLY_ESTIMATED)
ON_A_DETAIL = (_OFTEN_UNSTATED,)
WIDE = 0.5  # our rule: the share of the range from which undecided pairs outweigh the assumption
TOO_FEW_IN_BOTH = message("Too few deaths are in both lists to estimate those that both missed.")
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
    deaths, warnings = contents["deaths"], contents["warnings"]
    if deaths is None or deaths.total is None:
        summary = _without_total(deaths, contents["shown"].reason, gravest_first(warnings))
        summary.findings.extend(_against_expected(contents["other_results"]))
        return summary
    answer = list(_answer(deaths, contents["target"]))
    if deaths.is_unfit:
        # Every finding would rest on that total.
        lead, *others = gravest_first([*contents["shown"].warnings, *warnings])
        return Summary([lead, *answer], [], next((each for each in others if each != lead), None))
    warnings = [each for each in warnings if not _is_slight(each, deaths)]
    ranking = contents["districts"] or contents["ranking"]
    agreement = contents["agreement"]
    findings = [
        *_of_lists(contents["lists"]),
        *(_of_areas(ranking["areas"], deaths) if ranking else []),
        *contents["vital_findings"],
        *contents["most_missed"][:1],
        *(agreement.sentences[:1] if agreement and agreement.verdict != "not_compared" else []),
    ]
    if not deaths.dependence or deaths.dependence["basis"] == "assumed":
        warnings.append(ASSUMPTION)
    gravest = min(warnings, key=lambda each: _rank(each, deaths), default=None)
    return Summary(answer, findings, gravest)


def _without_total(
    deaths: Deaths | None, reason: Message | None, warnings: list[Message]
) -> Summary:
    # That reason goes on to speak of a larger area, which a summary does not have.
    why = TOO_FEW_IN_BOTH if reason == TOO_LITTLE_DATA else reason
    answer = [message("No estimate from the death lists."), *filter(None, [why])]
    findings = []
    if deaths and known(deaths.seen) and deaths.registered is not None:
        findings.append(
            message(
                "Deaths in the lists: %(seen)s. Registered: %(registered)s.",
                seen=_count(deaths.seen),
                registered=_count(deaths.registered),
            )
        )
    others = (each for each in warnings if reason not in (each, each.params.get("why")))
    return Summary(answer, findings, next(others, None))


def _against_expected(methods: list[DisclosedMethod]) -> Iterator[Message]:
    for method in methods:
        if method.family == "expected" and method.figure and not method.is_unfit:
            value, low, high = figure_texts(method.figure)
            share = message("%(value)s (%(low)s to %(high)s)", value=value, low=low, high=high)
            yield message(
                "%(method)s: %(share)s. This is weaker evidence.",
                method=method.title,
                share=share if method.figure.high else value,
            )


def _rank(warning: Message, deaths: Deaths) -> tuple[bool, bool, bool]:
    """The least comes first, and among equals the earliest."""
    is_detail = warning.template in ON_A_DETAIL
    if warning.template == _UNDECIDED_PAIRS:
        totals = [_numbers(warning, name) for name in ("accepted", "rejected")]
        low, high = map(known, deaths.limits)
        if all(totals) and low and high:
            is_detail = abs(totals[0][0] - totals[1][0]) < WIDE * (high - low)
    return not is_grave(warning), warning.template not in ON_THE_TOTAL, is_detail


def _numbers(warning: Message, name: str) -> list[int]:
    """The counts that a warning, or one that it quotes, gives under a name."""
    inner = [each for each in warning.params.values() if isinstance(each, Message)]
    texts = (str(each.params.get(name, "")).replace(",", "") for each in (warning, *inner))
    return [int(text) for text in texts if text.isdecimal()]


def _is_slight(warning: Message, deaths: Deaths) -> bool:
    most = SLIGHT * (known(deaths.seen) or 0)
    return not is_grave(warning) and any(count < most for count in _numbers(warning, "count"))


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
    if sum(bool(area.completeness) for area in ranked) < 2:
        return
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
