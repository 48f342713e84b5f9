"""Run any method of the catalogue on files, with no database."""

import json
import textwrap
from argparse import ArgumentParser, BooleanOptionalAction
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from django.core.management.base import BaseCommand, CommandError, CommandParser

from estimation.methods._causes import anacod
from estimation.methods._causes.entries import table_of_causes
from estimation.methods._digits import figure_texts
from estimation.methods.catalog import METHODS, run_method
from estimation.methods.input_files import _rows_left_out, open_input
from estimation.methods.method import Input, Method, Option
from estimation.methods.outcome import Figure, Outcome, Table
from estimation.methods.serialize import format_value, script_values, with_unit
from jobs.messages import Refusal
from registry.reading import TableReading
from registry.reading.export import write_csv
from registry.reading.flags import (
    _require_matches,
    add_choice_flags,
    choices_from_flags,
    require_answers,
)

PAGE_WIDTH = 100


class Command(BaseCommand):
    help = "Estimate completeness or mortality from files. Stores nothing."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--json", action="store_true", help="Print one JSON object.")
        methods = parser.add_subparsers(dest="method", metavar="METHOD", required=True)
        for method in METHODS.values():
            command = methods.add_parser(
                method.slug,
                help=_help(method.title),
                description=f"{method.title}. {method.measures}",
                allow_abbrev=False,
            )
            for position, table in enumerate(method.inputs):
                _add_input(command, table, first=position == 0)
            for option in method.options:
                _add_option(command, option)
            if method.inputs:
                add_choice_flags(command, table=True, records=method.family == "causes")
            if method.family == "causes":
                _add_anacod_flags(command)
            command.add_argument(
                "--json", dest="as_json", action="store_true", help="Print one JSON object."
            )

    def handle(self, *args: Any, **given: Any) -> None:
        method = METHODS[given["method"]]
        options = {option.name: given[f"option:{option.name}"] for option in method.options}
        try:
            inputs, readings = _read_inputs(method, given)
            notices = [notice for each in readings.values() for notice in each.notices]
            outcome = run_method(method.slug, inputs, options)
            if given.get("anacod3"):
                _write_anacod(inputs["table"], given)
        except Refusal as refusal:
            raise CommandError(str(refusal)) from None
        outcome.warnings.extend(each for each in notices if each not in outcome.warnings)
        for path, reading in readings.items():
            for line in _rows_left_out(reading, path):
                self.stderr.write(str(line), style_func=str)
        if given["json"] or given["as_json"]:
            self.stdout.write(json.dumps(script_values(outcome), indent=2, allow_nan=False))
        else:
            self.stdout.write("\n".join(_report(method, outcome)))


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _help(*parts: object) -> str:
    # argparse takes a percent sign in help for a place to fill.
    return ". ".join(str(part).rstrip(".") for part in parts if part).replace("%", "%%")


def _add_input(command: ArgumentParser, table: Input, *, first: bool) -> None:
    """Tables that must be given, and the first, are arguments; the others are flags."""
    columns = ",".join(table.columns) + "".join(f" [{name}]" for name in table.optional_columns)
    shared: dict[str, Any] = {"metavar": "FILE", "help": _help(table.label, columns.strip())}
    name = f"input:{table.name}"
    if table.required:
        command.add_argument(name, nargs="+" if table.repeated else None, **shared)
    elif first:
        command.add_argument(name, nargs="*" if table.repeated else "?", **shared)
    else:
        nargs = "+" if table.repeated else None
        command.add_argument(_flag(table.name), dest=name, nargs=nargs, **shared)


def _add_option(command: ArgumentParser, option: Option) -> None:
    choices = "One of: " + ", ".join(option.choices) if option.choices else None
    default = None if option.default is None else f"Default: {option.default}"
    settings: dict[str, Any] = {
        "dest": f"option:{option.name}",
        "help": _help(option.label, option.help, choices, default),
        "required": option.required and option.default is None,
    }
    if option.kind == "flag":
        settings["action"] = BooleanOptionalAction
    elif option.kind == "integers":
        settings |= {"nargs": "+", "metavar": "N"}
    else:
        settings["metavar"] = option.kind.upper()
    command.add_argument(_flag(option.name), **settings)


def _add_anacod_flags(command: ArgumentParser) -> None:
    group = command.add_argument_group("a file for WHO's ANACoD3")
    group.add_argument("--anacod3", metavar="FILE", type=Path, help="the CSV file to write")
    group.add_argument("--country", default="", metavar="NAME", help="the country or area")
    group.add_argument("--iso3", default="", metavar="CODE", help="its three-letter code")
    group.add_argument("--year", type=int, help="the Gregorian year of the deaths")


def _write_anacod(table: pd.DataFrame, given: dict[str, Any]) -> None:
    if not (given["country"] and given["year"]):
        raise Refusal("The file for ANACoD3 needs --country and --year.")
    rows = anacod.anacod_rows(
        table_of_causes(table), name=given["country"], iso3=given["iso3"], year=given["year"]
    )
    try:
        with given["anacod3"].open("w", encoding="utf-8", newline="") as file:
            write_csv(file, anacod.HEADER, rows)
    except OSError as error:
        raise CommandError(f"{given['anacod3']} cannot be written: {error.strerror}.") from None


def _read_inputs(
    method: Method, given: dict[str, Any]
) -> tuple[dict[str, Any], dict[str, TableReading]]:
    inputs, readings = {}, {}
    choices = choices_from_flags(given)
    for table in method.inputs:
        named = given[f"input:{table.name}"] or []
        frames = []
        for path in [named] if isinstance(named, str) else named:
            with _naming(path):
                readings[path] = open_input(path, method, table, choices)
            frames.append(readings[path].frame)
        inputs[table.name] = frames if table.repeated else next(iter(frames), None)
    _require_matches([reading.unmatched for reading in readings.values()])
    for path, reading in readings.items():
        with _naming(path):
            require_answers(reading.questions)
    return inputs, readings


@contextmanager
def _naming(path: str) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise CommandError(f"{path}: {refusal}") from None


def _report(method: Method, outcome: Outcome) -> Iterator[str]:
    yield from (str(method.title), "")
    yield from map(_figure_line, outcome.figures)
    if outcome.warnings:
        yield from ("", "Warnings")
    for warning in outcome.warnings:
        yield textwrap.fill(str(warning), PAGE_WIDTH, initial_indent="- ", subsequent_indent="  ")
    for table in outcome.tables:
        yield from ("", str(table.title))
        yield from _table_lines(table)


def _figure_line(figure: Figure) -> str:
    value, low, high = figure_texts(figure)
    label = with_unit(figure.label, figure.format)
    if figure.low is None and figure.high is None:
        return f"{label}: {value}"
    kind = f"{figure.interval}: " if figure.interval else ""
    return f"{label}: {value} ({kind}{low} to {high})"


def _table_lines(table: Table) -> Iterator[str]:
    columns = []
    rows = [[format_value(c, f, decimals=n) for c, f, n in row] for row in table._printed()]
    for position, column in enumerate(table.columns):
        cells = [row[position] for row in rows]
        label = str(column.label)
        width = max([len(label), *map(len, cells)])
        pad = str.ljust if column.format == "text" else str.rjust
        columns.append([pad(text, width) for text in (label, "-" * width, *cells)])
    for line in zip(*columns, strict=True):
        yield "  ".join(line).rstrip()
    if rates := [str(c.label) for c in table.columns if with_unit(c.label, c.format) != c.label]:
        yield f"Per 1,000: {', '.join(rates)}"
