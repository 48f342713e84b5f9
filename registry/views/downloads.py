"""Original files, rejected rows and blank templates."""

import io
import json

from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import FileResponse, Http404
from django.utils.translation import get_language_bidi, gettext

from jobs.messages import Message
from registry.access import Request, audit, for_roles
from registry.intake.tables import boundaries
from registry.intake.tables.kinds import TABLE_KINDS
from registry.models import Role, SetAsideRow, Upload
from registry.reading import FIELDS, SetAside
from registry.reading.export import write_rejected, write_xlsx
from registry.views.preview import HIDDEN
from registry.views.uploads import WORKBOOK_ROWS, upload_for


def attachment(content: io.BytesIO, name: str) -> FileResponse:
    content.seek(0)
    return FileResponse(content, as_attachment=True, filename=name)


@for_roles(Role.CLERK)
def upload_original(request: Request, pk: int) -> FileResponse:
    upload = upload_for(request, pk)
    if not upload.file or not upload.file.storage.exists(upload.file.name):
        raise Http404
    if not upload.shows_file_to(request.user):
        raise PermissionDenied
    audit(request.user, "upload.download", upload)
    return FileResponse(
        upload.file.open("rb"),
        as_attachment=True,
        filename=upload.name or f"upload-{pk}",
        content_type="application/octet-stream",
    )


@for_roles(Role.CLERK)
def upload_rejected(request: Request, pk: int) -> FileResponse:
    upload = upload_for(request, pk)
    if not upload.layout:
        raise Http404
    rejected = upload.set_aside.filter(rejected=True)
    page = Paginator(rejected, WORKBOOK_ROWS).get_page(request.GET.get("part"))
    headings = upload.layout["headings"]
    causes = upload.headings_hidden_from(request.user)
    places = [place for place, heading in enumerate(headings) if heading in causes]

    def as_sent(row: SetAsideRow) -> SetAside:
        # In a row with too many cells, the cause may have slipped along.
        slip = max(0, len(row.cells) - len(headings))
        hidden = {place + shift for place in places for shift in range(slip + 1)}
        cells = ["" if place in hidden else cell for place, cell in enumerate(row.cells)]
        if not request.user.sees_cause:
            # Marked and not blank, or the row would be accepted as it stands if sent again.
            cells[len(headings) :] = [HIDDEN] * slip
        return SetAside(row.sheet, row.row, Message.from_json(row.reason), tuple(cells))

    content = io.BytesIO()
    rows = [as_sent(row) for row in page]
    write_rejected(content, headings, rows, gettext, right_to_left=get_language_bidi())
    audit(request.user, "upload.export_rejected", upload, rows=len(rows))
    return attachment(content, f"rejected-{pk}-{page.number}.xlsx")


@for_roles(Role.CLERK)
def upload_template(request: Request, kind: str) -> FileResponse:
    content = io.BytesIO()
    if kind not in Upload.Kind.values:
        raise Http404
    if kind == Upload.Kind.BOUNDARIES:
        content.write(json.dumps(boundaries.TEMPLATE, indent=2).encode())
        return attachment(content, f"{kind}.geojson")
    headings = FIELDS if kind == Upload.Kind.DEATHS else TABLE_KINDS[kind].template.split()
    # Cells marked as text keep Excel from turning 5-9 into a date, or dropping an ID's zeros.
    blank_rows = [[""] * len(headings)] * 200
    write_xlsx(content, {kind: (headings, blank_rows)}, right_to_left=get_language_bidi())
    return attachment(content, f"{kind}.xlsx")
