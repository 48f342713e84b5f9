from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from jobs.messages import Refusal
from registry.actions.tokens import create_token
from registry.models import User


class Command(BaseCommand):
    help = "Make an API token for a user and print it. It cannot be shown again."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("user", help="a user name")
        parser.add_argument("--name", default="Command line", help="the program that will use it")
        parser.add_argument("--days", type=int, help="by default it lasts until it is revoked")
        parser.add_argument("--read-only", action="store_true")

    def handle(self, *, user: str, name: str, days: int | None, **options: Any) -> None:
        owner = User.objects.filter(username=user, is_active=True).first()
        if owner is None:
            raise CommandError(f"There is no active user called {user}.")
        try:
            secret = create_token(by=owner, name=name, days=days, read_only=options["read_only"])
        except Refusal as refusal:
            raise CommandError(str(refusal.message)) from None
        self.stdout.write(secret)
