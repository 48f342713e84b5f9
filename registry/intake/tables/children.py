"""Children ever born and surviving, from a table or from the census records of women."""

import pandas as pd

from jobs.messages import message
from registry.intake.tables.parts import PreparedTable, split_into_parts
from registry.intake.tables.sheet import Sheet, optional
from registry.models import Table
from registry.reading import SetAside
from registry.tables import BOTH, RESIDENCES

BIRTHS = optional("births", aliases="births last year|births in the last 12 months")
COUNT_FORMS = (
    ("women", "ceb", "surviving"),
    ("women", "ceb", "dead"),
    ("women", "surviving", "dead"),
)
MEAN_FORMS = (("mean_ceb", "mean_surviving"), ("mean_ceb", "proportion_dead"))
FORM_COLUMNS = tuple(
    map(optional, dict.fromkeys(name for form in COUNT_FORMS + MEAN_FORMS for name in form))
)
# The columns of a woman's record that count her children, for each sex of child.
RECORD_COUNTS = {
    BOTH: ("ceb", "surviving"),
    "M": ("sons_born", "sons_surviving"),
    "F": ("daughters_born", "daughters_surviving"),
}
RECORD_COLUMNS = tuple(
    map(optional, ["weight", "dead", *(name for pair in RECORD_COUNTS.values() for name in pair)])
)
# Anything higher is a code for "not stated", such as 98 or 99.
MOST_CHILDREN = 40
MOST_BIRTHS_IN_A_YEAR = 6
PART = ["area_id", "period", "first_day", "last_day"]


def prepare_children(sheet: Sheet) -> PreparedTable:
    sheet.choose(["age"])
    form = sheet.choose(*COUNT_FORMS, *MEAN_FORMS)
    sheet.fill_groups()
    sheet.locate()
    sheet.date_by_census()
    keep_childbearing_ages(sheet, sheet.frame["age"].between(15, 49))
    extras = [name for name in ("women", "births") if name in sheet.given and name not in form]
    sheet.require_counts(*form, *extras)
    sheet.require_distinct("sex", "residence", "age")
    frame = sheet.frame
    sheet.fault_where(
        frame["age"].mod(5).ne(0) | frame["age_end"].fillna(frame["age"] + 4).ne(frame["age"] + 4),
        message("Mothers' ages must be in five-year groups from 15-19 to 45-49."),
    )
    columns = reduce_to_born_and_surviving(sheet, form)
    sheet.stop_if_faulty()
    stored = ["sex", "residence", "age", *columns, *(["births"] if "births" in extras else [])]
    return split_into_parts(sheet, Table.CHILDREN, frame, stored)


def keep_childbearing_ages(sheet: Sheet, kept: pd.Series) -> None:
    reason = message("Not a woman aged 15 to 49.")
    sheet.findings.skipped += [SetAside("", row, reason) for row in sheet.frame.index[~kept]]
    sheet.frame = sheet.frame[kept]
    if sheet.frame.empty:
        sheet.fault(message("No row can be accepted, so there is nothing to store."))
    sheet.stop_if_faulty()


def reduce_to_born_and_surviving(sheet: Sheet, form: object) -> list[str]:
    """Every input form becomes counts where the women are counted, and otherwise means."""
    frame = sheet.frame
    if form in COUNT_FORMS:
        born = frame["ceb"] if "ceb" in sheet.given else frame["surviving"] + frame["dead"]
        alive = frame["surviving"] if "surviving" in sheet.given else born - frame["dead"]
        if "dead" in sheet.given:
            sheet.fault_where(
                (born - alive - frame["dead"]).abs() > 1 + 1e-6 * born,
                message("The surviving and the dead do not add up to the children ever born."),
            )
    else:
        women = frame["women"] if "women" in sheet.given else 1
        born = frame["mean_ceb"] * women
        if "mean_surviving" in sheet.given:
            alive = frame["mean_surviving"] * women
        else:
            alive = born * (1 - frame["proportion_dead"])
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
    form = sheet.choose(
        RECORD_COUNTS[BOTH], ["ceb", "dead"], RECORD_COUNTS["M"] + RECORD_COUNTS["F"]
    )
    sheet.fill_groups()
    sheet.locate()
    sheet.date_by_census()
    keep_childbearing_ages(sheet, sheet.frame["age"].between(15, 49) & sheet.frame["sex"].ne("M"))
    frame = sheet.frame
    if "weight" in sheet.given:
        sheet.require_counts("weight")
    else:
        frame["weight"] = 1.0
    sheet.stop_if_faulty()
    if "dead" in form:
        frame["surviving"] = frame["ceb"] - frame["dead"]
    elif "ceb" not in form:
        for total, sons, daughters in zip(*RECORD_COUNTS.values(), strict=True):
            frame[total] = frame[sons] + frame[daughters]
    sexes = [BOTH, *(sex for sex in "MF" if sheet.given.issuperset(RECORD_COUNTS[sex]))]
    sums = pd.concat([weighted_sums(sheet, sex) for sex in sexes])
    report_unusable(sheet, sums[sums["sex"].eq(BOTH) & sums["residence"].eq(BOTH)])
    columns = [name for name in sums if name not in PART]
    return split_into_parts(sheet, Table.CHILDREN, sums, columns)


def weighted_sums(sheet: Sheet, sex: str) -> pd.DataFrame:
    frame = sheet.frame
    born, alive = (frame[name] for name in RECORD_COUNTS[sex])
    usable = born.between(0, MOST_CHILDREN) & alive.between(0, born)
    blank = born.isna() & alive.fillna(0).eq(0)
    weight = frame["weight"]
    values = {
        "women": weight * usable,
        "ceb": (weight * born).where(usable, 0),
        "surviving": (weight * alive).where(usable, 0),
        "women_blank": weight * blank,
        "women_unusable": weight * ~(usable | blank),
        "dead_unweighted": (born - alive).where(usable, 0),
    }
    if "births" in sheet.given:
        stated = frame["births"].between(0, MOST_BIRTHS_IN_A_YEAR)
        values["births"] = (weight * frame["births"]).where(stated, 0)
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
