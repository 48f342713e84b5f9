"""The method for three counts: the size of each list, and their overlap."""

from collections.abc import Sequence
from typing import Any

from estimation.methods._odds_ratios import ASSUMED
from estimation.methods.capture import two_lists, wording
from estimation.methods.capture._dependence import plausible_limits
from estimation.methods.outcome import Cell, Chart, Column, Figure, Outcome, Series, Table
from jobs.messages import Message, Refusal, message

MOST_DEATHS = 10**9


def capture_recapture(counts: Sequence[int], births: int | None = None) -> Outcome:
    first, second, both = _checked(counts, births)
    cells = (first - both, second - both, both)
    seen = sum(cells)
    missed = float(two_lists.chapman_missed(*cells))
    variance = float(two_lists.chapman_variance(*cells))
    total = seen + missed
    low, high = map(float, two_lists.profile_interval(*cells))
    plausible_low, plausible_high = plausible_limits(seen, missed, low, high)
    ranges, dependence_table, chart = dependence(seen, missed)
    values: dict[str, Any] = {
        "estimate": total,
        "low": low,
        "high": high,
        "plausible_low": plausible_low,
        "plausible_high": plausible_high,
        "odds_ratios": list(ASSUMED),
        "seen": seen,
        "missed": missed,
        "completeness": [first / total, second / total],
        "completeness_low": [first / high, second / high],
        "completeness_high": [first / low, second / low],
        "combined_completeness": seen / total,
        "rate_per_1000": 1000 * total / births if births else None,
        "rate_low": 1000 * low / births if births else None,
        "rate_high": 1000 * high / births if births else None,
        "list_rates_per_1000": [1000 * n / births for n in (first, second)] if births else None,
        "rate_gaps": [1000 * (total - n) / births for n in (first, second)] if births else None,
        "variance": variance,
        "wald_margin": two_lists.Z * variance**0.5,
        "log_interval": two_lists.log_interval(seen, missed, variance),
        "chao": two_lists.chao_bound(seen, seen - both, both),
        "dependence": ranges,
    }
    overlap = Table(
        message("Overlap of the lists"),
        [Column(label, "count") for label in (*wording.COUNT_LABELS, wording.SEEN)],
        [[*cells, seen]],
    )
    figures, warnings = total_figures(values), overlap_warnings(*cells)
    tables = [overlap, _checks(values), dependence_table]
    if births:
        tables.insert(1, _list_rates(first, second, total, births))
        label = message("Deaths per 1,000 live births")
        rates = [deaths / births for deaths in (total, low, high)]
        figures.append(Figure(label, rates[0], "per_1000", rates[1], rates[2], wording.INTERVAL))
        if total > births:
            warnings.append(message("There are more deaths than births. Check the births."))
    return Outcome(values, figures, tables, [chart], warnings)


def _list_rates(first: int, second: int, total: float, births: int) -> Table:
    columns = [
        Column(message("Source"), "text"),
        Column(wording.DEATHS, "count"),
        Column(message("Deaths per 1,000 live births"), "per_1000"),
        Column(message("Gap to the estimate"), "per_1000"),
    ]
    lists = {message("First list"): first, message("Second list"): second}
    rows: list[list[Cell]] = [
        [name, deaths, deaths / births, (total - deaths) / births] for name, deaths in lists.items()
    ]
    return Table(message("Each list's own rate"), columns, rows)


def _checked(counts: Sequence[int], births: int | None) -> Sequence[int]:
    if len(counts) != 3:
        raise Refusal("Give three counts: the first list, the second list, and those in both.")
    if min(counts) < 0:
        raise Refusal("Counts of deaths must be whole numbers of zero or more.")
    if max(counts) > MOST_DEATHS:
        raise Refusal("%(count)s is too many deaths. Check the counts.", count=max(counts))
    if counts[2] > min(counts[:2]):
        raise Refusal(
            "The deaths in both lists (%(both)s) cannot be more than those in the smaller list "
            "(%(size)s). Give the size of each list first and the overlap last.",
            both=counts[2],
            size=min(counts[:2]),
        )
    if counts[2] == 0:
        raise Refusal(wording.NO_OVERLAP)
    if births is not None and births < 1:
        raise Refusal("The number of live births must be above zero.")
    return counts


def total_figures(values: dict[str, Any]) -> list[Figure]:
    limits = (values["low"], values["high"], wording.INTERVAL)
    shares = zip(
        (wording.FIRST_COMPLETENESS, wording.SECOND_COMPLETENESS),
        *(values[key] for key in ("completeness", "completeness_low", "completeness_high")),
        strict=True,
    )
    spanned = message(
        "odds ratios of %(low_ratio)s to %(high_ratio)s between the lists",
        low_ratio=f"{ASSUMED.low:g}",
        high_ratio=f"{ASSUMED.high:g}",
    )
    plausible = (values["plausible_low"], values["plausible_high"], spanned)
    return [
        Figure(wording.TOTAL, values["estimate"], "decimal", *limits),
        Figure(wording.PLAUSIBLE, values["estimate"], "decimal", *plausible),
        Figure(wording.SEEN, values["seen"], "count"),
        Figure(wording.MISSED, values["missed"], "decimal"),
        *(
            Figure(label, c, "percent", low, high, wording.INTERVAL)
            for label, c, low, high in shares
        ),
    ]


def overlap_warnings(
    first_only: int, second_only: int, both: int, floor: int = two_lists.MIN_OVERLAP
) -> list[Message]:
    warnings = [wording.small_overlap(both, floor)] if both < floor else []
    if not first_only or not second_only:
        return [*warnings, wording.CONTAINED]
    if first_only * second_only / (both + 1) > first_only + second_only + both:
        warnings.append(
            message(
                "More deaths are estimated as missed than the lists hold together. Check that "
                "the lists cover the same area and period, and that matches were not overlooked."
            )
        )
    return warnings


def dependence(seen: float, missed: float) -> tuple[list[dict[str, float]], Table, Chart]:
    """The total under each odds ratio between the lists: as values, a table and a chart."""
    totals = {ratio: seen + ratio * missed for ratio in two_lists.ODDS_RATIOS}
    title = message("Range under dependence between the lists")
    ratio_label = message("Odds ratio between the lists (1 is independence)")
    table = Table(
        title, [Column(ratio_label), Column(wording.TOTAL)], [list(row) for row in totals.items()]
    )
    series = [
        Series(wording.TOTAL, "line_points", list(totals), list(totals.values())),
        Series(wording.SEEN, "dashed", list(totals), [seen] * len(totals)),
    ]
    values = [{"odds_ratio": ratio, "estimate": total} for ratio, total in totals.items()]
    return values, table, Chart(title, ratio_label, wording.DEATHS, series, y_format="count")


def _checks(values: dict[str, Any]) -> Table:
    total, margin = values["estimate"], values["wald_margin"]
    wald = (total - margin, total + margin) if margin else (None, None)
    log = values["log_interval"] or (None, None)
    return Table(
        message("Other intervals and estimates, for comparison"),
        [
            Column(message("Method"), "text"),
            *map(Column, (wording.TOTAL, wording.LOW, wording.HIGH)),
        ],
        [
            [message("Profile likelihood (preferred)"), total, values["low"], values["high"]],
            [message("Wald (may fall below the deaths seen)"), total, *wald],
            [message("Log-normal"), total, *log],
            [wording.CHAO, values["chao"], None, None],
        ],
    )
