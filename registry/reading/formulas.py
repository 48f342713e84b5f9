"""Keeps a spreadsheet from running the text of a CSV cell."""

import re

_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")


def guard_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run. `unguard_text` undoes it."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguard_text(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
