"""The tables and charts by which an analyst judges an estimate."""

import numpy as np

from estimation.methods.adult.age_table import group_label
from estimation.methods.adult.counts import OneCensus
from estimation.methods.adult.estimate import Estimate
from estimation.methods.adult.fitting import Fits, LineFits, RatioFits
from estimation.methods.adult.life_table import AdultLifeTable
from estimation.methods.adult.ranges import masks_of
from estimation.methods.cells import Floats
from estimation.methods.outcome import Cell, Chart, Column, Series, Table
from jobs.messages import Message, message

AGE = message("Age")
AGES = message("Ages")
COMPLETENESS = message("Completeness")
_BY_AGE = message("Deaths by age, before and after correction")
_DEATH_RATE = message("Death rate at this age and over")
_ENTRY_RATE = message("Entry rate")
_ENTRY_LESS_GROWTH = message("Entry rate less growth")
_RESIDUAL = message("Distance from the line")
_GROUP_RATIO = message("Ratio in this group")
_CUMULATIVE_RATIO = message("Ratio at this age and over")


def rate_label(result: Estimate) -> Message:
    if isinstance(result.counts, OneCensus):
        return message("Yearly growth rate")
    return message("Yearly change in census coverage (delta)")


def diagnostics(result: Estimate) -> tuple[Table, list[Chart]]:
    """The workings on the range whose result is nearest the estimate."""
    if isinstance(result.fits, LineFits):
        return _line_diagnostics(result, result.fits)
    assert isinstance(result.fits, RatioFits)
    return _ratio_diagnostics(result, result.fits)


def ranges_table(result: Estimate) -> Table:
    fits = result.fits
    return Table(
        message("Result on each age range"),
        [
            Column(AGES, "text"),
            Column(COMPLETENESS, "percent"),
            Column(rate_label(result), "precise"),
            Column(message("Misfit (root mean square)"), "precise"),
        ],
        _rows([str(ages) for ages in fits.ranges], fits.completeness, fits.rate, fits.misfit),
    )


def ranges_chart(result: Estimate, every: Fits) -> Chart:
    def points(label: Message, fits: Fits, positions: list[int]) -> Series:
        starts: list[Cell] = [fits.ranges[position].start for position in positions]
        return Series(label, "points", starts, fits.completeness[positions].tolist())

    found = np.flatnonzero(np.isfinite(every.completeness)).tolist()
    return Chart(
        message("How much the age range matters"),
        message("First age of the range"),
        COMPLETENESS,
        [
            points(message("All ranges of 35 years or more"), every, found),
            points(message("Ranges used"), result.fits, result.used),
        ],
        x_format="count",
        y_format="percent",
        y_rule=1.0,
    )


def life_table_rows(result: Estimate, table: AdultLifeTable) -> Table:
    counts, groups = result.counts, len(table.mx)
    return Table(
        message("Life table from age 5, corrected for unregistered deaths"),
        [
            Column(AGE, "text"),
            Column(message("Registered deaths"), "count"),
            Column(message("Corrected death rate per 1,000"), "per_1000"),
            Column(message("Survivors"), "precise"),
            Column(message("Survivors, smoothed"), "precise"),
            Column(message("Life expectancy, smoothed")),
        ],
        _rows(
            [group_label(int(age), counts.open_age) for age in counts.ages[1:]],
            counts.deaths[1:],
            table.mx,
            table.lx,
            table.fitted_lx[:groups],
            table.fitted_ex[:groups],
        ),
    )


def _deaths_by_age(result: Estimate) -> Table:
    """From age 5: adult completeness does not apply to children."""
    counts = result.counts
    exposure, deaths = result.estimator.exposure(result.rate)[1:], counts.deaths[1:]
    corrected = deaths / result.completeness
    return Table(
        _BY_AGE,
        [
            Column(AGE, "text"),
            Column(message("Population"), "count"),
            Column(message("Registered deaths"), "count"),
            Column(message("Corrected deaths"), "count"),
            Column(message("Registered rate"), "per_1000"),
            Column(message("Corrected rate"), "per_1000"),
        ],
        _rows(
            [group_label(int(age), counts.open_age) for age in counts.ages[1:]],
            exposure / counts.years,
            deaths,
            corrected,
            deaths / exposure,
            corrected / exposure,
        ),
    )


def _rows(labels: list[str], *columns: Floats) -> list[list[Cell]]:
    return [list(row) for row in zip(labels, *(column.tolist() for column in columns), strict=True)]


def _workings_title(result: Estimate) -> Message:
    return message(
        "Workings, fitted on ages %(ages)s", ages=str(result.fits.ranges[result.typical])
    )


def _by_age_chart(
    result: Estimate, title: Message, y_label: Message, lines: dict[Message, Floats]
) -> Chart:
    ages = result.counts.ages[1:-1].tolist()
    start, stop = result.fits.ranges[result.typical]
    ratios = isinstance(result.fits, RatioFits)
    return Chart(
        title,
        AGE,
        y_label,
        [Series(label, "line_points", ages, values.tolist()) for label, values in lines.items()],
        x_format="count",
        y_format="percent" if ratios else "precise",
        x_band=(start, stop - 5),
        y_rule=1.0 if ratios else 0.0,
    )


def _line_diagnostics(result: Estimate, fits: LineFits) -> tuple[Table, list[Chart]]:
    shown = result.typical
    line = fits.rate[shown] + fits.slope[shown] * fits.x
    inside = masks_of(fits.ranges, result.counts.open_age)[shown]
    y_label = _ENTRY_RATE if isinstance(result.counts, OneCensus) else _ENTRY_LESS_GROWTH
    fitted_line = message("Fitted line")
    table = Table(
        _workings_title(result),
        [Column(AGE, "text")]
        + [Column(label, "precise") for label in (_DEATH_RATE, y_label, fitted_line, _RESIDUAL)],
        _rows(
            [f"{age:.0f}+" for age in result.counts.ages[1:-1]], fits.x, fits.y, line, fits.y - line
        ),
    )
    series = [
        Series(label, "points", fits.x[chosen].tolist(), fits.y[chosen].tolist())
        for label, chosen in ((message("Ages fitted"), inside), (message("Other ages"), ~inside))
        if chosen.any()
    ]
    series.append(Series(fitted_line, "line", fits.x.tolist(), line.tolist()))
    title = message("Growth balance: the points should lie on the line")
    return table, [
        Chart(title, _DEATH_RATE, y_label, series, x_format="precise", y_format="precise"),
        _by_age_chart(result, _RESIDUAL, _RESIDUAL, {_RESIDUAL: fits.y - line}),
    ]


def _ratio_diagnostics(result: Estimate, fits: RatioFits) -> tuple[Table, list[Chart]]:
    shown, counts = result.typical, result.counts
    ratios = {
        _GROUP_RATIO: fits.group_ratios[shown],
        _CUMULATIVE_RATIO: fits.cumulative_ratios[shown],
    }
    table = Table(
        _workings_title(result),
        [
            Column(AGE, "text"),
            Column(message("Person-years from deaths"), "count"),
            Column(message("Person-years from the census"), "count"),
            *(Column(label, "percent") for label in ratios),
        ],
        _rows(
            [group_label(int(age), counts.open_age) for age in counts.ages[1:-1]],
            fits.implied[shown],
            fits.exposure[shown],
            *ratios.values(),
        ),
    )
    title = message("Completeness by age: the lines should be level")
    return table, [_by_age_chart(result, title, COMPLETENESS, ratios)]
