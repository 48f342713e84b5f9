"""The two Celery tasks: one does a job, the other keeps the queue moving."""

import logging
from collections.abc import Callable
from contextlib import suppress

from celery import shared_task
from django.db import OperationalError, close_old_connections

from jobs import _workers, attempts, kinds, queue

logger = logging.getLogger(__name__)


@shared_task(name="jobs.perform")
def perform(pk: int) -> None:
    close_old_connections()
    attempts.perform(pk)
    queue.dispatch()


def _passes(check: Callable[[], object]) -> bool:
    try:
        check()
    except Exception:
        logger.exception("The periodic check %s failed", check.__name__)
        return False
    return True


@shared_task(name="jobs.tick")
def tick() -> None:
    kinds.discover()
    for check in (queue.requeue_silent, *kinds.EVERY_TICK):
        _passes(check)
    # A tick that came this far has shown that the scheduler, the broker and a worker all work.
    if _passes(queue.dispatch) and _workers.pulse_is_due():
        with suppress(OperationalError):  # busy or full: if that lasts, `/healthz` says so
            _workers.pulse()
    close_old_connections()
