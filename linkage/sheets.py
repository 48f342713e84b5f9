"""The follow-up list as rows, for paper and for files."""

import io
import tempfile
from collections.abc import Callable, Iterator, Sequence
from typing import IO

from django.core.files import File
from django.core.files.storage import default_storage
from django.utils import translation
from django.utils.text import capfirst
from django.utils.translation import gettext

from jobs.attempts import Attempt
from linkage.actions.cases import mark_chased
from linkage.comparison import field_text
from linkage.models import Case, CaseExport
from registry.display import say
from registry.models import Site
from registry.reading.export import write_csv, write_xlsx
from registry.reading.fields import CHASED_FIELDS, FIELD_LABELS

BATCH = 2_000


def cases_in_order(keys: Sequence[int]) -> Iterator[Case]:
    for start in range(0, len(keys), BATCH):
        batch = keys[start : start + BATCH]
        cases = Case.objects.for_display().in_bulk(batch)
        yield from (cases[key] for key in batch if key in cases)


def headings() -> list[str]:
    return [
        gettext("Case"),
        gettext("Area"),
        gettext("Known to"),
        gettext("Missing from"),
        *(capfirst(say(FIELD_LABELS[field])) for field in CHASED_FIELDS),
        gettext("Assigned to"),
        gettext("Status"),
    ]


def lines(keys: Sequence[int], progress: Callable[[float], None]) -> Iterator[list[object]]:
    calendar = Site.current().calendar
    for done, case in enumerate(cases_in_order(keys)):
        if done % BATCH == 0:
            progress(done / len(keys))
        yield [
            case.pk,
            case.area.name,
            case.notification.source.name,
            case.missing_from.name,
            *(field_text(case.notification, field, calendar) for field in CHASED_FIELDS),
            case.assignee.username if case.assignee else "",
            str(case.status),
        ]


def write_lines(target: IO[bytes], format: str, rows: Iterator[list[object]]) -> None:
    if format == CaseExport.Format.XLSX:
        sheets = {gettext("Follow-up"): (headings(), rows)}
        write_xlsx(target, sheets, right_to_left=translation.get_language_bidi())
    else:
        text = io.TextIOWrapper(target, encoding="utf-8", newline="")
        write_csv(text, headings(), rows, mark=True)
        text.detach()


def write_export(attempt: Attempt, export: CaseExport) -> None:
    with translation.override(export.language), tempfile.TemporaryFile() as target:
        write_lines(target, export.format, lines(export.cases, attempt.progress))
        default_storage.delete(export.path)
        default_storage.save(export.path, File(target))
    with attempt.finishing():
        mark_chased(export.cases)
        CaseExport.objects.filter(pk=export.pk).update(ready=True)
