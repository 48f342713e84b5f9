from typing import Any

from django.core.management import BaseCommand

from shomar.setup.code import setup_code


class Command(BaseCommand):
    help = "Print the code that a public site asks for before it creates its first administrator."
    requires_system_checks = []

    def handle(self, **options: Any) -> None:
        self.stdout.write(setup_code())
