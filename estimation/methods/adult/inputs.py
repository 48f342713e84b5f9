"""Census and death tables, checked and turned into counts."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from estimation.methods import cells
from estimation.methods.adult.age_table import (
    check_populated,
    filled_columns,
    read_age_table,
)
from estimation.methods.adult.counts import OneCensus, TwoCensuses
from estimation.methods.adult.estimate import check_between
from estimation.methods.adult.period import check_order, deaths_between
from estimation.methods.cells import Floats
from estimation.methods.child.dates import decimal_year, is_bare_year
from estimation.methods.life_tables.names import check_positive
from estimation.methods.life_tables.selection import rows_of
from jobs.messages import Message, Refusal, message
from registry.reading.calendars import GREGORIAN, SOLAR_HIJRI, year_bounds

_FIRST_GREGORIAN_YEAR = 1600
_LONGEST_YEARS = 50  # more is a calendar year, or months, typed for the length of the period


def one_census(
    table: pd.DataFrame,
    *,
    sex: str,
    years: float = 1.0,
    census_offset: float = 0.0,
    open_age: int | None = None,
    smooth: bool = False,
) -> tuple[OneCensus, list[Message]]:
    """From `age,population,deaths`, with the deaths of `years` years."""
    check_positive("years", years)
    check_between("census_offset", census_offset, -10, 10)
    groups, warnings = _grouped(table, ["population", "deaths"], sex, open_age, smooth)
    counts = OneCensus(
        population=groups["population"],
        deaths=groups["deaths"],
        years=years,
        sex=sex,
        census_offset=census_offset,
    )
    return counts, warnings


def two_censuses(
    table: pd.DataFrame,
    *,
    sex: str,
    years: float,
    open_age: int | None = None,
    smooth: bool = False,
    annual_means: bool = False,
) -> tuple[TwoCensuses, list[Message]]:
    """From `age,pop1,pop2,deaths[,net_migrants]`: totals for the period, or `annual_means`."""
    check_positive("years", years)
    check_between("years", years, 0, _LONGEST_YEARS)
    columns = ["pop1", "pop2", "deaths", *filled_columns(table, ["net_migrants"])]
    groups, warnings = _grouped(table, columns, sex, open_age, smooth)
    scale = years if annual_means else 1
    counts = TwoCensuses(
        pop1=groups["pop1"],
        pop2=groups["pop2"],
        deaths=scale * groups["deaths"],
        migrants=scale * groups["net_migrants"] if "net_migrants" in groups else None,
        years=years,
        sex=sex,
    )
    return counts, warnings


def with_yearly_deaths(
    table: pd.DataFrame, yearly: pd.DataFrame, first: date, second: date
) -> tuple[pd.DataFrame, float, list[Message]]:
    """Join censuses to `year,age,deaths`: one table for the period, its years, and warnings.

    The years may be Solar Hijri or Gregorian, and the two tables may group their ages differently.
    """
    years = cells.numbers(yearly, "year")
    calendars = {GREGORIAN if year >= _FIRST_GREGORIAN_YEAR else SOLAR_HIJRI for year in years}
    if len(calendars) != 1 or (years % 1).any():
        raise Refusal("The years of the deaths must be whole numbers, all in one calendar.")
    censuses = read_age_table(table, ["pop1", "pop2", *filled_columns(table, ["net_migrants"])])
    by_year = {int(y): read_age_table(yearly[years == y], ["deaths"]) for y in np.unique(years)}
    parts = [censuses, *by_year.values()]
    open_age = min(part.open_age() for part in parts)
    grouped = {year: part.grouped(open_age)["deaths"] for year, part in by_year.items()}
    deaths, length, filled = deaths_between(grouped, first, second, calendars.pop())
    joined = {"age": range(0, open_age + 1, 5), **censuses.grouped(open_age), "deaths": deaths}
    warnings = [warning for part in parts for warning in part.warnings]
    return pd.DataFrame(joined), length, warnings + filled


def years_between(first_census: str, second_census: str) -> float:
    years = decimal_year(second_census) - decimal_year(first_census)
    check_order(0, years)
    return years


def census_day(written: str) -> date:
    if is_bare_year(written):
        raise Refusal("Deaths by year need the day of each census, not only its year.")
    year, fraction = divmod(decimal_year(written), 1)
    first, last = year_bounds(int(year), GREGORIAN)
    return first + timedelta(days=round(fraction * ((last - first).days + 1)))


def of_sex(table: pd.DataFrame, sex: str) -> pd.DataFrame:
    """That sex's rows, if the table says which rows are whose."""
    return rows_of(table, "sex", sex) if "sex" in table else table


def _grouped(
    table: pd.DataFrame, columns: list[str], sex: str, wanted_open_age: int | None, smooth: bool
) -> tuple[dict[str, Floats], list[Message]]:
    ages = read_age_table(of_sex(table, sex), columns)
    open_age = ages.open_age(wanted_open_age)
    groups = (ages.smoothed() if smooth else ages).grouped(open_age)
    for column in columns[: columns.index("deaths")]:
        check_populated(groups[column], column, open_age)
    if not groups["deaths"][-1] > 0:
        raise Refusal(
            "There are no deaths aged %(age)s and over. Check the table, or choose a lower open "
            "age.",
            age=open_age,
        )
    return groups, ages.warnings + _unused_columns(table, columns)


def _unused_columns(table: pd.DataFrame, columns: list[str]) -> list[Message]:
    # Migration under another heading would otherwise be left out without a word.
    known = {"age", "sex", "net_migrants", *columns}
    unused = filled_columns(table, [name for name in table.columns if name not in known])
    warning = message(
        "These columns were not used: %(columns)s.", columns=", ".join(map(str, unused))
    )
    return [warning] if unused else []
