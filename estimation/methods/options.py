"""Option values, from a command line, a form or JSON, checked against what a method declares."""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from datetime import date
from typing import Any

from estimation.methods.method import Method, Option
from jobs.messages import Refusal

_SIGNS = str.maketrans({"٫": ".", "٬": ",", "،": ",", "−": "-", "–": "-", "—": "-"})
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+|[1-9]\d{0,2}(,\d{3})+(\.\d*)?)(e[+-]?\d+)?")
_SYNONYMS = {"m": "male", "males": "male", "f": "female", "females": "female"}
_YES = {"true", "yes", "on", "1"}
_NO = {"false", "no", "off", "0"}
_LARGEST_EXACT_INTEGER = 2**53


def resolve_options(method: Method, given: Mapping[str, Any]) -> dict[str, Any]:
    """Every option of the method, as plain JSON: the given value parsed, or else its default."""
    names = [option.name for option in method.options]
    for name in given:
        if name not in names:
            raise Refusal(
                "This method has no option called %(name)s. Its options are: %(names)s.",
                name=str(name),
                names=", ".join(names),
            )
    return {option.name: parse_option(option, given.get(option.name)) for option in method.options}


def parse_option(option: Option, given: Any) -> Any:
    """One value. Nothing, or blank text, means the default."""
    if given is None or str(given).strip() in ("", "[]"):
        if option.required and option.default is None:
            raise Refusal("A value is needed for %(option)s.", option=option.name)
        return False if option.kind == "flag" and option.default is None else option.default
    return _PARSERS[option.kind](option, given)


def plain_text(given: object) -> str:
    """Text with the digits and signs of any script made ASCII, and no invisible marks."""
    if (text := str(given)).isascii():
        return text.strip()
    visible = (letter for letter in text if unicodedata.category(letter) != "Cf")
    digits = (str(int(letter)) if letter.isdecimal() else letter for letter in visible)
    return "".join(digits).translate(_SIGNS).strip()


def _number(option: Option, given: Any) -> float:
    text = plain_text(given).lower()
    if not _NUMBER.fullmatch(text) or not math.isfinite(value := float(text.replace(",", ""))):
        raise Refusal(
            "%(option)s must be a number, not “%(value)s”.", option=option.name, value=str(given)
        )
    return value


def _integer(option: Option, given: Any) -> int:
    value = _number(option, given)
    if not value.is_integer() or abs(value) > _LARGEST_EXACT_INTEGER:
        raise Refusal(
            "%(option)s must be a whole number, not “%(value)s”.",
            option=option.name,
            value=str(given),
        )
    return int(value)


def _integers(option: Option, given: Any) -> list[int]:
    if not isinstance(given, list | tuple):
        text = plain_text(given)
        # Between spaces a comma may group thousands; with no spaces it parts the numbers.
        given = [part.strip(",;") for part in re.split(r"\s+" if " " in text else "[,;]", text)]
    return [_integer(option, part) for part in given]


def _choice(option: Option, given: Any) -> str:
    if type(given) is str and given in option.choices:
        return given

    def simplified(text: object) -> str:
        return re.sub(r"[\s_-]+", "_", plain_text(text).lower())

    choices = {simplified(choice): choice for choice in option.choices}
    wanted = simplified(given)
    found = choices.get(wanted) or choices.get(_SYNONYMS.get(wanted, ""))
    if found is None:
        raise Refusal(
            "%(option)s must be one of %(choices)s, not “%(value)s”.",
            option=option.name,
            choices=", ".join(option.choices),
            value=str(given),
        )
    return found


def _flag(option: Option, given: Any) -> bool:
    text = plain_text(given).lower()
    if text not in _YES | _NO:
        raise Refusal(
            "%(option)s must be one of %(choices)s, not “%(value)s”.",
            option=option.name,
            choices="true, false",
            value=str(given),
        )
    return text in _YES


def _date(option: Option, given: Any) -> str:
    # Left as text, so that a run keeps the date in the calendar it was written in.
    return given.strftime("%Y-%m-%d") if isinstance(given, date) else plain_text(given)


def _text(option: Option, given: Any) -> str:
    return str(given).strip()


_PARSERS: dict[str, Callable[[Option, Any], Any]] = {
    "number": _number,
    "integer": _integer,
    "integers": _integers,
    "choice": _choice,
    "flag": _flag,
    "date": _date,
    "text": _text,
}
