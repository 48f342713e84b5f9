import io

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from registry.actions.uploads import change_choices
from registry.models import AuditEntry, Notification, Source
from registry.reading.export import write_xlsx
from tests.access.walking import parts_of
from tests.api.calling import Program

HEADER = "first_name,last_name,{},sex,death_date,district"
SECRET = "Qozitis"


def listing(heading, last_name="Kay"):
    """The second row has a cell too many, which pushes the secret under `sex`."""
    rows = [f"Ann,{last_name},{SECRET},F,1399/05/12,Oak", f"Bo,Jo,Lee,{SECRET},M,1399/05/13,Oak"]
    return "\n".join([HEADER.format(heading), *rows, ""])


def places_showing_it(client, upload, preview):
    record = Notification.objects.get()
    paths = {
        "preview": reverse("upload_detail", args=[preview.pk]),
        "api preview": f"/api/v1/uploads/{preview.pk}/preview/",
        "rejected": reverse("upload_rejected", args=[upload.pk]),
        "original": reverse("upload_original", args=[upload.pk]),
        "record": reverse("record_detail", args=[record.pk]),
        "api record": "/api/v1/notifications/",
    }
    return {place for place, path in paths.items() if SECRET in str(parts_of(client.get(path)))}


@pytest.mark.parametrize("heading", ["Primary cause of death", "علت مستقیم فوت", "Remarks"])
def test_a_column_that_is_not_understood_needs_the_grant(office, client_of, send, heading):
    sent = send(listing(heading)), send(listing(heading, "May"), confirm=False)
    client = client_of(office.health_clerk)
    assert places_showing_it(client, *sent) == set()
    office.health_clerk.sees_cause = True
    office.health_clerk.save()
    assert len(places_showing_it(client, *sent)) == 6


def test_an_administrator_opens_a_column_for_one_source(office, client_of, send):
    sent = send(listing("Village")), send(listing("VILLAGE", "May"), confirm=False)
    clerk, admin = client_of(office.health_clerk), client_of(office.admin)
    Program(office.admin).call(
        "patch",
        f"sources/{office.civil.pk}/",
        200,
        {"open_columns": ["Village"]},
        "application/json",
    )
    assert places_showing_it(clerk, *sent) == set()
    page = reverse("admin:registry_source_change", args=[office.health.pk])
    assert page in admin.get(reverse("upload_detail", args=[sent[0].pk])).text
    form = {"slug": "health", "name": "Health", "kind": "health", "open_columns": ["Village"]}
    assert clerk.post(page, form).status_code == 403
    assert admin.post(page, form).status_code == 302
    entry = AuditEntry.objects.get(action="source.change", subject=f"source:{office.health.pk}")
    assert entry.details == {"changes": {"open_columns": ["Village"]}}
    # The original still has a cell under no heading.
    everywhere = {"preview", "api preview", "rejected", "record", "api record"}
    assert places_showing_it(clerk, *sent) == everywhere


@pytest.mark.parametrize(("sheets", "status"), [(1, 200), (2, 403)])
def test_an_original_is_open_only_if_all_of_it_was_read(office, client_of, send, sheets, status):
    Source.objects.update(open_columns=["Village"])
    header, row, _ = (line.split(",") for line in listing("Village").splitlines())
    parts = [("Deaths", (header, [row])), ("Notes", (["Case", "Finding"], [["1", SECRET]]))]
    write_xlsx(book := io.BytesIO(), dict(parts[:sheets]))
    original = reverse("upload_original", args=[send(book.getvalue()).pk])
    assert client_of(office.health_clerk).get(original).status_code == status


def test_a_colleague_cannot_have_a_restricted_column_read_as_an_open_field(office, send):
    upload = send(listing("Remarks"), by=office.oak_clerk, confirm=False)
    for choices in ({"column.REMARKS": "address"}, {"column.Unread": "address"}, {"header_row": 2}):
        with pytest.raises(PermissionDenied):
            change_choices(by=office.health_clerk, upload=upload, choices=choices)
    change_choices(by=office.oak_clerk, upload=upload, choices={"column.Remarks": "address"})


def test_a_colleague_can_answer_a_question_about_a_column_of_codes(office, send):
    rows = [f"Ann,Kay,1399/05/12,Oak,{code}" for code in (1, 2, 1)]
    text = "\n".join(["first_name,last_name,death_date,district,q7 gender code b", *rows, ""])
    upload = send(text, by=office.oak_clerk, confirm=False)
    (question,) = upload.questions
    answered = change_choices(
        by=office.health_clerk, upload=upload, choices={question["key"]: "sex"}
    )
    assert answered.choices == {"column.q7 gender code b": "sex"}
