"""The kinds of job, which each app registers in its `tasks` module."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, TypeVar

from django.utils.module_loading import autodiscover_modules

from jobs.messages import Message

if TYPE_CHECKING:
    from jobs.models import Job

Work = TypeVar("Work", bound=Callable[..., None])
Periodic = TypeVar("Periodic", bound=Callable[[], object])


@dataclass(frozen=True)
class Kind:
    title: Message
    work: Callable[..., None]
    on_stop: Callable[["Job"], None] | None


KINDS: dict[str, Kind] = {}
EVERY_TICK: list[Callable[[], object]] = []


def job_kind(
    name: str, title: Message, *, on_stop: Callable[["Job"], None] | None = None
) -> Callable[[Work], Work]:
    """Register `work(attempt, **arguments)`.

    The work may be started again after a crash, so it first clears what an earlier attempt left.
    `on_stop(job)` runs in the transaction that marks the job failed or cancelled: keep it short.
    """

    def register(work: Work) -> Work:
        KINDS[name] = Kind(title, work, on_stop)
        return work

    return register


def every_tick(function: Periodic) -> Periodic:
    """Register a quick check that runs every few seconds, perhaps in two processes at once."""
    EVERY_TICK.append(function)
    return function


@cache
def discover() -> None:
    """Import the apps' tasks on first need, so that commands without jobs start quickly."""
    autodiscover_modules("tasks")


def kind_of(job: "Job") -> Kind | None:
    discover()
    return KINDS.get(job.kind)
