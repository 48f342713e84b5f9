"""Reads the files that offices keep: lists of deaths and tables of counts. No Django.

    reading = read_list(path, choices, Rules(national_id="iran"))
    for question in reading.questions:      # the records are provisional until none is left
        choices[question.key] = question.options[0].value
    reading.records                         # FIELDS, then the file's other columns; all text

A file that cannot be read at all raises `jobs.messages.Refusal`. `choices` describes the answers,
`results` what comes back, and `fields` the records. Import the helpers from their own modules:

    calendars   days, years and months in each calendar; bounds of partly known dates
    text        cleaning, and `area_key` for matching area names across spellings
    export      the xlsx and CSV writers behind every download
    flags       the same choices as command-line flags
    quality     the quality summary of a list
"""

from registry.reading.choices import Choices, Option, Question, Rules
from registry.reading.fields import DATE_FIELDS, FIELDS
from registry.reading.lists import read_list, read_record, read_records
from registry.reading.results import Layout, ListReading, SetAside, TableReading
from registry.reading.tables import TableColumn, read_table

__all__ = [
    "DATE_FIELDS",
    "FIELDS",
    "Choices",
    "Layout",
    "ListReading",
    "Option",
    "Question",
    "Rules",
    "SetAside",
    "TableColumn",
    "TableReading",
    "read_list",
    "read_record",
    "read_records",
    "read_table",
]
