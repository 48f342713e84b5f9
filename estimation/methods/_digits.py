"""A figure and its range, with no more digits than the range supports."""

import math

from estimation.methods.outcome import Figure, Format
from estimation.methods.serialize import _PATTERNS, format_value

# Our rule: the last digit shown is worth at most a quarter of the range's width.
_STEPS_IN_A_RANGE = 4


def decimals_for(low: float | None, high: float | None, most: int = 1) -> int:
    """From 0 to `most`, for limits in the unit shown: 1 for 82.1 to 84.9, and 0 for 78 to 89."""
    if low is None or high is None or not 0 < high - low < math.inf:
        return most
    return min(max(math.ceil(-math.log10((high - low) / _STEPS_IN_A_RANGE) - 1e-9), 0), most)


def format_within(
    value: float | None, low: float | None, high: float | None, format: Format
) -> str:
    """The value of a range, or either limit, as people read it. Counts stay whole, to add up."""
    return format_value(value, format, decimals=_decimals_within(low, high, format))


def _decimals_within(low: float | None, high: float | None, format: Format) -> int | None:
    if low is None or high is None or format == "text":
        return None
    scale, most = _PATTERNS[format][:2]
    return decimals_for(scale * low, scale * high, most)


def figure_texts(figure: Figure) -> tuple[str, str, str]:
    """The value and the two limits."""
    value, low, high = (
        format_within(each, figure.low, figure.high, figure.format)
        for each in (figure.value, figure.low, figure.high)
    )
    return value, low, high
