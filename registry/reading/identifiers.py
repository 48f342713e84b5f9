"""Reads national IDs by a country's rule. To add a country, add its rule to `ID_RULES`."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from jobs.messages import Message, message
from registry.reading.choices import not_allowed
from registry.reading.grid import Column
from registry.reading.parsed import Parsed
from registry.reading.text import fold, is_unknown

_SCIENTIFIC = re.compile(r"(\d(?:[.,]\d+)?)[eE]\+?(\d\d?)")
_GROUPED = re.compile(r"[\d\s,.٬/_-]+")
_PLACEHOLDERS = frozenset(
    {digit * length for digit in "0123456789" for length in range(6, 21)}
    | {"0" * length for length in range(1, 6)}
    | {"1234567890", "0123456789", "123456789", "9876543210", "-1"}
)
_DETECTION_SAMPLE = 2000


@dataclass(frozen=True)
class IdRule:
    label: Message
    length: int = 0  # digits in an ID; 0 if IDs are free text, to be neither padded nor checked
    leading_zeros: int = 0  # how many of them a spreadsheet may have removed
    check: Callable[[np.ndarray], np.ndarray] | None = None  # rows of digits -> which are valid


def _iranian_check(digits: np.ndarray) -> np.ndarray:
    remainder = digits[:, :9] @ np.arange(10, 1, -1) % 11
    return digits[:, 9] == np.where(remainder < 2, remainder, 11 - remainder)


ID_RULES = {
    "iran": IdRule(message("Iranian national code"), 10, 2, _iranian_check),
    "none": IdRule(message("No check")),
}


def choose_rule(name: str, column: Column | None, heading: str) -> str:
    """The named rule; for "detect", the one that most of the column obeys."""
    if name in ID_RULES:
        return name
    if name != "detect":
        raise not_allowed("national_id", name, [*ID_RULES, "detect"])
    if column is None:
        return "none"
    sample = column.values[:: len(column.values) // _DETECTION_SAMPLE + 1]
    for key, rule in ID_RULES.items():
        ids = [found for text in sample if (found := _tidy(text, rule)[0])]
        near = [each for each in ids if 0 <= rule.length - len(each) <= rule.leading_zeros]
        passed = int(_valid([each.zfill(rule.length) for each in near], rule).sum())
        # One in ten passes by chance, so a few short IDs prove nothing.
        convincing = passed >= 3 or any(len(each) == rule.length for each in near)
        if rule.check and convincing and 2 * passed > len(ids):
            return key
    return "iran" if re.search("(کد|شماره)مل", fold(heading)) else "none"


def read_ids(column: Column, rule: IdRule) -> Parsed:
    """An ID that fails its check is kept, with a note: it is still evidence for linkage."""
    ids, notes = list(column.values), [""] * len(column.values)
    for index, text in enumerate(ids):
        if not text.isdecimal() or text in _PLACEHOLDERS:
            ids[index], notes[index] = _tidy(text, rule)
    if rule.check:
        _restore_zeros(ids, rule)
        for index in np.flatnonzero(~_valid(ids, rule)).tolist():
            notes[index] = "invalid" if ids[index] else notes[index]
    return Parsed(column, column.rewrite(ids), column.rewrite(notes))


def _restore_zeros(ids: list[str], rule: IdRule) -> None:
    """Pad an ID as short as a spreadsheet leaves them; a shorter one only if it is then valid."""
    lost = rule.length - np.fromiter(map(len, ids), int)
    short = np.flatnonzero((lost > 0) & (lost <= rule.leading_zeros + 1)).tolist()
    padded = [ids[index].zfill(rule.length) for index in short]
    for index, whole, valid in zip(short, padded, _valid(padded, rule), strict=True):
        if whole.isdecimal() and (valid or lost[index] <= rule.leading_zeros):
            ids[index] = whole


def _tidy(text: str, rule: IdRule) -> tuple[str, str]:
    if is_unknown(text):
        return "", ""
    if scientific := _SCIENTIFIC.fullmatch(text):
        mantissa, power = scientific[1].replace(",", "."), int(scientific[2])
        if len(mantissa.replace(".", "")) <= power:
            return "", "rounded"
        text = str(int(Decimal(mantissa).scaleb(power)))
    text = re.sub(r"(?<=\d{4})[.,٫]0+$", "", text)
    if text not in _PLACEHOLDERS and rule.length and _GROUPED.fullmatch(text):
        text = re.sub(r"\D", "", text)
    blank = text in _PLACEHOLDERS or re.sub("[ -]", "", text) in _PLACEHOLDERS
    # Words in place of an ID, such as "foreign national", would match each other.
    if blank or (rule.length and not re.search(r"\d", text)):
        return "", "placeholder"
    return text, ""


def _valid(ids: Sequence[str], rule: IdRule) -> np.ndarray:
    if rule.check is None or not ids:
        return np.zeros(len(ids), dtype=bool)
    joined = "".join([each if len(each) == rule.length else "?" * rule.length for each in ids])
    digits = (
        np.frombuffer(joined.encode("ascii", "replace"), np.uint8).reshape(-1, rule.length) - 48
    )
    return (digits <= 9).all(axis=1) & rule.check(digits)
