"""Children ever born and surviving, from a table or from the census records of women."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from jobs.messages import message
from registry.intake.tables.parts import PreparedTable, split_into_parts
from registry.intake.tables.sheet import Sheet, optional
from registry.models import Table
from registry.reading._skipped import Runs, Skipped
from registry.reading._women import (
    OLDEST,
    TABLE_FORMS,
    YOUNGEST,
    can_tabulate,
    from_table_form,
    tally,
)
from registry.tables import BOTH, RESIDENCES, SEXES

BIRTHS = optional("births", aliases="births last year|births in the last 12 months")
# In a table of weighted counts, the dead children in the sample, which set the interval.
_SAMPLE = ("dead_unweighted",)
_KEPT = ("births", *_SAMPLE)
FORM_COLUMNS = tuple(
    map(
        optional,
        dict.fromkeys(name for form in (*TABLE_FORMS, _SAMPLE) for name in form),
    )
)
RECORD_COLUMNS = tuple(map(optional, ("weight", "ceb", "surviving", "dead")))
PART = ["area_id", "period", "first_day", "last_day"]


def prepare_children(sheet: Sheet) -> PreparedTable:
    sheet.choose(["age"])
    form = sheet.choose(*TABLE_FORMS)
    sheet.fill_groups()
    sheet.locate()
    sheet.date_by_census()
    keep_childbearing_ages(sheet, _of_childbearing_age(sheet))
    extras = [name for name in ("women", *_KEPT) if name in sheet.given and name not in form]
    sheet.require_counts(*form, *extras)
    sheet.require_distinct("sex", "residence", "age")
    frame = sheet.frame
    sheet.fault_where(
        frame["age"].mod(5).ne(0) | frame["age_end"].fillna(frame["age"] + 4).ne(frame["age"] + 4),
        message("Mothers' ages must be in five-year groups from 15-19 to 45-49."),
    )
    columns = reduce_to_born_and_surviving(sheet, form)
    sheet.stop_if_faulty()
    stored = ["sex", "residence", "age", *columns, *(name for name in extras if name in _KEPT)]
    return split_into_parts(sheet, Table.CHILDREN, frame, stored)


def _of_childbearing_age(sheet: Sheet) -> pd.Series:
    return sheet.frame["age"].between(YOUNGEST, OLDEST)


def keep_childbearing_ages(sheet: Sheet, kept: pd.Series) -> None:
    reason = message("Not a woman aged 15 to 49.")
    rows = np.unique(sheet.frame.index[~kept])
    sheet.findings.skipped += Skipped(runs=[Runs.of("", reason, rows)])
    sheet.frame = sheet.frame[kept]
    if sheet.frame.empty:
        sheet.fault(message("No row can be accepted, so there is nothing to store."))
    sheet.stop_if_faulty()


def reduce_to_born_and_surviving(sheet: Sheet, form: Sequence[str]) -> list[str]:
    """Every input form becomes counts where the women are counted, and otherwise means."""
    frame = sheet.frame
    _, born, dead, unequal = from_table_form(form, sheet.given, lambda name: frame[name].to_numpy())
    sheet.fault_where(
        pd.Series(unequal, frame.index),
        message("The surviving and the dead do not add up to the children ever born."),
    )
    alive = pd.Series(born - dead, frame.index)
    sheet.fault_where(
        (alive > born) | (alive < 0), message("More children survive or died than were ever born.")
    )
    if "women" not in sheet.given:
        frame["mean_surviving"] = alive
        return ["mean_ceb", "mean_surviving"]
    frame["ceb"], frame["surviving"] = born, alive
    sheet.fault_where(frame["women"].eq(0), message("The number of women is zero."))
    mothers = frame.groupby(["area_id", "period", "residence", "age"])["women"].transform("first")
    sheet.fault_where(
        (frame["women"] - mothers).abs() > 1,
        message("Sons and daughters need the same number of women: all women of that age."),
    )
    return ["women", "ceb", "surviving"]


def prepare_microdata(sheet: Sheet) -> PreparedTable:
    """Only weighted sums are stored. A record that cannot be used is left out of all alike."""
    sheet.choose(["age"])
    of_children = sheet.frame.filter(regex="^(sons|daughters)_").select_dtypes("number")
    sheet.given |= set(of_children.dropna(axis="columns", how="all"))
    if not can_tabulate(sheet.given):
        sheet.choose(["ceb", "surviving"], ["ceb", "dead"], ["surviving", "dead"])
    sheet.fill_groups()
    sheet.locate()
    sheet.date_by_census()
    keep_childbearing_ages(sheet, _of_childbearing_age(sheet) & sheet.frame["sex"].ne("M"))
    if "weight" in sheet.given:
        sheet.require_counts("weight")
    sheet.stop_if_faulty()
    sexes = [sex for sex in (BOTH, *SEXES) if can_tabulate(sheet.given, sex)]
    sums = pd.concat([weighted_sums(sheet, sex) for sex in sexes])
    report_unusable(sheet, sums[sums["sex"].eq(BOTH) & sums["residence"].eq(BOTH)])
    columns = [name for name in sums if name not in PART]
    return split_into_parts(sheet, Table.CHILDREN, sums, columns)


def weighted_sums(sheet: Sheet, sex: str) -> pd.DataFrame:
    frame = sheet.frame
    values = tally(sheet.given, lambda name: frame[name].to_numpy(), sex)
    rows = frame[[*PART, "residence"]].assign(age=frame["age"] // 5 * 5, **values)
    keys = [*PART, "residence", "age"]
    split = rows.groupby(keys, as_index=False).sum()
    # A group with no record has no women, and must not keep a larger area from being added up.
    residences = pd.DataFrame({"residence": RESIDENCES if "residence" in sheet.given else [BOTH]})
    groups = split[PART].drop_duplicates().merge(residences, how="cross")
    groups = groups.merge(pd.DataFrame({"age": range(15, 50, 5)}, dtype=float), how="cross")
    split = split.merge(groups, how="outer").fillna(0)
    whole = split.assign(residence=BOTH).groupby(keys, as_index=False).sum()
    return pd.concat([whole, split[split["residence"].ne(BOTH)]]).assign(sex=sex)


def report_unusable(sheet: Sheet, sums: pd.DataFrame) -> None:
    left_out = sums["women_blank"].sum() + sums["women_unusable"].sum()
    if left_out:
        sheet.findings.notices.append(
            message(
                "For %(share)s of the women, by weight, a count of children is blank, not stated "
                "or impossible. They are kept apart from the others.",
                share=f"{left_out / (left_out + sums['women'].sum()):.1%}",
            )
        )
