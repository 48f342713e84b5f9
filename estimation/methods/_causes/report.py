"""The counts of `CauseTable` as shares, rankings and tables.

A count may be text, where it is too small for the reader to see. No share is then made of it.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from estimation.methods._causes.classify import ILL_DEFINED_KINDS
from estimation.methods._causes.counting import FAULTS, POPULATIONS
from estimation.methods._causes.tabulation import ITEMS
from estimation.methods.outcome import Cell, Chart, Column, Figure, Outcome, Series, Table
from jobs.messages import Message, message

Counts = Mapping[str, Any]

CAUSES = message("Causes of death")
DEATHS = Column(message("Deaths"), "count")
SHARE = Column(message("Share"), "percent")
ILL_DEFINED = message("Ill-defined causes, by WHO's short list")
USABLE = message("With a usable cause")
CODING = {
    "icd10": message("Coded in ICD-10"),
    "icd11": message("Coded in ICD-11"),
    "not_coded": message("Cause in words, not coded"),
    "no_cause": message("No cause"),
    "usable": USABLE,
}
KINDS = {
    "symptoms": message("Symptoms and unknown causes"),
    "circulatory": message("Heart failure, cardiac arrest and the like"),
    "cancer": message("Cancer of no stated site"),
    "intent": message("Injury of undetermined intent"),
}
FAULT_NAMES = {
    "not_underlying": message("Never an underlying cause"),
    "wrong_sex": message("Impossible for the sex"),
    "unusual_sex": message("Unusual for the sex"),
    "unusual_age": message("Implausible for the age"),
    "unlikely": message("Unlikely to cause death"),
}
GROUP_NAMES = {
    "I": message("Communicable, maternal, perinatal and nutritional"),
    "II": message("Non-communicable"),
    "III": message("Injuries"),
    "symptoms": KINDS["symptoms"],
    "none": message("In no broad group"),
}
POPULATION_NAMES = {
    "all": message("Leading causes"),
    "F": message("Leading causes: females"),
    "M": message("Leading causes: males"),
    "0-4": message("Leading causes: under 5"),
    "5-14": message("Leading causes: 5 to 14"),
    "F 15-69": message("Leading causes: women of 15 to 69"),
    "M 15-69": message("Leading causes: men of 15 to 69"),
    "F 70+": message("Leading causes: women of 70 and over"),
    "M 70+": message("Leading causes: men of 70 and over"),
}
# Mathers and others, Bulletin of the WHO 2005;83:171: above this, data are of low quality.
MOST_ILL_DEFINED = 0.2
# Our assumption: with more of the deaths uncoded, the coded ones may not speak for them.
MOST_UNCODED = 0.1


def _is_shown(count: Any) -> bool:
    return not isinstance(count, str)


def cause_values(counts: Counts, smallest_base: float = 0) -> dict[str, Any]:
    """Shares are of the deaths coded in ICD-10, except `usable` and `ill_defined_icd11`."""
    totals = counts["totals"]

    def share(part: Any, whole: Any) -> float | None:
        fit = _is_shown(part) and _is_shown(whole) and whole and whole >= smallest_base
        return min(part / whole, 1) if fit else None

    def of_coded(count: Any, whole: Any = totals["icd10"]) -> dict[str, Any]:
        return {"deaths": count, "share": share(count, whole)}

    def leading(found: Counts) -> dict[str, Any]:
        whole = found["deaths"]
        return {
            "deaths": whole,
            "causes": [
                {"item": item, "codes": ITEMS[item][0]} | of_coded(count, whole)
                for item, count in _ranked(found["items"])
            ],
            "others": of_coded(found["others"], whole),
            "ill_defined": of_coded(found["ill_defined"], whole),
        }

    ill_defined = share(totals["ill_defined"], totals["icd10"])
    undecided = share(totals["undecided"], totals["icd10"]) or 0
    return {
        "deaths": totals["deaths"],
        "ill_defined": ill_defined,
        "ill_defined_high": None if ill_defined is None else ill_defined + undecided,
        "ill_defined_deaths": totals["ill_defined"],
        "undecided_deaths": totals["undecided"],
        "ill_defined_icd11": share(totals["ill_defined_icd11"], totals["icd11"]),
        "usable": share(totals["usable"], totals["deaths"]),
        "coding": {name: of_coded(totals[name], totals["deaths"]) for name in CODING},
        "ill_defined_kinds": {k: of_coded(totals[f"ill_defined_{k}"]) for k in ILL_DEFINED_KINDS},
        "faults": {
            fault: {"deaths": totals[fault], "codes": dict(_ranked(counts["queried"][fault]))}
            for fault in FAULTS
        },
        "groups": {group: of_coded(totals[f"group_{group}"]) for group in GROUP_NAMES},
        "leading": {key: leading(counts["leading"][key]) for key in POPULATIONS},
    }


def _ranked(counts: Counts) -> list[tuple[str, Any]]:
    """A hidden count is left out, since to list its cause would say that someone died of it."""
    shown = [(key, count) for key, count in counts.items() if _is_shown(count)]
    return sorted(shown, key=lambda pair: (-pair[1], pair[0]))


def cause_outcome(values: dict[str, Any]) -> Outcome:
    return Outcome(
        values,
        [*_figures(values)],
        [*_tables(values)],
        [*_charts(values)],
        [*cause_warnings(values)],
    )


def _charts(values: Counts) -> Iterator[Chart]:
    if leading := [each for each in values["leading"]["all"]["causes"] if each["share"]]:
        names: list[Cell] = [ITEMS[each["item"]][1] for each in leading]
        bars = Series(SHARE.label, "bars", names, [each["share"] for each in leading])
        title, label = POPULATION_NAMES["all"], message("Cause")
        yield Chart(title, label, SHARE.label, [bars], "text", "percent", horizontal=True)


def _figures(values: Counts) -> Iterator[Figure]:
    low, high = values["ill_defined"], values["ill_defined_high"]
    if low is not None and high > low:
        why = message("Without and with codes too short to decide")
        yield Figure(ILL_DEFINED, low, "percent", low, high, why)
    elif low is not None:
        yield Figure(ILL_DEFINED, low, "percent")
    if values["ill_defined_icd11"] is not None:
        label = message("Ill-defined causes in ICD-11")
        yield Figure(label, values["ill_defined_icd11"], "percent")
    if values["usable"] is not None:
        yield Figure(message("Listed deaths with a usable cause"), values["usable"], "percent")


def _rows(names: Mapping[str, Message], parts: Counts) -> list[list[Any]]:
    return [[name, parts[key]["deaths"], parts[key]["share"]] for key, name in names.items()]


def _tables(values: Counts) -> Iterator[Table]:
    cause = [Column(message("Cause"), "text"), DEATHS, SHARE]
    for key, found in values["leading"].items():
        if found["causes"]:
            rows = [
                [ITEMS[each["item"]][1], each["deaths"], each["share"]] for each in found["causes"]
            ]
            rest = {
                "others": message("All other causes"),
                "ill_defined": message("Of all these, ill-defined"),
            }
            yield Table(POPULATION_NAMES[key], cause, rows + _rows(rest, found))
    if values["coding"]["icd10"]["deaths"]:
        yield Table(message("Broad groups of causes"), cause, _rows(GROUP_NAMES, values["groups"]))
        yield Table(ILL_DEFINED, cause, _rows(KINDS, values["ill_defined_kinds"]))
    yield Table(message("How the causes were recorded"), cause, _rows(CODING, values["coding"]))
    yield Table(
        message("Causes to query"),
        [Column(message("Check"), "text"), DEATHS, Column(message("Commonest codes"), "text")],
        [
            [FAULT_NAMES[fault], found["deaths"], " ".join(map(dotted, found["codes"])) or None]
            for fault, found in values["faults"].items()
        ],
    )


def dotted(code: str) -> str:
    stem = 4 if code[1].isalpha() else 3
    return f"{code[:stem]}.{code[stem:]}".rstrip(".")


def cause_warnings(values: Counts) -> Iterator[Message]:
    coding = values["coding"]
    uncoded = sum(coding[name]["share"] or 0 for name in ("not_coded", "no_cause"))
    if uncoded > MOST_UNCODED:
        yield message(
            "%(share)s of the listed deaths have no coded cause. The ill-defined share, the groups "
            "and the rankings describe only the rest.",
            share=f"{uncoded:.0%}",
        )
    if (values["ill_defined"] or 0) > MOST_ILL_DEFINED:
        yield message(
            "Over a fifth of the causes are ill-defined, so the leading causes may be in the wrong "
            "order."
        )
    if values["ill_defined_icd11"] is not None:
        yield message(
            "WHO's short list, the broad groups and the rankings are for ICD-10, and leave out the "
            "causes coded in ICD-11. Their ill-defined share follows a narrower list, and the two "
            "cannot be compared."
        )
