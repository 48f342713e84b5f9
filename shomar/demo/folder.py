"""The demo's own folder, and the note in it that says how far the build came."""

import json
import shutil
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.db import connection

from jobs._files import when_free

Logins = dict[str, dict[str, str]]  # by user name: the password and its hash

NOTE: Path = settings.SHOMAR_HOME / "demo.json"
LISTS_TO_TRY: Path = settings.SHOMAR_HOME / "lists-to-try"


def write_note(**note: Any) -> None:
    draft = NOTE.with_suffix(".new")
    draft.touch(mode=0o600)
    draft.write_text(json.dumps(note))
    when_free(draft.replace, NOTE)


def finished_logins() -> Logins | None:
    """The logins are written last, so a build that was interrupted has none."""
    if not Path(connection.settings_dict["NAME"]).exists():
        return None
    try:
        return json.loads(NOTE.read_text())["logins"]
    except (OSError, ValueError, KeyError):
        return None


def start_afresh() -> None:
    database = Path(connection.settings_dict["NAME"])
    if not settings.IS_DEMO or (database.exists() and not NOTE.exists()):
        raise CommandError(
            f"{settings.SHOMAR_HOME} holds a site that the demo did not make. "
            "Set SHOMAR_HOME to another folder."
        )
    write_note()
    connection.close()
    for path in database.parent.glob(f"{database.name}*"):
        when_free(path.unlink)
    shutil.rmtree(settings.MEDIA_ROOT, ignore_errors=True)
