import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from python_calamine import CalamineWorkbook

from registry import urls
from registry.intake.tables.kinds import TABLE_KINDS
from registry.models import AuditEntry, Notification, TablePart, Upload
from tests.registry.lists import HEADER, counted, death, listing


def url(name, row=None):
    return reverse(name, args=[row.pk] if row else [])


def cells(response):
    book = CalamineWorkbook.from_filelike(io.BytesIO(response.getvalue()))
    return book.get_sheet_by_index(0).to_python()


def test_a_clerk_walks_from_file_to_stored(office, client_of, work):
    client = client_of(office.oak_clerk)
    content = "zz,first_name,sex,death_date,district\nAsh,Sara,1,1399/05/12,Ok\n"
    file = SimpleUploadedFile("<b>.csv", content.encode())
    waiting = client.post(url("upload_list"), {"file": file}, follow=True).text
    assert "<progress" in waiting and "<b>" not in waiting
    upload = Upload.objects.get()
    work()
    assert client.get(url("upload_progress", upload)).headers["HX-Refresh"] == "true"
    assert 'name="answer-0"' in client.get(url("upload_detail", upload)).text
    for name, posted in (
        ("upload_choices", {"answer-0": "1=F,2=M"}),
        ("upload_areas", {"name": "Ok", "province": "", "area": office.pine.pk}),
        ("upload_confirm", {"column-0": "last_name", "header_row": ""}),
    ):
        client.post(url(name, upload), posted)
        work()
    assert counted() == []  # the changed column is shown before anything is stored
    client.post(url("upload_confirm", upload), {"column-0": "last_name", "header_row": ""})
    work()
    record = Notification.objects.current().get()
    assert (record.last_name, record.sex, record.area) == ("Ash", "F", office.pine)
    page = client.get(url("upload_detail", upload)).text
    assert "1 read = 1 accepted + 0 rejected + 0 skipped" in page


def test_the_same_file_again_leads_to_the_first_upload(office, client_of, send):
    first = send(listing(1))
    file = SimpleUploadedFile("again.csv", listing(1).encode())
    page = client_of(office.health_clerk).post(url("upload_list"), {"file": file}, follow=True)
    assert page.redirect_chain == [(url("upload_detail", first), 302)]
    assert "Nothing was added" in page.text


def test_a_missing_month_is_named(office, client_of, send):
    upload = send(listing(death(1, death_date="1399/01/05"), death(2, death_date="1399/03/05")))
    page = client_of(office.health_clerk).get(url("upload_detail", upload)).text
    assert page.count('class="gap"') == 1
    assert "<strong><bdi>1399/02</bdi></strong>" in page


def test_rejected_rows_download_as_text_beside_their_reason(office, client_of, send):
    upload = send(listing(1, 2, death(3, first_name="=1+1") + ",slipped"))
    header, row = cells(client_of(office.health_clerk).get(url("upload_rejected", upload)))
    assert header[3:13] == HEADER.split(",")
    assert (row[1], row[4]) == (4, "=1+1")
    assert "more cells" in row[2]


@pytest.mark.parametrize("granted", [False, True])
def test_causes_of_death_reach_only_those_granted_them(office, client_of, send, granted):
    office.health_clerk.sees_cause = granted
    office.health_clerk.save()
    client = client_of(office.health_clerk)
    send(listing(9))
    record = Notification.objects.get()
    upload = send(listing(1, 2, death(3, first_name="Sara,Jane")), confirm=False)
    shown = [
        client.get(url("upload_detail", upload)).text,
        client.get(url("record_detail", record)).text,
        client.get(url("record_correct", record)).text,
        str(cells(client.get(url("upload_rejected", upload)))),
        client.get(url("upload_original", upload)).getvalue().decode(),
    ]
    assert ["I21.9" in text for text in shown] == [granted] * 5


def test_remapping_does_not_uncover_a_colleagues_causes(office, client_of, send):
    upload = send(listing(1), by=office.oak_clerk, confirm=False)
    client = client_of(office.health_clerk)
    for posted in ({"column-9": "address"}, {"header_row": "0"}):
        assert client.post(url("upload_choices", upload), posted).status_code == 403
    harmless = {"column-1": "father_name", "header_row": ""}
    assert client.post(url("upload_choices", upload), harmless).status_code == 302


def test_every_page_about_a_row_is_closed_to_other_offices(office, client_of, send, load):
    upload = send(listing(1), by=office.oak_clerk)
    load("births", "area,year,births\nOak,1399,10\n")
    rows = {
        "upload": upload,
        "record": Notification.objects.get(),
        "table": TablePart.objects.get(),
    }
    names = [route.name for route in urls.urlpatterns if "pk" in route.pattern.converters]
    for who in ("palm_clerk", "civil_clerk", "oak_reviewer", "viewer"):
        client = client_of(getattr(office, who))
        for name in names:
            subject = name.partition("_")[0]
            refusal = 404 if "clerk" in who and subject != "table" else 403
            assert client.post(url(name, rows[subject])).status_code == refusal, (who, name)


def test_search_finds_only_the_clerks_own_records_and_is_audited(office, client_of, send):
    send(listing(death(1, first_name="علی")), by=office.oak_clerk)
    send(listing(death(2, first_name="علی")), by=office.palm_clerk)
    page = client_of(office.oak_clerk).post(url("record_search"), {"text": "علي", "year": 1399})
    assert "Familyb" in page.text and "Familyc" not in page.text
    own = Notification.objects.get(record_id="R1")
    assert AuditEntry.objects.get(action="record.search").details == {"records": [own.pk]}


def test_a_record_is_typed_and_corrected_with_its_history(office, client_of):
    client = client_of(office.oak_clerk)
    fields = {"first_name": "Sara", "last_name": "Ash", "death_date": "1399/05/12", "sex": "F"}
    client.post(url("record_new"), fields)
    changed = fields | {"death_date": "1399/05/13"}
    page = client.post(url("record_correct", Notification.objects.get()), changed, follow=True)
    assert "<del><bdi>1399/05/12</bdi></del> <ins><bdi>1399/05/13</bdi></ins>" in page.text
    assert counted("death_date") == ["2020-08-03"]


@pytest.mark.parametrize("kind", [kind for kind in TABLE_KINDS if kind != "boundaries"])
def test_each_template_is_understood_by_its_own_reader(office, client_of, load, kind):
    response = client_of(office.admin).get(reverse("upload_template", args=[kind]))
    headings = cells(response)[0]
    upload = load(kind, ",".join(headings) + "\nOak" + "," * (len(headings) - 1), confirm=False)
    assert upload.layout["mapping"] == {heading: heading for heading in headings}


def test_the_tables_page_shows_what_stands_and_what_is_superseded(office, client_of, load):
    old = load("births", "area,year,births\nOak,1399,10\n")
    load("births", "area,year,births\nOak,1399,1100\n")
    client = client_of(office.admin)
    page = client.get(url("table_list")).text
    assert "1399 (Solar Hijri)" in page and page.count("Superseded") == 1
    assert "Superseded" in client.get(url("table_parts", old)).text
    assert "1,100" in client.get(url("table_part", TablePart.objects.current().get())).text


def test_pages_take_no_more_queries_as_rows_grow(office, client_of, send, load):
    client = client_of(office.admin)

    def queries(numbers):
        rows = [death(n, district=f"Lost{n}") for n in numbers] + [death(99) + ",slipped"]
        upload = send(listing(*rows))
        table = load("births", "year,births\n" + "".join(f"{1390 + n},5\n" for n in numbers))
        pages = [url("upload_list"), url("table_list"), url("table_parts", table)]
        pages += [url(f"upload_{name}", upload) for name in ("detail", "records", "set_aside")]
        with CaptureQueriesContext(connection) as made:
            assert {client.get(page).status_code for page in pages} == {200}
            client.post(url("record_search"), {"text": "Sara"})
        return len(made)

    queries([1, 2])
    assert queries([3, 4]) == queries(range(5, 15))
