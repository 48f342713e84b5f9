"""Reads numbers, whichever marks they use for decimals and thousands."""

import math
import re
from collections.abc import Iterable

from registry.reading.text import is_unknown

MARKS = ("point", "comma")
_SCALES = (
    ("%|٪|percent|درصد", 0.01),
    ("در هزار|‰|por mil", 0.001),
    ("million|millones|milh[õo]es|میلیون|ملیون", 1e6),
    (r"thousand|milliers|\bmil(?:es|hares)?\b|هزار|[أا]لف|[آا]لاف|(?<!\d)1?,?000s?\b", 1e3),
)
_ONE_GROUP = re.compile(r"[1-9]\d{0,2}([.,،])\d{3}")
_FEWEST_GROUPED = 4


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}٬' ]\d{{3}})+|[1-9]\d?(?:[{thousands}]\d\d)+,\d{{3}}"
    # The slash and ٫ are Persian decimal marks, whatever the rest of the column uses.
    return re.compile(rf"({grouped}|\d*)(?:[{decimal}/٫](\d*))?([eE][-+]?\d{{1,3}})?")


_PATTERNS = {"point": _pattern(".", ",،"), "comma": _pattern(",،", ".")}


def read_number(text: str, mark: str) -> float | None:
    """A cleaned cell under one decimal mark: NaN if empty, None if it is no number."""
    if is_unknown(text):
        return math.nan
    scale = 100 if text.endswith(("%", "٪")) else 1
    text = text[:-1].strip() if scale == 100 else text
    signed = re.fullmatch(r"- ?(.+)|(.+)-|\((.+)\)", text)
    body = next(filter(None, signed.groups())) if signed else text.removeprefix("+")
    number = _PATTERNS[mark].fullmatch(body)
    if not number or not (number[1] or number[2]):
        return None
    if number[3] and re.search(r"\D", number[1]):  # before an exponent, no mark parts thousands
        return None
    whole = re.sub(r"\D", "", number[1])
    value = float(f"{whole or 0}.{number[2] or 0}{number[3] or ''}") / scale
    return (-value if signed else value) if math.isfinite(value) else None


def scale_in(heading: str) -> float:
    """What a heading such as "Population (thousands)" multiplies its numbers by."""
    remark = " ".join(re.findall(r"[(\[](.*?)[)\]]", heading))
    return next((scale for word, scale in _SCALES if re.search(word, remark, re.I)), 1)


def read_both_ways(text: str) -> tuple[float | None, float | None]:
    if text.isdecimal() and len(text) < 16:
        return float(text), float(text)
    return read_number(text, "point"), read_number(text, "comma")


def is_ambiguous(point: float | None, comma: float | None) -> bool:
    return point is not None and comma is not None and point != comma and not math.isnan(point)


def marks_shown(readings: Iterable[tuple[float | None, float | None]]) -> set[str]:
    """The decimal marks that some cell can be read with, and not otherwise."""
    return {
        "point" if comma is None else "comma"
        for point, comma in readings
        if (point is None) != (comma is None)
    }


def with_doubtful_slashes(texts: list[str]) -> list[str]:
    """The Persian decimal marks also part thousands, as in 400/000: such a count is as 400.000."""
    marked = [text for text in texts if re.search(r"\d[/٫]\d", text)]
    if marked and all(re.fullmatch(r"-?[1-9]\d{0,2}(?:[/٫]\d{3})+", text) for text in marked):
        return [re.sub(r"(?<=\d)[/٫]", ".", text) for text in texts]
    return texts


def grouping_shown(texts: list[str]) -> set[str]:
    """The decimal mark that a column of counts implies by marking only those past 999."""
    grouped = [found[1] for text in texts if (found := _ONE_GROUP.fullmatch(text))]
    if len(grouped) < _FEWEST_GROUPED or not any(re.fullmatch(r"\d{3}", text) for text in texts):
        return set()
    return {"comma" if mark == "." else "point" for mark in grouped}
