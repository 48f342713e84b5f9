"""Checks a table's parts against its totals."""

import numpy as np

from jobs.messages import Message, message
from registry.reading.choices import Dialogue

# Our assumptions. Published figures are rounded, and a total may count people of unknown sex.
_ROUNDING = 0.005
_MOST_UNSTATED = 0.03
_MOST_UNSTATED_IN_A_ROW, _FEW_PEOPLE = 0.1, 5


def rounding(whole: np.ndarray, parts: int) -> np.ndarray:
    """How far the sum of rounded parts may lie from their total."""
    stated = whole[np.isfinite(whole)]
    step = next((s for s in (1000, 100) if len(stated) > 2 and not (stated % s).any()), 1)
    unit = step if not (stated % 1).any() else 0.1
    return np.maximum(unit * parts / 2, _ROUNDING * abs(whole))


def misfits(whole: np.ndarray, summed: np.ndarray, parts: int = 2) -> np.ndarray:
    """The rows in which a total cannot be that of these parts."""
    gap, slack = whole - summed, rounding(whole, parts)
    short = gap > np.maximum(_MOST_UNSTATED_IN_A_ROW * abs(whole), slack + _FEW_PEOPLE)
    if np.nansum(gap) > _MOST_UNSTATED * np.nansum(abs(whole)) + _FEW_PEOPLE:
        short |= gap > slack
    return short | (-gap > slack)


def is_trusted(
    name: str, fault: Message, dialogue: Dialogue, refused: Message | None = None
) -> bool:
    """Ask whether to go on despite a fault of a whole column. False once the answer is no."""
    answer = dialogue.answer("trust", name)
    if answer:
        dialogue.tell(fault)
    else:
        text = message("%(fault)s Check the file, and how its columns were read.", fault=fault)
        options = {"yes": message("Read it as it stands")} | ({"no": refused} if refused else {})
        dialogue.ask(f"trust.{name}", text, options)
    return answer != "no"
