"""What an upload's page shows of how its file was read."""

from dataclasses import dataclass
from datetime import date
from itertools import product
from math import ceil
from typing import Any

from django.http import QueryDict
from django.utils.html import format_html, format_html_join
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from rapidfuzz import process

from registry.display import day, digits, say
from registry.forms import grouped_areas
from registry.intake.parsing import LOOKALIKES, habit_of
from registry.intake.tables.kinds import TABLE_KINDS
from registry.models import Area, Table, Upload, User
from registry.reading._facets import RESIDENCES, SEXES, Target
from registry.reading._table_headings import COUNTS
from registry.reading.calendars import (
    CALENDAR_LABELS,
    GREGORIAN,
    _calendar_from,
    name_of,
    year_label,
)
from registry.reading.fields import TARGET_LABELS
from registry.reading.notes import note_message
from registry.views._controls import answer_to, changed_controls, controls_of

SAMPLE_CELLS = 3
UNKNOWN_NAMES_AT_A_TIME = 12
SLIPPED_SHARE = 0.05  # of the fullest month
HIDDEN = "•••"
FILE_OPTIONS = ("encoding", "delimiter", "header_row")
ENCODINGS = ("utf-8", "utf-16", "cp1256", "cp1252")
DELIMITERS = {",": _("Comma"), ";": _("Semicolon"), "\t": _("Tab"), "|": "|", " ": _("Spaces")}
TOPICS = {
    "calendar": _("Calendar"),
    "date_order": _("Order of day and month"),
    "century": _("Century"),
    "swapped": _("Day and month exchanged by Excel"),
    "codes": _("Meaning of codes"),
    "age_unit": _("Unit of age"),
    "name_order": _("Order of names"),
    "decimal_mark": _("Decimal mark"),
    "scale": _("Unit of the counts"),
    "trust": _("Read although the file contradicts it"),
    "continued": _("Sheet without a header"),
    LOOKALIKES: _("Rows that look alike"),
}


def target_labels(upload: Upload) -> dict[str, str]:
    in_use = list(filter(None, (upload.layout or {}).get("mapping", {}).values()))
    if upload.is_list:
        labels = {target: capfirst(say(label)) for target, label in TARGET_LABELS.items()}
        return labels | {target: target for target in in_use if target not in labels}
    columns = TABLE_KINDS[upload.kind].all_columns
    names = [column.name for column in columns]
    sexes = ("", *SEXES) if "sex" in names else ()
    counts = [name for name in names if name in COUNTS or name.startswith("mean_")]
    names += [str(Target(*each)) for each in product(counts, sexes, ("", *RESIDENCES))]
    return {name: name for name in (*names, *in_use)}


def columns_of(upload: Upload, user: User) -> list[dict[str, Any]]:
    if not upload.layout:
        return []
    labels, columns = target_labels(upload), []
    hidden = upload.headings_hidden_from(user)
    sample = upload.layout["sample"]
    if hidden:  # in a row with too many cells, a hidden one may have slipped to another column
        slipped = upload.slipped_rows().values_list("cells", flat=True)[: len(sample)]
        cut = [cells[: len(upload.layout["headings"])] for cells in slipped]
        sample = [row for row in sample if row not in cut]
    for place, heading in enumerate(upload.layout["headings"]):
        cells = [row[place] for row in sample if place < len(row) and row[place]]
        if heading in hidden:
            cells = [HIDDEN]
        target = upload.layout["mapping"].get(heading, "")
        options = [
            (name, " selected" if name == target else "", label) for name, label in labels.items()
        ]
        columns.append(
            {
                "heading": heading,
                "cells": cells[:SAMPLE_CELLS],
                "label": labels.get(target, ""),
                "options": format_html_join("", '<option value="{}"{}>{}</option>', options),
            }
        )
    return columns


def questions_of(upload: Upload) -> list[dict[str, Any]]:
    """The open questions, each with what was answered for the last file like this one."""
    habit = habit_of(upload, upload.layout) if upload.questions and upload.layout else None
    earlier = habit.choices if habit else {}
    return [question | {"earlier": earlier.get(question["key"])} for question in upload.questions]


def answers_of(upload: Upload) -> list[dict[str, Any]]:
    answers = []
    for key, value in (upload.remembered | upload.choices).items():
        topic, _dot, subject = key.partition(".")
        if topic in TOPICS and value:
            about = say(TARGET_LABELS.get(subject, subject))
            answers.append({"key": key, "topic": TOPICS[topic], "about": about, "value": value})
    return answers


def _controls_of(upload: Upload) -> list[dict[str, Any]]:
    return [
        {"control": each, "topic": TOPICS[each.topic], "value": answer_to(upload, each.key)}
        for each in controls_of(upload)
    ]


def posted_choices(upload: Upload, posted: QueryDict) -> dict[str, Any]:
    """Only what the person changed, so that the reader still works out the rest itself."""
    # The page said that these match nothing, and that reading again drops them.
    choices: dict[str, Any] = dict.fromkeys(upload.summary.get("unmatched", ()))
    choices |= changed_controls(upload, posted)
    layout = upload.layout or {"headings": [], "mapping": {}, "sheets": []}
    for place, heading in enumerate(layout["headings"]):
        target = posted.get(f"column-{place}")
        if target is not None and target != layout["mapping"].get(heading, ""):
            choices[f"column.{heading}"] = target
    for place, question in enumerate(upload.questions):
        if f"answer-{place}" in posted:
            choices[question["key"]] = posted[f"answer-{place}"]
    for name in FILE_OPTIONS:
        is_stale = name in choices and posted.get(name) == str(upload.choices.get(name))
        if name in posted and not is_stale:
            choices[name] = posted[name] or None
    sheets = posted.getlist("sheets")
    if sheets and sheets != [sheet["name"] for sheet in layout["sheets"] if sheet["used"]]:
        choices["sheets"] = sheets
    if key := posted.get("ask_again"):
        choices[key] = ""
    return choices


def unknown_areas_of(upload: Upload) -> list[dict[str, Any]]:
    listed = upload.summary.get("unknown_areas", [])[:UNKNOWN_NAMES_AT_A_TIME]
    if not listed or not upload.area:
        return []
    areas = list(Area.objects.within(upload.area.country).defer("boundary"))
    names = {area.pk: area.name for area in areas}
    groups = grouped_areas(areas)
    described = []
    for unknown in listed:
        fitting = {area.pk: area for area in areas if unknown["level"] in (None, area.level)}
        closest = process.extract(
            unknown["name"], {pk: names[pk] for pk in fitting}, limit=3, score_cutoff=60
        )
        suggested = [
            (pk, f"{name} ({names.get(fitting[pk].parent_id or 0, fitting[pk].code)})")
            for name, _score, pk in closest
        ]
        options = [(gettext("Closest names"), suggested)]
        options += [(top, [each for each in below if each[0] in fitting]) for top, below in groups]
        described.append(unknown | {"options": option_groups(options)})
    return described


def option_groups(groups: list[tuple[str, list[tuple[int, str]]]]) -> str:
    """Built here, because a template takes long over thousands of options."""

    def group(label: str, choices: list[tuple[int, str]]) -> tuple[str]:
        options = format_html_join("", '<option value="{}">{}</option>', choices)
        return (format_html('<optgroup label="{}">{}</optgroup>', label or "—", options),)

    return format_html_join("", "{}", (group(*each) for each in groups if each[1]))


def noted_rows_of(upload: Upload) -> list[dict[str, Any]]:
    return [
        note | {"reason": note_message(note["code"], note["field"], note["text"])}
        for note in upload.summary.get("noted", [])
    ]


def period_text(table: str, period: str, first_day: date | None, last_day: date | None) -> str:
    if first_day and first_day == last_day:
        return day(first_day)
    if not period:
        return ""
    is_yearly = table in (Table.BIRTHS, Table.DEATHS, Table.OUTSIDE)
    calendar = _calendar_from(int(period), first_day) if is_yearly and first_day else GREGORIAN
    year = year_label(int(period), calendar) if is_yearly else period
    return f"{digits(year)} ({say(CALENDAR_LABELS[name_of(calendar)])})"


def parts_of(upload: Upload) -> list[dict[str, Any]]:
    described = []
    for part in upload.summary.get("parts", []):
        days = [date.fromisoformat(part[k]) if part[k] else None for k in ("first_day", "last_day")]
        described.append(part | {"period": period_text(part["table"], part["period"], *days)})
    return described


@dataclass(frozen=True)
class MonthChart:
    """Whole-number coordinates for an SVG of deaths by month."""

    bars: list[dict[str, Any]]
    width = 600
    base = 170
    tallest = 145

    @classmethod
    def of(cls, months: list[dict[str, Any]]) -> "MonthChart":
        step = cls.width / max(len(months), 6)
        most = max((month["deaths"] for month in months), default=0) or 1
        labelled_every = max(1, ceil(62 / step)) if step < 48 else 1
        bars = []
        for place, month in enumerate(months):
            height = max(round(cls.tallest * month["deaths"] / most), min(month["deaths"], 1))
            # A few dates that slip over New Year do not mean that a month was left out.
            is_edge = (place, month["month"]) in ((0, 12), (len(months) - 1, 1))
            slipped = is_edge and month["deaths"] < SLIPPED_SHARE * most
            bars.append(
                month
                | {
                    "low": month["low"] and not slipped,
                    "label": f"{month['year']}/{month['month']:02}",
                    "x": round(step * (place + 0.1)),
                    "middle": round(step * (place + 0.5)),
                    "width": max(1, round(step * 0.8)),
                    "y": cls.base - height,
                    "height": height,
                    "labelled": place % labelled_every == 0,
                    "roomy": step >= 40,
                }
            )
        return cls(bars)

    @property
    def low_months(self) -> list[str]:
        return [bar["label"] for bar in self.bars if bar["low"]]


def quality_of(upload: Upload) -> dict[str, Any] | None:
    quality = upload.summary.get("quality")
    if not quality or not quality["rows"]["accepted"] or upload.questions:
        return None
    accepted = quality["rows"]["accepted"]
    missing = [
        {"field": TARGET_LABELS[field], "rows": rows, "share": rows / accepted}
        for field, rows in quality["missing"].items()
        if rows
    ]
    return quality | {
        "missing": sorted(missing, key=lambda each: -each["rows"]),
        "absent": [TARGET_LABELS[field] for field in quality["absent"]],
        "chart": MonthChart.of(quality["months"]),
    }
