"""Whether the death lists, the censuses and child mortality agree about an area.

Like is set beside like: women beside women, and children beside children. Two sources agree when
their ranges meet. Every figure has passed `disclose`, so a viewer's are a viewer's.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from estimation._labels import listing
from estimation.methods._digits import figure_texts
from estimation.methods.adult.report import ADULT_COMPLETENESS
from estimation.methods.outcome import Figure, Format
from estimation.models import Run
from estimation.reports import side_by_side
from estimation.reports._disclosed import DisclosedArea, DisclosedMethod
from estimation.reports.counts import Ratio
from jobs.messages import Message, message
from registry.years import gregorian_year

Finding = Literal["agree", "lists_higher", "lists_lower", "not_compared"]
FINDINGS: dict[Finding, Message] = {
    "agree": message("The ranges meet"),
    "lists_higher": message("The lists give more"),
    "lists_lower": message("The lists give less"),
    "not_compared": message("Not compared"),
}
SLUGS = ("adult", "child", "child-completeness")  # of the methods compared
LISTS = message("Linked lists")
_SUBJECTS = {
    "female": message("Women's deaths registered"),
    "male": message("Men's deaths registered"),
    "children": message("Deaths under 5 registered"),
    "under_five": message("Under-five deaths per 1,000 births"),
}
_RANGES = {
    "lists": message("All ages; plausible range"),
    "lists_children": message("Plausible range"),
    "adult": message("Adults; plausible range"),
    "child": message(
        "Sampling interval, widened by %(share)s for the method's own error",
        share=f"{side_by_side.NOTABLE_RATIO:.0%}",
    ),
}
_MEANINGS: dict[tuple[bool, Finding], Message] = {
    (False, "lists_higher"): message(
        "The lists show registration as more complete than the census does. Either they tend to "
        "miss the same deaths, and the undercount is larger than they say, or registration has "
        "improved since, or people left the area unrecorded."
    ),
    (False, "lists_lower"): message(
        "The lists show registration as less complete than the census does. Either records of "
        "one person were left unlinked, or registration has fallen or is late, or a census "
        "missed people."
    ),
    (True, "lists_higher"): message(
        "The lists show more child deaths than mothers reported. Either the census left out dead "
        "children, or the births are too few, or records of one child were left unlinked."
    ),
    (True, "lists_lower"): message(
        "The lists show fewer child deaths than mothers reported. Either mortality has fallen "
        "since, or both lists miss the same children, as happens with newborns."
    ),
}


@dataclass(frozen=True)
class Reading:
    """What one source says. `figure.interval` names its range."""

    source: Message
    period: str
    figure: Figure
    is_lists: bool = False
    is_unfit: bool = False

    @property
    def limits(self) -> tuple[float, float]:
        return self.figure.low or 0, self.figure.high or 0


@dataclass(frozen=True)
class Comparison:
    key: str
    subject: Message
    lists: Reading
    census: Reading
    finding: Finding
    why_not: Message | None = None

    @property
    def readings(self) -> tuple[Reading, Reading]:
        return self.lists, self.census

    @property
    def is_rate(self) -> bool:
        return self.lists.figure.format == "per_1000"


@dataclass(frozen=True)
class Panel:
    """The comparisons that share a unit, and so an axis."""

    comparisons: list[Comparison]
    format: Format
    floor: float
    ceiling: float

    def place(self, value: float | None) -> str:
        return f"{min(max(((value or 0) - self.floor) / (self.ceiling - self.floor), 0), 1):.1%}"

    @property
    def ends(self) -> list[str]:
        """As text, without decimals."""
        ends = Figure(LISTS, self.floor, self.format, self.floor, self.ceiling)
        return list(figure_texts(ends)[1:])


@dataclass(frozen=True)
class Agreement:
    comparisons: list[Comparison]

    @property
    def verdict(self) -> Literal["agree", "disagree", "not_compared"]:
        findings = {each.finding for each in self.comparisons} - {"not_compared"}
        return "not_compared" if not findings else "agree" if findings == {"agree"} else "disagree"

    @property
    def sentences(self) -> list[Message]:
        compared = [each for each in self.comparisons if each.finding != "not_compared"]
        apart = [each for each in compared if each.finding != "agree"]
        said = []
        if apart:
            subjects = listing([_quoted(each.subject) for each in apart])
            said.append(message("The sources disagree about %(subjects)s.", subjects=subjects))
            said += [_MEANINGS[each.is_rate, each.finding] for each in apart]
        elif compared:
            said.append(
                message(
                    "The sources agree: wherever they can be compared, their ranges meet. A gap "
                    "would point to deaths that both lists miss, or to a faulty census."
                )
            )
        else:
            said.append(message("The sources cannot be compared."))
        said += [each.why_not for each in self.comparisons if each.why_not]
        return list(dict.fromkeys(said))

    @property
    def panels(self) -> list[Panel]:
        units: tuple[tuple[Format, float], ...] = (("percent", 0.1), ("per_1000", 0.01))
        panels = []
        for format, step in units:
            own = [each for each in self.comparisons if each.lists.figure.format == format]
            if limits := [n for each in own for reading in each.readings for n in reading.limits]:
                floor = step * math.floor(min(limits) / step)
                ceiling = max(step * math.ceil(max(limits) / step), floor + step)
                panels.append(Panel(own, format, floor, max(ceiling, format == "percent")))
        return panels


def agreement(
    area: DisclosedArea, year: int, label: str, methods: Sequence[DisclosedMethod]
) -> Agreement | None:
    """None unless the lists and a census speak of the same thing. `year` is Gregorian."""
    if area.headline is None or area.headline.plausible_low is None or area.headline.is_unfit:
        return None
    recent = side_by_side.latest(methods)
    found = [
        replace(each, lists=replace(each.lists, period=label))
        for each in (*_adults(area, year, recent), *_children(area, year, recent))
    ]
    return Agreement(found) if found else None


def of_run(run: Run, area: DisclosedArea, methods: Sequence[DisclosedMethod]) -> Agreement | None:
    return agreement(area, gregorian_year(run.year, run.calendar), run.year_label, methods)


def as_values(found: Agreement) -> dict[str, Any]:
    """For the API. Shares and rates are fractions."""

    def of(reading: Reading) -> dict[str, Any]:
        numbers = dict(
            zip(("value", "low", "high"), (reading.figure.value, *reading.limits), strict=True)
        )
        return {"source": reading.source, "period": reading.period, **numbers}

    comparisons = [
        {
            "subject": each.key,
            "finding": each.finding,
            "lists": of(each.lists),
            "census": of(each.census),
        }
        for each in found.comparisons
    ]
    return {"verdict": found.verdict, "sentences": found.sentences, "comparisons": comparisons}


def _quoted(subject: Message) -> Message:
    return message("“%(name)s”", name=subject)


def _adults(area: DisclosedArea, year: int, methods: list[DisclosedMethod]) -> Iterator[Comparison]:
    if area.headline is None or area.headline.under_age:
        return
    by_sex = {each.group: each.completeness for each in area.groups("sex")}
    for method in methods:
        sex = method.variant.removesuffix(method.period).strip()
        if method.slug == "adult" and sex in _SUBJECTS and method.figure:
            own = by_sex.get(side_by_side.GROUPS[sex])
            if ratio := own or area.completeness:
                kind = _RANGES["lists"] if own else message("Both sexes, all ages; plausible range")
                figure = replace(method.figure, interval=_RANGES["adult"])
                yield _compare(sex, _of_lists(ratio, "percent", kind), method, figure, year)


def _children(
    area: DisclosedArea, year: int, methods: list[DisclosedMethod]
) -> Iterator[Comparison]:
    deaths, rate = area.children("under_five"), area.rate("under_five")
    kind = _RANGES["lists_children"]
    for method in (each for each in methods if each.variant == each.period):
        if method.slug == "child-completeness" and deaths and deaths.completeness:
            lists = _of_lists(deaths.completeness, "percent", kind)
            yield _compare("children", lists, method, _widened(method.figures[-1]), year)
        elif method.slug == "child" and rate:
            lists, figure = _of_lists(rate, "per_1000", kind), _widened(method.figures[2])
            # Mothers speak of a time some years before their census.
            described = figure.label.params.get("year", method.last_year)
            found = _compare("under_five", lists, method, figure, year)
            yield replace(found, census=replace(found.census, period=str(described)))


def _of_lists(ratio: Ratio, format: Format, kind: Message) -> Reading:
    figure = Figure(ADULT_COMPLETENESS, ratio.value, format, *ratio.limits, kind)
    return Reading(LISTS, "", figure, is_lists=True)


def _widened(figure: Figure) -> Figure:
    value, margin = figure.value or 0, side_by_side.NOTABLE_RATIO
    low, high = (figure.low or value) * (1 - margin), (figure.high or value) * (1 + margin)
    return replace(figure, low=low, high=high, interval=_RANGES["child"])


def _compare(
    key: str, lists: Reading, method: DisclosedMethod, figure: Figure, year: int
) -> Comparison:
    census = Reading(method.name, method.period, figure, is_unfit=method.is_unfit)
    finding: Finding = "not_compared"
    why_not = None
    if method.is_unfit:
        why_not = message(
            "“%(method)s” is not compared, because it should not be used as it stands.",
            method=method.title,
        )
    elif abs(method.last_year - year) > side_by_side.COMPARABLE_YEARS:
        why_not = message(
            "A figure more than %(years)s years from the lists is shown but not compared, because "
            "a gap could be a real change.",
            years=side_by_side.COMPARABLE_YEARS,
        )
    elif lists.limits[0] > census.limits[1]:
        finding = "lists_higher"
    else:
        finding = "lists_lower" if lists.limits[1] < census.limits[0] else "agree"
    return Comparison(key, _SUBJECTS[key], lists, census, finding, why_not)
