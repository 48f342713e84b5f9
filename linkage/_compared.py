"""What a linkage compared, and what it set aside, in words."""

from dataclasses import dataclass

from jobs.messages import Message, message
from linkage.engine._columns import reason_for
from linkage.models import Linkage
from registry.reading.fields import FIELD_LABELS

_LABELS = FIELD_LABELS | {"name": message("all names together")}


@dataclass(frozen=True)
class Compared:
    column: str
    label: Message | str
    why_not: Message | None = None


def compared_in(linkage: Linkage) -> dict[str, list[Compared]]:
    """Both are empty for a linkage made before these were recorded."""
    used, aside = linkage.model.get("columns_used", []), linkage.model.get("columns_set_aside", {})
    return {
        "used": [Compared(name, _LABELS.get(name, name)) for name in used],
        "set_aside": [
            Compared(name, _LABELS.get(name, name), reason_for(aside[name]))
            for name in sorted(aside)
        ],
    }
