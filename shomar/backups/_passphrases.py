"""Getting a backup's passphrase. It is never an argument, which other users could see."""

import codecs
import os
import sys
from getpass import getpass
from pathlib import Path

from django.core.management import CommandError, CommandParser

VARIABLE = "SHOMAR_BACKUP_PASSPHRASE"
SHORTEST = 12  # as for passwords


def add_option(parser: CommandParser) -> None:
    parser.add_argument(
        "--passphrase-file", type=Path, help=f"holds the passphrase (default: {VARIABLE})"
    )


def given(file: Path | None = None) -> str:
    """That of the file or the environment, if there is one."""
    if file is None:
        return os.environ.get(VARIABLE, "").strip()
    content = file.read_bytes()
    # Windows PowerShell writes UTF-16, and Notepad may put a mark first.
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        passphrase = content.decode("utf-16" if is_wide else "utf-8-sig").strip()
    except UnicodeDecodeError:
        raise CommandError(f"Save {file} as UTF-8.") from None
    if len(passphrase.splitlines()) != 1:
        raise CommandError(f"{file} must hold the passphrase, on one line.")
    return passphrase


def asked(*, twice: bool) -> str:
    if not (sys.stdin and sys.stdin.isatty()):
        raise CommandError(f"A passphrase is needed. Set {VARIABLE}, or add --passphrase-file.")
    try:
        passphrase = getpass("Passphrase: ").strip()
        if twice and getpass("The same again: ").strip() != passphrase:
            raise CommandError("The two passphrases differ. Nothing was written.")
    except EOFError:
        passphrase = ""
    if not passphrase:
        raise CommandError("No passphrase was given.")
    return passphrase


def require_strong(passphrase: str) -> None:
    if 0 < len(passphrase) < SHORTEST:
        raise CommandError(f"A backup's passphrase needs at least {SHORTEST} characters.")
