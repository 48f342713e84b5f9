"""An estimate as an outcome: keys for scripts, and figures, workings and warnings for people."""

from typing import Any

import numpy as np

from estimation.methods.adult import exhibits
from estimation.methods.adult.checks import result_warnings
from estimation.methods.adult.estimate import Estimate
from estimation.methods.adult.fitting import Fits, LineFits
from estimation.methods.adult.life_table import AdultLifeTable
from estimation.methods.adult.ranges import ALL
from estimation.methods.outcome import Figure, Outcome
from jobs.messages import Message, Refusal, message

ADULT_COMPLETENESS = message("Completeness of adult death registration")
BEST_CENSUS = message("Completeness against the more complete census")
UNCORRECTED = message("Completeness without the correction above age 50")


def report(result: Estimate) -> Outcome:
    every = result.over_all_ranges()
    values = summary(result) | _details(result, every)
    workings, charts = exhibits.diagnostics(result)
    outcome = Outcome(
        values,
        _figures(result, values),
        [exhibits.ranges_table(result), workings, exhibits._deaths_by_age(result)],
        [*charts, exhibits.ranges_chart(result, every)],
        list(result_warnings(result)),
    )
    try:
        table = result.life_table()
    except Refusal as refusal:
        values["life_table"] = None
        outcome.warnings.append(refusal.message)
    else:
        values["life_table"] = _life_table_values(table)
        label = message("Chance of dying between 15 and 60, corrected")
        outcome.figures.append(Figure(label, table.q45_15, "percent"))
        outcome.tables.append(exhibits.life_table_rows(result, table))
    return outcome


def summary(result: Estimate) -> dict[str, Any]:
    low, high = result.spread or (None, None)
    e_open = result.e_open
    values = {
        "method": result.slug,
        "completeness": result.completeness,
        "spread_low": low,
        "spread_high": high,
        "ages": str(result.ranges[0]) if len(result.ranges) == 1 else result.rule,
        "open_age": result.counts.open_age,
        "e_open": e_open,
        "completeness_e_open_minus_1": result.completeness_if(e_open - 1) if e_open else None,
        "completeness_e_open_plus_1": result.completeness_if(e_open + 1) if e_open else None,
    }
    if result.relative_coverage is None:
        return values | {"growth_rate": result.rate}
    return values | {
        "delta": result.rate,
        "k": result.relative_coverage,
        "completeness_best_census": result.completeness_best_census,
    }


def headline(label: Message, result: Estimate) -> Figure:
    if result.spread is None:
        return Figure(label, result.completeness, "percent")
    kind = (
        message("middle half of the age ranges")
        if result.rule == ALL
        else message("spread across age ranges")
    )
    return Figure(label, result.completeness, "percent", *result.spread, kind)


def _details(result: Estimate, every: Fits) -> dict[str, Any]:
    fits = result.fits
    rate = "growth_rate" if result.relative_coverage is None else "delta"
    ranges = [
        {
            "ages": str(ages),
            "completeness": completeness,
            rate: value,
            "used": ages in result.ranges,
        }
        for ages, completeness, value in zip(fits.ranges, fits.completeness, fits.rate, strict=True)
    ]
    values: dict[str, Any] = {
        "sex": result.counts.sex,
        "years": result.counts.years,
        "ranges": ranges,
        "all_ranges": _five_numbers(every),
    }
    if isinstance(fits, LineFits) and len(result.used) == 1:
        values |= {"intercept": result.rate, "slope": fits.slope[result.typical]}
    return values


def _five_numbers(fits: Fits) -> dict[str, float] | None:
    found = fits.completeness[np.isfinite(fits.completeness)]
    if not len(found):
        return None
    names = ("minimum", "lower_quartile", "median", "upper_quartile", "maximum")
    quantiles = np.quantile(found, [0, 0.25, 0.5, 0.75, 1]).tolist()
    return {"count": len(found), **dict(zip(names, quantiles, strict=True))}


def _figures(result: Estimate, values: dict[str, Any]) -> list[Figure]:
    figures = [headline(ADULT_COMPLETENESS, result)]
    if result.slug in ("seg", "extended-seg") and result.rate:
        figures.append(Figure(BEST_CENSUS, result.completeness_best_census, "percent"))
    if result.e_open is not None:
        age = result.counts.open_age
        label = message("Life expectancy at %(age)s", age=age)
        figures.append(Figure(label, result.e_open, "decimal"))
        for key, step in (("completeness_e_open_minus_1", -1), ("completeness_e_open_plus_1", 1)):
            label = message(
                "Completeness if life expectancy at %(age)s were %(years)s years",
                age=age,
                years=f"{result.e_open + step:.1f}",
            )
            figures.append(Figure(label, values[key], "percent"))
    if every := values["all_ranges"]:
        label, kind = message("Median over all age ranges"), message("lowest and highest")
        figures.append(
            Figure(label, every["median"], "percent", every["minimum"], every["maximum"], kind)
        )
    return [*figures, Figure(exhibits.rate_label(result), result.rate, "precise")]


def _life_table_values(table: AdultLifeTable) -> dict[str, Any]:
    columns = zip(table.mx, table.lx, table.fitted_lx, table.fitted_ex, strict=False)
    return {
        "45q15": table.q45_15,
        "fitted_45q15": table.fitted_q45_15,
        "alpha": table.alpha,
        "beta": table.beta,
        "rows": [
            {"age": 5 * group, "mx": mx, "lx": lx, "fitted_lx": fitted_lx, "fitted_ex": fitted_ex}
            for group, (mx, lx, fitted_lx, fitted_ex) in enumerate(columns, start=1)
        ],
    }
