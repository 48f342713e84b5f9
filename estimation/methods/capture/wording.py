"""Labels and warnings that the capture-recapture methods share."""

from estimation.methods.capture.two_lists import MIN_OVERLAP
from jobs.messages import Message, gettext_noop, message

DEATHS = message("Deaths")
TOTAL = message("Estimated deaths")
SEEN = message("Deaths in any list")
MISSED = message("Deaths missed by every list")
LOW = message("Lower limit")
HIGH = message("Upper limit")
INTERVAL = message("95%(percent)s interval", percent="%")
PLAUSIBLE = message("Plausible range")
PLAUSIBLE_LOW = message("Plausible range: lower limit")
PLAUSIBLE_HIGH = message("Plausible range: upper limit")
CHAO = message("Chao's bound (a sensitivity check)")
FIRST_COMPLETENESS = message("Completeness of the first list")
SECOND_COMPLETENESS = message("Completeness of the second list")
COUNT_LABELS = (message("First list only"), message("Second list only"), message("Both lists"))
STATUS_LABELS = {
    "estimated": message("Estimated"),
    "partial": message("Estimated in part"),
    "too_little_data": message("Too little data"),
    "list_absent": message("One list is absent"),
}

NO_OVERLAP = message(
    "No death is in both lists, so the missed deaths cannot be estimated. Check that the lists "
    "cover the same area and period."
)
CONTAINED = message(
    "Every death in one list is also in the other, so no missed deaths are estimated. That does "
    "not prove that none was missed. Check whether one list is copied from the other."
)
NEEDS_LISTS = message(
    "Capture-recapture needs the death lists of two sources for this area and year."
)
TOO_LITTLE_DATA = message(
    "Too little data: too few deaths here are in both lists to estimate those that were "
    "missed. They are still counted in the larger area."
)

# A summary ranks warnings by these templates. Stored runs keep the words that they were made with.
_MONTHS_UNCOVERED = gettext_noop(
    "No list covers %(months)s, so the total is not that of a whole year."
)
_PARTLY_ESTIMATED = gettext_noop(
    "In part of this area no death is in both lists. Only the listed deaths are "
    "counted there, so the total is too low."
)
_UNDECIDED_PAIRS = gettext_noop(
    "Undecided pairs matter here: the total is %(accepted)s if all are accepted and "
    "%(rejected)s if all are rejected. Reviewing them will narrow the interval."
)
_OFTEN_UNSTATED = gettext_noop(
    "One list often leaves this unstated, so its groups cannot be compared: %(dimension)s."
)


def _empty_areas(areas: Message | str) -> Message:
    return message(
        "No list holds a death in %(areas)s. Any deaths there are missing from the total.",
        areas=areas,
    )


def small_overlap(both: int, floor: int = MIN_OVERLAP) -> Message:
    return message(
        "The number of deaths in both lists is only %(both)s. Below %(floor)s the estimate is "
        "unreliable and tends to be too low. Use a larger area or a longer period.",
        both=both,
        floor=floor,
    )
