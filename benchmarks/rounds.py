"""Judging a figure that was measured in several rounds."""

import statistics
from collections.abc import Sequence


def judge(label: str, values: Sequence[float], most: float, *, by_worst: bool = False) -> None:
    middle = statistics.median(values)
    holds = (max(values) if by_worst else middle) <= most
    print(
        f"{label}: {middle:.2f} ({min(values):.2f} to {max(values):.2f}), "
        f"at most {most}: {'holds' if holds else 'MISSED'}"
    )
