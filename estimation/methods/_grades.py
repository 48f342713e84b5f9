"""Two grades of warning: a note to bear in mind, and a reason not to use a figure as it stands."""

from collections.abc import Iterable

from jobs.messages import Message, gettext_noop, message

# The grade is part of the sentence, so it goes wherever the warning goes.
_GRAVE = gettext_noop("%(why)s Do not use this figure as it stands.")


def grave(why: Message) -> Message:
    return message(_GRAVE, why=why)


def is_grave(warning: Message) -> bool:
    """A warning that only quotes a grave one, about some other figure, is a note."""
    return warning.template == _GRAVE


def any_grave(warnings: Iterable[Message]) -> bool:
    return any(map(is_grave, warnings))


def gravest_first(warnings: Iterable[Message]) -> list[Message]:
    return sorted(warnings, key=lambda warning: not is_grave(warning))
