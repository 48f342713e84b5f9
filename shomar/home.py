"""The folder that holds a site's database, files and secret key."""

import os
import secrets
from pathlib import Path

from jobs._files import when_free


def home_folder() -> Path:
    named = os.environ.get("SHOMAR_HOME", "").strip().strip('"')  # Windows' `set` keeps both
    return Path(named or "~/.shomar").expanduser().resolve()


def stored_secret_key(home: Path) -> str:
    """Empty until `prepare_home` has run: commands that store nothing need no key."""
    try:
        return (home / "secret_key").read_text().strip()
    except OSError:
        return ""


def prepare_home(home: Path) -> None:
    """Create the folder and its key, readable by their owner alone."""
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    if os.environ.get("SHOMAR_SECRET_KEY") or stored_secret_key(home):
        return
    from filelock import FileLock

    # Web and workers may all start at once on a new folder, and must agree on one key.
    with FileLock(home / "secret_key.lock"):
        if not stored_secret_key(home):
            draft = home / "secret_key.new"
            draft.touch(mode=0o600)
            draft.write_text(secrets.token_urlsafe(64))
            when_free(draft.replace, home / "secret_key")
