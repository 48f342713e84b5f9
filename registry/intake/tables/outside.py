"""Other people's estimates, which reports show beside Shomar's."""

from jobs.messages import message
from registry.intake.tables.parts import PreparedTable, split_into_parts
from registry.intake.tables.sheet import Sheet, optional
from registry.models import Table
from registry.reading.text import fold, vocabulary

COLUMNS = (
    optional("label", "text", "source|supplied by|origin|منبع"),
    optional("indicator", "text", "measure|شاخص"),
    optional("value", aliases="estimate|مقدار|برآورد"),
    optional("low", aliases="lower|lower limit|حد پایین"),
    optional("high", aliases="upper|upper limit|حد بالا"),
)
INDICATORS = {
    "completeness": "completeness|coverage|پوشش ثبت",
    "deaths": "deaths|total deaths|expected deaths|تعداد مرگ",
    "death_rate": "death rate|crude death rate|cdr|میزان خام مرگ",
    "births": "births|expected births|live births|تعداد ولادت",
    "birth_rate": "birth rate|crude birth rate|cbr|میزان خام ولادت",
    "registered_births": "registered births|ولادت ثبت شده",
    "infant": "infant|infant mortality|infant mortality rate|imr|1q0|q1|مرگ شیرخواران",
    "under_five": "under five|under-five mortality|u5mr|5q0|q5|مرگ زیر پنج سال",
    "life_expectancy": "life expectancy|life expectancy at birth|e0|امید زندگی|امید به زندگی",
}
SPELLINGS = vocabulary(INDICATORS)


def prepare_outside(sheet: Sheet) -> PreparedTable:
    sheet.choose(["label", "indicator", "value"])
    sheet.fill_groups()
    sheet.locate()
    sheet.date_by_year()
    sheet.require_filled("label")
    sheet.require_counts("value")
    frame = sheet.frame
    frame["indicator"] = [SPELLINGS.get(fold(text), "") for text in sheet.texts("indicator")]
    sheet.fault_where(
        frame["indicator"].eq(""),
        message("The indicator must be one of: %(allowed)s.", allowed=", ".join(INDICATORS)),
    )
    for limit in {"low", "high"} - sheet.given:
        frame[limit] = float("nan")
    sheet.fault_where(
        frame["low"].isna() != frame["high"].isna(), message("Give both limits or neither.")
    )
    sheet.fault_where(
        (frame["low"] > frame["value"]) | (frame["value"] > frame["high"]),
        message("The value must lie between its limits."),
    )
    sheet.fault_where(
        frame["indicator"].isin(["completeness", "infant", "under_five"]) & frame["value"].le(1),
        message("Give completeness in percent, and child mortality per 1,000 births."),
    )
    sheet.fault_where(
        frame["indicator"].isin(["death_rate", "birth_rate"]) & ~frame["value"].between(0.5, 80),
        message("Give the rate per 1,000 people a year, such as 5.2."),
    )
    sheet.require_distinct("label", "indicator", "sex")
    sheet.stop_if_faulty()
    rows = frame.assign(publisher=frame["label"])
    return split_into_parts(
        sheet, Table.OUTSIDE, rows, ["indicator", "sex", "value", "low", "high"]
    )
