from pathlib import Path
from typing import Any

from celery.signals import after_task_publish

from shomar._signals import stop_like_ctrl_c
from shomar.celery import scheduler
from shomar.commands import BrokerCommand, require_redis


class Command(BrokerCommand):
    help = "Keep the queue moving and start scheduled runs in server mode. A second does no harm."

    def handle(self, *, alive_file: Path | None, **options: Any) -> None:
        require_redis()
        if alive_file:
            after_task_publish.connect(lambda **sent: alive_file.touch(), weak=False)
        stop_like_ctrl_c()
        scheduler().start()
