"""The two Celery tasks: one does a job, the other keeps the queue moving."""

import logging

from celery import shared_task
from django.db import close_old_connections

from jobs import attempts, kinds, queue

logger = logging.getLogger(__name__)


@shared_task(name="jobs.perform")
def perform(pk: int) -> None:
    close_old_connections()
    attempts.perform(pk)
    queue.dispatch()


@shared_task(name="jobs.tick")
def tick() -> None:
    kinds.discover()
    for check in (queue.requeue_silent, *kinds.EVERY_TICK, queue.dispatch):
        try:
            check()
        except Exception:
            logger.exception("The periodic check %s failed", check.__name__)
    close_old_connections()
