from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import Error

from shomar._installation import CHECKS, Check, Doubt, unusable_database

_FAILED = "FAILED"


def _verdict(check: Check) -> tuple[str, str]:
    try:
        return "ok", check.run()
    except Doubt as doubt:
        return "look", str(doubt)
    except CommandError as error:
        return _FAILED, str(error)
    except Error as error:
        return _FAILED, str(unusable_database(error))
    except Exception as error:  # the other checks are still wanted
        return _FAILED, f"{type(error).__name__}: {error}"


class Command(BaseCommand):
    help = "Check the installation: settings, folder, database, workers and mail."
    requires_system_checks = []

    def handle(self, **options: Any) -> None:
        verdicts: dict[str, str] = {}
        for check in CHECKS:
            if check.needs and verdicts[check.needs] != "ok":
                verdict, found = "-", "not checked"
            else:
                verdict, found = _verdict(check)
            verdicts[check.name] = verdict
            self.stdout.write(f"{verdict:<8}{check.name:<15}{found}")
        if failed := [name for name, verdict in verdicts.items() if verdict == _FAILED]:
            raise CommandError(f"These checks failed: {', '.join(failed)}.")
