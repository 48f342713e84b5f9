"""Births, populations, deaths and migrants: one count for each group."""

import math
from itertools import pairwise

import pandas as pd

from jobs.messages import message
from registry.intake.tables.parts import PreparedTable, split_into_parts
from registry.intake.tables.sheet import Sheet, optional
from registry.models import Table
from registry.tables import BOTH

AGE = optional("age", "age_group")
GROUP = ["area_id", "period", "sex", "residence"]
# Published totals are rounded, and may count a few people whom their parts leave out.
TOTAL_TOLERANCE = 0.01


def prepare_births(sheet: Sheet) -> PreparedTable:
    gather(sheet, "births")
    sheet.date_by_year()
    sheet.require_counts("births")
    sheet.require_distinct("sex", "residence")
    sheet.stop_if_faulty()
    check_totals(sheet, "births")
    return split_into_parts(sheet, Table.BIRTHS, sheet.frame, ["sex", "residence", "births"])


def prepare_population(sheet: Sheet) -> PreparedTable:
    gather(sheet, "population")
    sheet.date_by_census()
    return by_age(sheet, Table.POPULATION, "population")


def prepare_deaths(sheet: Sheet) -> PreparedTable:
    gather(sheet, "deaths")
    if sheet.choose(["year1", "year2"], ["year"]) == ["year"]:
        sheet.date_by_year()
        return by_age(sheet, Table.DEATHS, "deaths")
    sheet.date_by_span()
    return by_age(sheet, Table.PERIOD_DEATHS, "deaths")


def prepare_migrants(sheet: Sheet) -> PreparedTable:
    gather(sheet, "net_migrants")
    sheet.date_by_span()
    return by_age(sheet, Table.MIGRANTS, "net_migrants")


def gather(sheet: Sheet, count: str) -> None:
    sheet.choose([count])
    sheet.fill_groups()
    sheet.locate()


def by_age(sheet: Sheet, table: Table, count: str) -> PreparedTable:
    sheet.choose(["age"])
    if table == Table.MIGRANTS:
        sheet.require_filled(count)
    else:
        sheet.require_counts(count)
    sheet.require_distinct("sex", "residence", "age")
    sheet.stop_if_faulty()
    for _, group in sheet.frame.groupby(GROUP):
        check_ages(sheet, group, count)
    if table != Table.MIGRANTS:
        check_totals(sheet, count)
    return split_into_parts(sheet, table, sheet.frame, ["sex", "residence", "age", count])


def check_ages(sheet: Sheet, group: pd.DataFrame, count: str) -> None:
    """Only each group's first age is stored, so the groups must run from 0 with no gap."""
    columns = (group[name].tolist() for name in ("age", "age_end", "age_open", count))
    rows = list(zip(*columns, group.index, strict=True))
    known = sorted(row for row in rows if not math.isnan(row[0]))
    if not known or known[0][0] != 0:
        sheet.fault_in(rows[0][-1], message("The ages of its group must start at 0."))
        return
    widths = [later[0] - earlier[0] for earlier, later in pairwise(known)]
    for place, width in enumerate(widths):
        age, end, is_open, _, row = known[place]
        following = widths[place + 1] if place + 1 < len(widths) else width
        fits = width <= following if math.isnan(end) else end + 1 == age + width
        if is_open or not fits or age % 1:
            gap = message(
                "The next age group does not start where this one ends. "
                "Give every age once, with 0 where there is nobody."
            )
            sheet.fault_in(row, gap)
    age, end, is_open, _, row = known[-1]
    if end < 99 and not is_open:
        sheet.fault_in(row, message("The highest age group must be open, such as 75+."))
    total = sum(row[3] for row in known)
    for age, _, _, value, row in rows:
        if math.isnan(age) and total > 20 and math.isclose(value, total, rel_tol=TOTAL_TOLERANCE):
            sheet.fault_in(row, message("It has no age, and looks like a total. Remove it."))


def check_totals(sheet: Sheet, count: str) -> None:
    """A row of no sex or residence is taken for the total, so it cannot be less than its parts."""
    for column in ("sex", "residence"):
        rest = [name for name in GROUP if name != column]
        is_total = sheet.frame[column].eq(BOTH)
        parts = sheet.frame[~is_total].groupby(rest)[count].sum().to_dict()
        for key, total in sheet.frame[is_total].groupby(rest) if parts else ():
            if total[count].sum() < parts.get(key, 0) * (1 - TOTAL_TOLERANCE):
                fault = message(
                    "With no %(column)s it counts as the total, but it is less than its parts.",
                    column=column,
                )
                sheet.fault_in(total.index[0], fault)
    sheet.stop_if_faulty()
