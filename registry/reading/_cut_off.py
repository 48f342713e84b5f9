"""The day on which a list of registrations was drawn, as its dates show it."""

import numpy as np

# Our rule for a register that stops: in this many days, late registrations fall to a tenth, from
# at least `FEWEST_BEFORE`, and no more than `MOST_STRAYS` of all registrations are dated later.
WINDOW, FALL, FEWEST_BEFORE, MOST_STRAYS = 30, 10, 10, 0.02
YEAR_DAYS, OPEN_DAYS = 365, 270


def cut_off_day(entered: np.ndarray, delays: np.ndarray) -> int | None:
    """The last day of registration that the lists cover. Days are numbered from any origin.

    It is the latest that they give, unless they stop abruptly before a few mistyped dates.
    """
    if not len(entered):
        return None
    # A mistyped year makes a delay of over a year. Real ones come with many delays of nearly one.
    usual = entered[delays < YEAR_DAYS]
    if len(usual):
        last, last_death = usual.max(), np.quantile(entered - delays, 1 - MOST_STRAYS)
        if last - last_death < OPEN_DAYS and (entered > last).mean() <= MOST_STRAYS:
            entered, delays = entered[entered <= last], delays[entered <= last]
    days, late = np.sort(entered), np.sort(entered[delays > WINDOW])

    def around(ordered: np.ndarray, stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        start, stop, end = (
            np.searchsorted(ordered, stops + n, "right") for n in (-WINDOW, 0, WINDOW)
        )
        return stop - start, end - stop

    stops = np.unique(days[-1 - int(MOST_STRAYS * len(days)) :])
    before, after = around(days, stops)
    best = stops[[np.argmax(before / (after + 1))]]
    # Prompt registrations stop with the year's deaths. Only a cut-off stops the late ones too.
    (before,), (after,) = around(late, best)
    return int(best[0] if before >= max(FEWEST_BEFORE, FALL * after) else days[-1])
