"""The reader's choices as command-line flags, for every command that reads a file."""

from argparse import ArgumentParser
from collections.abc import Mapping, Sequence
from typing import Any

from jobs.messages import Message, Refusal
from registry.reading.choices import ALLOWED_ANSWERS, Question

# topic: (flag, what it takes, help)
_FILE_FLAGS = {
    "encoding": ("--encoding", "NAME", "encoding of a text file, such as cp1256"),
    "delimiter": ("--delimiter", "CHARACTER", "what separates the cells of a text file"),
    "sheets": ("--sheet", "NAME", "a sheet to read; may be repeated"),
    "continued": ("--continued", "[SHEET=]ANSWER", "whether a sheet with no header carries on"),
    "header_row": ("--header-row", "N", "the row of the headings; 0 if there is none"),
    "column": ("--column", "HEADING=FIELD", "what a column holds; no FIELD keeps it as it is"),
    "calendar": ("--calendar", "[FIELD=]CALENDAR", "calendar of the dates"),
    "date_order": ("--date-order", "[FIELD=]ORDER", "order of the parts of a date"),
    "swapped": ("--swapped", "[FIELD=]ANSWER", "whether Excel exchanged day and month"),
    "codes": ("--codes", "FIELD:CODES", "what codes mean, such as sex:1=M,2=F"),
    "trust": ("--trust", "FIELD=ANSWER", "whether to read a column that the file contradicts"),
}
_LIST_FLAGS = {
    "century": ("--century", "[FIELD=]CENTURY", "where a two-digit year fits two centuries"),
    "age_unit": ("--age-unit", "UNIT", "unit of the ages that name none"),
    "name_order": ("--name-order", "ORDER", "order of a full name in one column"),
}
_TABLE_FLAGS = {
    "decimal_mark": ("--decimal-mark", "[COLUMN=]MARK", "how to read 1.234 and 1,234"),
    "scale": ("--scale", "[COLUMN=]FACTOR", "what the counts are multiplied by"),
}
_FLAGS = _FILE_FLAGS | _LIST_FLAGS | _TABLE_FLAGS
_SUBJECT_MARKS = {topic: "=" for topic, (_, takes, _) in _FLAGS.items() if "=" in takes}
_SUBJECT_MARKS["codes"] = ":"


def add_choice_flags(parser: ArgumentParser, *, table: bool = False, records: bool = False) -> None:
    """For a list, or with `table` for a table of counts; with `records` too, for either."""
    group = parser.add_argument_group("how to read the file")
    for topic, (flag, takes, text) in (
        _FILE_FLAGS
        | (_TABLE_FLAGS if table else {})
        | (_LIST_FLAGS if records or not table else {})
    ).items():
        allowed = f": {', '.join(ALLOWED_ANSWERS[topic])}" if topic in ALLOWED_ANSWERS else ""
        group.add_argument(
            flag, dest=f"read_{topic}", action="append", metavar=takes, help=text + allowed
        )


def choices_from_flags(options: Mapping[str, Any]) -> dict[str, Any]:
    choices: dict[str, Any] = {}
    for topic in _FLAGS:
        for given in options.get(f"read_{topic}") or ():
            if topic == "sheets":
                choices.setdefault(topic, []).append(given)
            elif topic in _SUBJECT_MARKS and _SUBJECT_MARKS[topic] in given:
                subject, _, value = given.rpartition(_SUBJECT_MARKS[topic])
                choices[f"{topic}.{subject}"] = value
            elif topic == "column":
                raise Refusal("Write --column as HEADING=FIELD.")
            else:
                choices[topic] = given
    return choices


def _require_matches(unmatched: Sequence[Mapping[str, Message]]) -> None:
    """Refuse a flag that fits none of a command's files. Give each reading's `unmatched`."""
    for key, fault in unmatched[0].items() if unmatched else ():
        if all(key in each for each in unmatched):
            flag = _FLAGS.get(key.partition(".")[0], (key,))[0]
            raise Refusal("%(flag)s matched nothing. %(fault)s", flag=flag, fault=fault)


def require_answers(questions: Sequence[Question]) -> None:
    """Refuse to go on while questions are open, naming the flags that answer them."""
    if questions:
        lines = []
        for question in questions:
            lines.append(str(question.message))
            lines += [
                f"  {_as_flag(question.key, option.value)}   ({option.label})"
                for option in question.options
            ]
        raise Refusal("Run again with an answer:\n%(questions)s", questions="\n".join(lines))


def _as_flag(key: str, value: str) -> str:
    topic, _, subject = key.partition(".")
    argument = f"{subject}{_SUBJECT_MARKS[topic]}{value}" if subject else value
    quoted = f'"{argument}"' if set(argument) & set(" ;|&()'<>#*?[]") else argument
    return f"{_FLAGS[topic][0]} {quoted}"
