"""The whole job, from two lists of deaths to a report, with no site and no database."""

from argparse import ArgumentParser
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from jobs.messages import Refusal
from registry.reading.flags import add_choice_flags, choices_from_flags
from shomar.assessment import assess

_LISTS = {
    "health": "the health system's list of deaths; without it, give expected deaths with --outside",
    "civil": "the civil register's list of deaths",
    "other": "a third list, such as burials",
    "sample": "the deaths that an independent survey or surveillance site found",
}
_TABLES = {
    "population": "census population by age and sex",
    "deaths_by_age": "registered deaths by age and sex, for years or between two censuses",
    "migrants": "net migrants between two censuses",
    "children": "children ever born and surviving, by mother's age",
    "microdata": "census records of women",
    "outside": "a survey's or an agency's estimates, to show beside these",
}
_PASSED_ON = ("year", "year_starts", "name", "language", "target")


class Command(BaseCommand):
    help = (
        "Link two lists of deaths and estimate how complete they are. Writes report.html, "
        "report.docx, tables.xlsx, results.json, and the deaths to chase."
    )
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        for kind, text in _LISTS.items():
            required = kind == "civil"
            add(f"--{kind}", type=Path, metavar="FILE", required=required, help=text)
        add("--out", required=True, type=Path, metavar="DIR")
        add("--year", type=int, help="default: the year that the lists have most in common")
        add("--year-starts", default="", metavar="MM-DD", help="such as 07-01 for July to June")
        add("--name", default="", help="of the whole area, for the title")
        add("--language", default="en", help="of the report: en, es, fa or fr")
        add("--target", type=int, metavar="PERCENT", help="the completeness to reach (default 80)")
        add("--deadline", type=int, metavar="DAYS", help="for registering a death (default 30)")
        add("--births", metavar="N|FILE", help="the year's live births, or a table of them by area")
        add("--boundaries", type=Path, metavar="FILE", help="GeoJSON, for the map")
        again = parser.add_argument_group("these may be repeated")
        for kind, text in _TABLES.items():
            flags = [f"--{kind.replace('_', '-')}", *["--census"] * (kind == "population")]
            again.add_argument(*flags, type=Path, action="append", metavar="FILE", help=text)
        for flag, takes, text in (
            ("--no-duplicates", "SOURCE", "a list that holds nobody twice, such as civil"),
            ("--area", "SPELLING=NAME", "what an area's spelling means; NAME=NAME keeps it apart"),
        ):
            again.add_argument(flag, action="append", default=[], metavar=takes, help=text)
        again.add_argument(
            "--answer",
            nargs=2,
            action="append",
            default=[],
            metavar=("INPUT", "KEY=VALUE"),
            help="how to read one file, such as: civil date_order=dmy",
        )
        add_choice_flags(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        folder = options["out"]
        try:
            _check_folder(folder)
            assessment = assess(
                **{kind: options[kind] for kind in _LISTS},
                **{name: options[name] for name in _PASSED_ON},
                deadline=options["deadline"],
                births=_number_or_file(options["births"]),
                tables={kind: options[kind] for kind in _TABLES if options[kind]},
                boundaries=options["boundaries"],
                no_duplicates=[_list_named(each, options) for each in options["no_duplicates"]],
                areas=dict(_pair(each, "--area SPELLING=NAME") for each in options["area"]),
                choices=_choices(options),
                progress=self._tell,
            )
            self._tell("Writing the report")
            assessment.write(folder)
        except Refusal as refusal:
            raise CommandError(str(refusal)) from None
        self._tell("")
        self.stdout.write(
            f"{assessment}\n\n"
            f"The report is {folder / 'report.html'}, and report.docx beside it.\n"
            f"Deaths to chase: {len(assessment.to_chase):,}, in {folder / 'confidential'}. "
            "That folder names people: do not send it with the report."
        )

    def _tell(self, line: str) -> None:
        self.stderr.write(line, style_func=str)


def _check_folder(folder: Path) -> None:
    """Before the long work, and without making it."""
    nearest = next(each for each in (folder, *folder.absolute().parents) if each.exists())
    if not nearest.is_dir():
        raise CommandError(f"{folder} cannot be written: {nearest} is not a folder.")


def _list_named(name: str, options: Mapping[str, Any]) -> str:
    """A list goes by its option, or by its file's stem."""
    kinds = [kind for kind in _LISTS if options[kind] and options[kind].stem == name]
    if name in _LISTS or not kinds:
        return name
    if kinds[1:]:
        raise CommandError(f"Several files are named “{name}”. Write {' or '.join(kinds)}.")
    return kinds[0]


def _number_or_file(text: str | None) -> float | str | None:
    try:
        return float(text) if text else None
    except ValueError:
        return text


def _pair(text: str, form: str) -> tuple[str, str]:
    key, mark, value = text.partition("=")
    if not mark:
        raise CommandError(f"Write it as {form}, not as “{text}”.")
    return key, value


def _choices(options: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    choices: dict[str, dict[str, Any]] = defaultdict(dict, lists=choices_from_flags(options))
    for role, answer in options["answer"]:
        key, value = _pair(answer, "--answer INPUT KEY=VALUE")
        choices[role.replace("-", "_")][key] = value
    return choices
