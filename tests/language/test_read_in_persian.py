"""Follows every link of a site whose data are all Persian, so that any English is the site's."""

import io
import re
from html.parser import HTMLParser
from urllib.parse import urljoin, urlsplit
from zoneinfo import available_timezones

import openpyxl
import pytest
from django.core.files.base import ContentFile
from django.test import Client
from django.urls import resolve, reverse
from django.utils import formats

from estimation.actions.runs import publish_run, start_run
from registry.actions.uploads import receive_file
from registry.models import Area, Notification, Site, Source, Upload, User
from shomar.demo.samples import IRAN_FOLDER, as_csv
from shomar.synthetic import Plan, generate

YEAR = 1395
# Column names, codes and symbols are single words in lower case or capitals, and stay as they are.
ENGLISH = re.compile(r"\b[A-Za-z][a-z]* [a-z]{2,}\b|(?<![\w/])[A-Z][a-z]{2,}(?![\w/])")
NOT_LANGUAGE = re.compile(r"English|Español|Français|Windows-125\d|\(Tab\)|shomar setup_code")
# Django's admin gives its icons these alternative texts in every language.
UNTRANSLATABLE = {"Search", "True", "False", *available_timezones()}
SPOKEN_ATTRIBUTES = {"alt", "aria-label", "placeholder", "title", "data-confirm", "hx-confirm"}
VERBATIM_TAGS = {"script", "style", "code", "pre", "kbd", "textarea"}


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.texts, self.links, self.verbatim = [], [], False
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        attrs = {name: value for name, value in attrs if value}
        self.verbatim |= tag in VERBATIM_TAGS
        self.texts += [attrs[name] for name in SPOKEN_ATTRIBUTES & attrs.keys()]
        if attrs.get("type") == "submit":
            self.texts += [attrs.get("value", "")] if tag == "input" else []
        if link := attrs.get("hx-get") or (tag == "a" and attrs.get("href")):
            self.links.append(link)

    def handle_endtag(self, tag):
        self.verbatim &= tag not in VERBATIM_TAGS

    def handle_data(self, data):
        if not self.verbatim:
            self.texts.append(" ".join(data.split()))


def english_in(texts):
    texts = set(texts) - UNTRANSLATABLE
    return {text for text in texts if ENGLISH.search(NOT_LANGUAGE.sub("", text))}


def kind_of(url):
    """Pages that differ only in their row or their filters are read once."""
    found = resolve(urlsplit(url).path)
    return found.view_name, found.kwargs.get("slug")


def read_site(client, starts):
    """The names of the pages reached from `starts`, and the English found, with its page."""
    waiting, seen, english = list(starts), {kind_of(url) for url in starts}, {}
    while waiting:
        url = waiting.pop(0)
        response = client.get(url, follow=True)
        if "html" not in response["Content-Type"]:
            continue
        page = Page(response.text)
        english |= dict.fromkeys(english_in(page.texts), url)
        for link in (urlsplit(urljoin(url, link)) for link in page.links):
            address = link._replace(fragment="").geturl()
            if not link.scheme and (kind := kind_of(address)) not in seen:
                seen.add(kind)
                waiting.append(address)
    return {kind[0] for kind in seen}, english


@pytest.fixture
def run(office, work):
    """A published run on two lists and Iran's censuses, with all names in Persian."""
    Site.objects.update(language="fa")
    for model, field in ((Area, "name"), (Source, "name"), (User, "username")):
        for row, letter in zip(model.objects.order_by("pk"), "بپتجچدرزسش", strict=False):
            setattr(row, field, f"نمونه{letter}")
            row.save()
    for row in vars(office).values():
        row.refresh_from_db()

    def send(content, by=office.admin, confirm=True, **options):
        file = ContentFile(content, name="فهرست.csv")
        receive_file(by=by, file=file, area=office.country, confirm=confirm, **options)
        work()

    for kind in ("population", "deaths_by_age", "children"):
        # One period between censuses gives every sentence that three would.
        lines = (IRAN_FOLDER / f"{kind}.csv").read_bytes().splitlines(keepends=True)
        send(b"".join(row for row in lines if not row.startswith((b"1996,", b"2006,"))), kind=kind)
    send(f"code,year,births\nN1,{YEAR},2000\n".encode(), kind="births")
    lists = generate(Plan(400, years=(YEAR,), districts=1)).lists
    for name, rows in lists.items():
        rows = rows.assign(province=office.north.name, district=office.oak.name, national_id="")
        send(as_csv(rows), by=getattr(office, f"{name}_clerk"), source=getattr(office, name))
    send(as_csv(lists["health"].head(30)), office.health_clerk, confirm=False, source=office.health)
    run = start_run(by=office.admin, area=office.country, year=YEAR)
    work()
    publish_run(by=office.admin, run=run)
    return run


def test_the_check_knows_english_from_persian():
    page = Page('<p>Save</p><p>ستون census_date و GGB</p><a title="no rows">x</a><pre>Be it</pre>')
    assert english_in(page.texts) == {"Save", "no rows"}


@pytest.fixture
def bare_fractions(monkeypatch):
    """Those left to Django, which in French writes 0,5 even in a picture's coordinates."""
    found, write = [], formats.number_format

    def watched(value, *args, use_l10n=None, **options):
        if isinstance(value, float) and use_l10n is not False:
            found.append(value)
        return write(value, *args, use_l10n=use_l10n, **options)

    monkeypatch.setattr(formats, "number_format", watched)
    return found


def test_no_role_meets_english_on_a_page_or_in_a_report(office, run, client_of, bare_fractions):
    sent = Upload.objects.filter(source=office.health)
    uploads = [reverse("upload_detail", args=[upload.pk]) for upload in sent]
    death = reverse("death_detail", args=[Notification.objects.filter(area=office.oak).first().pk])
    visits = [
        (Client(), ["/"], {"home"}),
        (client_of(office.viewer), ["/", reverse("upload_list")], {"run_detail", "area_detail"}),
        (client_of(office.health_clerk), ["/", *uploads], {"record_new", "record_detail"}),
        (
            client_of(office.oak_reviewer),
            ["/", death],
            {"review_sample_pair", "followup_case"},
        ),
        (
            client_of(office.admin),
            ["/"],
            {"method_detail", "job_detail", "admin:registry_user_add"},
        ),
    ]
    english = {}
    for client, starts, main_pages in visits:
        reached, found = read_site(client, starts)
        assert main_pages <= reached
        english |= found

    download = client_of(office.admin).get(reverse("run_xlsx", args=[run.pk]))
    book = openpyxl.load_workbook(io.BytesIO(download.getvalue()), read_only=True)
    for sheet in book:
        cells = [sheet.title, *(str(cell) for row in sheet.values for cell in row if cell)]
        english |= dict.fromkeys(english_in(cells), sheet.title)
    assert "هشدارها" in book.sheetnames
    assert bare_fractions == []
    assert english == {}
