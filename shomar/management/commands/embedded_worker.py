import os
import sys
import threading
from typing import Any

from django.core.management import BaseCommand

from jobs.attempts import worker_name
from jobs.models import Job
from jobs.queue import requeue
from shomar.celery import WORKER_OPTIONS, app, scheduler


def exit_with_parent() -> None:
    # Unbuffered: a forked child would wait for ever on the buffer's lock.
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


class Command(BaseCommand):
    help = "A Celery worker and scheduler in one process. `serve` starts this by itself."
    requires_system_checks = []

    def handle(self, **options: Any) -> None:
        threading.Thread(target=exit_with_parent, daemon=True).start()
        requeue(Job.objects.filter(worker=worker_name()))
        threading.Thread(target=scheduler().start, daemon=True).start()
        app.WorkController(pool_cls="solo", concurrency=1, **WORKER_OPTIONS).start()
