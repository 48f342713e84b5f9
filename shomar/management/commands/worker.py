import sys
from contextlib import ExitStack
from multiprocessing.util import get_temp_dir
from pathlib import Path
from typing import Any

from celery.bootsteps import StartStopStep
from celery.signals import worker_process_init
from django.conf import settings
from django.core.management import CommandError, CommandParser
from django.urls import reverse

from jobs.kinds import discover
from shomar._installation import require_fit
from shomar._scratch import own_folder
from shomar.celery import WORKER_OPTIONS, app
from shomar.commands import BrokerCommand, require_redis
from shomar.serving import marked_running


def touching(path: Path) -> type:
    class Touch(StartStopStep):
        """Celery starts this with each connection to Redis, and stops it when that is lost."""

        timer = None

        def start(self, consumer: Any) -> None:
            path.touch()
            self.timer = consumer.timer.call_repeatedly(5, path.touch)

        def stop(self, consumer: Any) -> None:
            if self.timer:
                self.timer.cancel()

    return Touch


class Command(BrokerCommand):
    help = "Do jobs in server mode. Start as many of these as you like."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--concurrency",
            type=int,
            default=settings.CONCURRENCY,
            help="jobs at a time (default: SHOMAR_CONCURRENCY, or 2)",
        )

    def handle(self, *, concurrency: int, alive_file: Path | None, **options: Any) -> None:
        require_redis()
        if sys.platform == "win32":
            raise CommandError("Celery's workers do not run on Windows. Run `serve` instead.")
        if concurrency < 1:
            raise CommandError("The concurrency must be 1 or more.")
        require_fit(wait_for_database=True)
        if alive_file:
            app.steps["consumer"].add(touching(alive_file))
        # Before forking, so that the processes share the libraries. Notices link to pages.
        discover()
        reverse("home")
        # A folder for each of its processes, so that one that is killed leaves nothing for long.
        for_life = ExitStack()
        worker_process_init.connect(lambda **_: for_life.enter_context(own_folder()), weak=False)
        # Python removes this one at exit, so it must not lie in a folder that goes before it.
        get_temp_dir()
        with marked_running():
            worker = app.Worker(
                concurrency=concurrency, quiet=True, redirect_stdouts=False, **WORKER_OPTIONS
            )
            worker.start()
        sys.exit(worker.exitcode)
