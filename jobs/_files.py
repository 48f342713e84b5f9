"""Moving and deleting files on Windows, which refuses both while any program has the file open.

A virus scanner or the search index opens each new file for a moment.
"""

import time
from collections.abc import Callable

# The system's codes for "access denied" and "in use by another process".
IN_USE = (5, 32)
PAUSES = (0.05, 0.2, 0.5, 1, 3)


def when_free(change: Callable[..., object], *arguments: object, **options: object) -> None:
    for pause in (*PAUSES, None):
        try:
            change(*arguments, **options)
        except PermissionError as error:
            if pause is None or getattr(error, "winerror", None) not in IN_USE:
                raise
            time.sleep(pause)
        else:
            return
