from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser, call_command

from shomar.demo import folder, summary
from shomar.demo.build import build
from shomar.serving import embedded_workers, listen, sole_instance


class Command(BaseCommand):
    help = "Build a sample site in a folder of its own, print its results, and serve it."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="on loopback (default: 8000)")
        parser.add_argument("--no-serve", action="store_true", help="build, print and exit")
        parser.add_argument("--rebuild", action="store_true", help="discard the earlier demo")
        parser.add_argument(
            "--language",
            choices=dict(settings.LANGUAGES),
            default="en",
            help="of a newly built site, its areas and its people's names (default: en)",
        )

    def handle(self, *, port: int, no_serve: bool, rebuild: bool, **options: Any) -> None:
        with sole_instance():
            # Bound first, so that a port in use is reported before the wait.
            server = None if no_serve else listen("127.0.0.1", port)
            logins = None if rebuild else folder.finished_logins()
            if logins is None:
                folder.start_afresh()
            call_command("migrate", verbosity=0)
            with embedded_workers():
                self.show(logins or self.build(options["language"]))
                if server is None:
                    self.say("\nTo open the site, run this command without --no-serve.")
                    return
                self.say(f"\nThe demo is at http://127.0.0.1:{server.effective_port}/")
                self.say("Press Ctrl-C to stop it.")
                server.run()

    def build(self, language: str) -> folder.Logins:
        self.say(f"Building the demo in {settings.SHOMAR_HOME}")
        try:
            logins = build(language, report=lambda step: self.say(f"  {step}"))
        except KeyboardInterrupt:
            raise CommandError("The build was interrupted. It starts again next time.") from None
        folder.write_note(logins=logins)
        return logins

    def show(self, logins: folder.Logins) -> None:
        for line in (*summary.headlines(), "\nLogins", *summary.login_table(logins)):
            self.say(line)
        self.say(f"\nLists to try uploading as a clerk are in {folder.LISTS_TO_TRY}")

    def say(self, line: str) -> None:
        self.stdout.write(line)
        self.stdout.flush()
