"""A country held in memory, for an assessment that has no database. See `registry._holdings`."""

from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from registry.models import Area, AreaAlias, Site, Source, TablePart


@dataclass
class Held:
    """Rows that have keys, but are never saved."""

    site: "Site"
    areas: dict[int, "Area"] = field(default_factory=dict)
    aliases: list["AreaAlias"] = field(default_factory=list)
    sources: list["Source"] = field(default_factory=list)
    parts: list["TablePart"] = field(default_factory=list)


HELD: ContextVar[Held | None] = ContextVar("held", default=None)
