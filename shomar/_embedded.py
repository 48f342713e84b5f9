"""An embedded worker's process, and the pipe by which it and `serve` know that the other lives.

The worker writes to the pipe, and ends when it cannot. It must not wait on its standard input
instead: on Windows, NumPy's and SciPy's libraries then hang as they load (numpy/numpy#24290).
"""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.db import DatabaseError, connection

from jobs.models import Pulse
from jobs.queue import _take_over

logger = logging.getLogger(__name__)

BEAT_SECONDS = 0.2
# Our allowance for a slow computer whose virus scanner reads each library first.
LONGEST_START_SECONDS = 600


def stay_with_parent() -> None:
    """Call this first in the worker."""
    # A service manager signals the whole family. `serve` must do the stopping, or see a crash.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    pipe = os.dup(1)
    os.dup2(2, 1)

    def beat() -> None:
        while True:
            try:
                os.write(pipe, b".")
            except OSError:
                os._exit(0)
            time.sleep(BEAT_SECONDS)

    threading.Thread(target=beat, daemon=True).start()


class Worker:
    def __init__(self, name: str) -> None:
        packages = str(Path(__file__).resolve().parent.parent)
        search_path = os.pathsep.join(filter(None, [packages, os.environ.get("PYTHONPATH")]))
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "shomar", "embedded_worker"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            bufsize=0,
            # Ctrl-C is for `serve` alone. Each system has its own way to say so.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            env=os.environ | {"SHOMAR_WORKER": name, "PYTHONPATH": search_path},
        )
        self.patience: float = LONGEST_START_SECONDS
        self.listener = threading.Thread(target=self.listen, daemon=True)
        self.listener.start()

    def listen(self) -> None:
        assert self.process.stdout
        with self.process.stdout as pipe:
            while pipe.read(4096):
                self.patience = settings.JOB_SILENCE_SECONDS

    def lasts_until(self, stopping: threading.Event) -> bool:
        """False as soon as it exits or freezes."""
        while self.process.poll() is None:
            if stopping.wait(BEAT_SECONDS):
                return True
            # Counted, not read from a clock, so that a computer's sleep is not silence.
            self.patience -= BEAT_SECONDS
            if self.patience < 0:
                logger.warning("A worker stopped answering, and is replaced.")
                return False
        logger.warning("A worker ended with code %s, and is replaced.", self.process.returncode)
        return False

    def end(self) -> None:
        """Its job is safe in the database, so nothing is gained by asking first."""
        if sys.platform == "win32":
            self.process.kill()
        else:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)  # and any workbook's reader
        self.process.wait()
        # On Windows that was a virtual environment's launcher, and Python follows it.
        self.listener.join(timeout=5)


def release(name: str, *, blameless: bool) -> None:
    """Note that this worker is gone. Its successor counts as a crash any job still left running."""
    try:
        Pulse.objects.filter(worker=name).delete()
        if blameless:
            _take_over(name, crashed=False)
    except DatabaseError:
        logger.exception("The end of the worker %s could not be noted", name)
    finally:
        connection.close()


def keep_alive(name: str, stopping: threading.Event) -> None:
    """Run one worker, and a new one whenever it exits or freezes."""
    while not stopping.is_set():
        try:
            worker = Worker(name)
        except OSError:
            logger.exception("A worker could not be started")
        else:
            was_asked = worker.lasts_until(stopping)
            worker.end()
            if was_asked:
                release(name, blameless=True)
        stopping.wait(1)
