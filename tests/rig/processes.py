"""Starting, watching and ending our own processes."""

import os
import signal
import socket
import subprocess
import time
from contextlib import suppress
from pathlib import Path

# Only ever used up by a failure, so it can allow for a very busy machine.
PATIENCE_SECONDS = 180


def wait_for(condition, what, seconds=PATIENCE_SECONDS):
    deadline, pause = time.monotonic() + seconds, 0.05
    while not (found := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {seconds} s for {what}.")
        time.sleep(pause)
        pause = min(1.2 * pause, 0.4)  # a look can cost PostgreSQL a process
    return found


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def parents():
    """Each living process's parent. Linux only."""
    found = {}
    for path in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            state, parent = (path / "stat").read_text().rpartition(")")[2].split()[:2]
            if state != "Z":
                found[int(path.name)] = int(parent)
    return found


class Process:
    def __init__(self, command, log, **options):
        self.command, self.log, self.options = [str(part) for part in command], log, options
        self.start()

    def start(self):
        with self.log.open("ab") as log:
            self.popen = subprocess.Popen(
                self.command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **self.options
            )

    @property
    def pid(self):
        return self.popen.pid

    @property
    def is_running(self):
        return self.popen.poll() is None

    def wait_until(self, condition, what, seconds=PATIENCE_SECONDS):
        """Fail at once, and with its log, if the process ends instead."""
        wait_for(lambda: not self.is_running or condition(), what, seconds)
        if not self.is_running:
            raise RuntimeError(f"{self.command} ended:\n{self.log.read_text()}")

    def descendants(self):
        parent_of, family = parents(), [self.pid]
        for pid in family:
            family += [child for child, parent in parent_of.items() if parent == pid]
        return family[1:]

    def kill_descendant(self, pid, how=None):
        assert pid in self.descendants()
        os.kill(pid, how or signal.SIGKILL)

    def kill(self):
        """This process alone, as the kernel would when memory runs out."""
        self.popen.kill()
        self.popen.wait()

    def stop(self, how=signal.SIGTERM):
        self.popen.send_signal(how)
        try:
            return self.popen.wait(PATIENCE_SECONDS)
        finally:
            self.kill()
