"""Logging that keeps people's details out of the log."""

import logging
import traceback
from typing import Any


class PrivateFormatter(logging.Formatter):
    """Show where an exception arose but not its text, which may quote a name or an ID."""

    def formatException(self, ei: Any) -> str:
        kind, _, trace = ei
        frames = "".join(traceback.format_tb(trace))
        return f"Traceback (most recent call last):\n{frames}{kind.__name__}"
