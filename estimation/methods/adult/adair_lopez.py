"""Completeness at all ages from one year's data, by the regression of Adair and Lopez (2018)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from estimation.methods.adult.estimate import check_between
from estimation.methods.adult.exhibits import COMPLETENESS
from estimation.methods.adult.standards import CONSTANTS
from estimation.methods.life_tables.names import check_probability
from estimation.methods.life_tables.published import published
from estimation.methods.outcome import Chart, Column, Figure, Outcome, Series, Table
from jobs.messages import Message, message
from registry.reading.calendars import SOLAR_HIJRI, to_date

CDR = message("Registered deaths per 1,000 people")
SHARE_65_PLUS = message("Share of the population aged 65 and over")
UNDER5_COMPLETENESS = message("Completeness of under-five death registration")
YEAR = message("Year")
_TERMS = {
    "constant": message("Constant"),
    "cdr_squared": message("Death rate squared"),
    "cdr": CDR,
    "share_65_plus": SHARE_65_PLUS,
    "ln_5q0": message("Logarithm of under-five mortality"),
    "under5_completeness": UNDER5_COMPLETENESS,
    "year": YEAR,
    "country": message("Country"),
    "rounding_offset": message("Allowance for the rounding of the coefficients"),
}
_FITTED_ON = {"year": (1970, 2016), "cdr": (0.66, 18.4), "5q0": (0.002, 0.19)}
_SOLAR_HIJRI_YEARS = range(1300, 1500)


@dataclass(frozen=True)
class Area:
    """One year's figures. Model 1 is used if `under5_completeness` is known, else model 2."""

    sex: str
    year: int  # Gregorian
    cdr: float
    share_65_plus: float
    q5: float
    under5_completeness: float | None = None
    country: str | None = None

    @property
    def model(self) -> int:
        return 2 if self.under5_completeness is None else 1


def completeness(area: Area, *, undo_rounding: bool = True) -> float:
    terms = _terms(area)
    if not undo_rounding:
        del terms["rounding_offset"]
    return 1 / (1 + math.exp(-sum(value * weight for value, weight in terms.values())))


def run_adair_lopez(*, year: int, **given: Any) -> Outcome:
    if year in _SOLAR_HIJRI_YEARS:
        year = to_date(year, 7, 1, SOLAR_HIJRI).year
    area = Area(year=year, q5=given.pop("5q0"), **given)
    _check(area)
    result = completeness(area)
    columns = [Column(label, "precise") for label in (message("Value"), message("Coefficient"))]
    table = Table(
        message("Terms of the model"),
        [Column(message("Term"), "text"), *columns, Column(message("Product"), "precise")],
        [[_TERMS[name], value, by, value * by] for name, (value, by) in _terms(area).items()],
    )
    return Outcome(
        {
            "completeness": result,
            "model": area.model,
            "year": area.year,
            "country_effect": _country_effect(area),
        },
        [Figure(message("Completeness of death registration at all ages"), result, "percent")],
        [table],
        [_chart(area)],
        list(_warnings(area)),
    )


@cache
def _by_name(file: str, key: str, value: str, sex: str, model: int) -> dict[str, float]:
    rows = published(CONSTANTS / file, sex=sex)
    rows = rows[rows["model"] == model]
    return dict(zip(rows[key].str.casefold(), rows[value], strict=True))


def _country_effect(area: Area) -> float | None:
    effects = _by_name("adair_lopez_country_effects.csv", "country", "effect", area.sex, area.model)
    return effects.get((area.country or "").casefold())


def _terms(area: Area) -> dict[str, tuple[float, float]]:
    """Each term's value and coefficient."""
    values = {
        "cdr_squared": area.cdr**2,
        "cdr": area.cdr,
        "share_65_plus": area.share_65_plus,
        "ln_5q0": math.log(area.q5),
        "under5_completeness": area.under5_completeness or 0.0,
        "year": area.year,
    }
    weights = _by_name("adair_lopez_coefficients.csv", "term", "value", area.sex, area.model)
    terms = {name: (values.get(name, 1.0), weight) for name, weight in weights.items()}
    return terms | {"country": (1.0, _country_effect(area) or 0.0)}


def _check(area: Area) -> None:
    check_between("year", area.year, 1900, 2100)
    # A rate below this was surely meant per person, not per 1,000.
    check_between("cdr", area.cdr, 0.05, 50)
    check_between("share_65_plus", area.share_65_plus, 0, 0.5)
    check_probability("5q0", area.q5)
    check_between("under5_completeness", area.under5_completeness or None, 0, 2)


def _warnings(area: Area) -> Iterator[Message]:
    for name, value in {"year": area.year, "cdr": area.cdr, "5q0": area.q5}.items():
        low, high = _FITTED_ON[name]
        if not low <= value <= high:
            yield message(
                "The model was fitted where %(name)s ran from %(low)s to %(high)s, and here it is "
                "%(value)s. Check the result by another method.",
                name=name,
                low=f"{low:g}",
                high=f"{high:g}",
                value=f"{value:g}",
            )
    if area.country and _country_effect(area) is None:
        yield message(
            "The model has no country called “%(country)s”, so the average of all countries was "
            "used. If the country should be there, give its English name.",
            country=area.country,
        )
    if (area.under5_completeness or 0) > 1:
        yield message(
            "More child deaths are registered than under-five mortality allows. Check both figures."
        )
    yield message(
        "This is a prediction from other countries' experience. It is too high where adults die "
        "unusually often compared with children, as in an epidemic or a war."
    )


def _chart(area: Area) -> Chart:
    rates = np.linspace(0.5 * area.cdr, 1.5 * area.cdr, 21).tolist()
    curve: list[float | None] = [completeness(replace(area, cdr=rate)) for rate in rates]
    return Chart(
        message("How the prediction depends on the registered death rate"),
        CDR,
        COMPLETENESS,
        [
            Series(message("Model"), "line", rates, curve),
            Series(message("This area"), "points", [area.cdr], [completeness(area)]),
        ],
        y_format="percent",
    )
