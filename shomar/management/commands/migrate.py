"""Django's `migrate`, which first refuses a database that the site could not use."""

from typing import Any

from django.conf import settings
from django.core.management.commands import migrate

from shomar._installation import require_fit
from shomar.accounts._keys import reseal
from shomar.commands import SiteCommand
from shomar.health import is_migrated


class Command(SiteCommand, migrate.Command):
    def handle(self, *args: Any, **options: Any) -> None:
        require_fit()
        super().handle(*args, **options)
        if settings.OLD_SECRET_KEY and is_migrated():
            reseal()
