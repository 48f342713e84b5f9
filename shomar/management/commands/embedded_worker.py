import os
import threading
from typing import Any

from django.core.management import BaseCommand

from jobs.attempts import worker_name
from jobs.queue import _take_over
from shomar._embedded import stay_with_parent
from shomar._scratch import own_folder
from shomar.celery import WORKER_OPTIONS, app, scheduler


def _send_ticks() -> None:
    try:
        scheduler().start()
    finally:
        os._exit(1)  # without ticks it would take no job, and `serve` starts another


class Command(BaseCommand):
    help = "A Celery worker and scheduler in one process. `serve` starts this by itself."
    requires_system_checks = []

    def handle(self, **options: Any) -> None:
        stay_with_parent()
        with own_folder():
            _take_over(worker_name(), crashed=True)
            threading.Thread(target=_send_ticks, daemon=True).start()
            app.WorkController(pool_cls="solo", concurrency=1, **WORKER_OPTIONS).start()
