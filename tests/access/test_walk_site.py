"""Every URL and API route, as those who may see Oak's records and as those who may not."""

import csv
import io
import logging
import re
from email.message import Message
from pathlib import Path
from unittest import mock
from urllib.parse import unquote

import pytest
from django.conf import settings
from django.core import mail, serializers
from django.test import override_settings

from jobs import queue, tasks
from jobs.models import Job, LogLine
from registry.actions.uploads import confirm_upload
from registry.intake import lifecycle
from registry.models import AuditEntry, Notice, User
from shomar.logs import PrivateFormatter
from tests.access.populated import MARKERS, NAME, markers_in, populated_site, work
from tests.access.routes import addresses, routes
from tests.access.walking import Markup, walk

pytestmark = pytest.mark.django_db

OUTSIDERS = ("stranger", "viewer", "palm_clerk", "palm_reviewer")
# What an outsider may change, as it is their own: by user, path and tables.
OWN_BUSINESS = {
    ("viewer", "/notices/read/"): {"registry_notice"},
    ("palm_reviewer", "/notices/read/"): {"registry_notice"},
    ("palm_reviewer", "/review/link/"): {"jobs_job"},
    # A clerk's form has no field for the office, so these are filed under Palm.
    ("palm_clerk", "/uploads/"): {"registry_upload", "jobs_job"},
    ("palm_clerk", "/uploads/records/new/"): {
        *("registry_upload", "registry_notification", "linkage_span", "jobs_job")
    },
}
# Where the right user does find a marker, which shows that a leak there would be seen.
REVEALING = {
    "/uploads/{pk}/": {"name", "id", "cause", "file"},
    "/uploads/{pk}/original/": set(MARKERS),
    "/uploads/{pk}/rejected/": {"name", "id", "cause"},
    "/uploads/records/": {"name"},
    "/uploads/records/{pk}/": {"name", "id", "address", "cause"},
    "/review/pairs/{left}/{right}/": {"name", "id", "cause"},
    "/deaths/": {"name"},
    "/followup/act/": {"name", "id"},
    "/followup/exports/{pk}/file/": {"name", "id", "address"},
    "/runs/{pk}/report.xlsx": {"file"},
    "/api/v1/notifications/": {"name", "id", "address", "cause"},
    "/api/v1/pairs/": {"name", "id", "cause"},
    "/api/v1/deaths/search/": {"name"},
    "/api/v1/follow-up/hand-over/": {"name", "id"},
    "/api/v1/uploads/{pk}/rejected/": {"name", "id", "cause"},
}
# Addresses that answer nobody here: the site is set up, and these admin pages are read-only.
DEAD_ENDS = re.compile(
    r"/setup/$|/api/{rest}|/admin/(r/|logout/|autocomplete/"
    r"|\w+/(auditentry|run|site|(user|dependencerange)/.*delete)/)"
)


@pytest.fixture(scope="module")
def log():
    """All that the server would log, were it set to say everything."""
    handler = logging.StreamHandler(io.StringIO())
    handler.setFormatter(PrivateFormatter())
    loggers = {logger: logger.level for logger in map(logging.getLogger, ("", "django", "axes"))}
    for logger in loggers:
        logger.setLevel(logging.INFO)
    logging.root.addHandler(handler)
    yield handler.stream
    logging.root.removeHandler(handler)
    for logger, level in loggers.items():
        logger.setLevel(level)


@pytest.fixture(scope="module")
def site(django_db_setup, django_db_blocker, log, tmp_path_factory):
    mail.outbox = []
    changes = {
        "EMAIL_HOST": "localhost",  # the test backend keeps mail in memory
        "API_REQUESTS_PER_MINUTE": 10**6,
        "MEDIA_ROOT": tmp_path_factory.mktemp("files"),
    }
    with override_settings(**changes), populated_site(django_db_blocker) as site:
        site.emails, site.addresses = list(mail.outbox), list(addresses(site))
        yield site


@pytest.fixture(scope="module")
def insiders(site):
    """What the administrator and Oak's own people get."""
    local = [each for each in site.addresses if not each.route.startswith("/admin/")]
    visits = walk(site, site.admin, site.addresses, methods=["get"])
    visits += walk(site, site.admin, local, methods=["post"])
    visits += walk(site, site.admin, [e for e in local if e.is_api], methods=["patch", "delete"])
    # For the rest, the administrator's pages hold all that theirs do.
    local = [
        each
        for each in local
        if re.match("/$|/(api/v1/)?(uploads|notif|deaths|followup/exp)", each.route)
    ]
    for user in (site.oak_clerk, site.oak_reviewer):
        visits += walk(site, user, local, methods=["get"])
    return visits


@pytest.mark.parametrize("who", OUTSIDERS)
def test_an_outsider_sees_nothing_and_changes_nothing_at_any_address(site, who):
    visits = walk(site, getattr(site, who, None), site.addresses)
    assert {visit.address.route for visit in visits} == set(routes())
    assert [(visit, fault) for visit in visits for fault in faults(visit, who)] == []


def faults(visit, who):
    if found := markers_in(visit.text):
        yield f"shows {found}"
    if changed := visit.changed - OWN_BUSINESS.get((who, visit.address.path), set()):
        yield f"changes {changed}"
    if visit.status >= 500 or (who not in visit.address.open_to and admits(visit)):
        yield "is not refused"


def admits(visit):
    is_login = "/login/" in visit.path or "/login/" in visit.headers.get("Location", "")
    is_way_out = visit.address.route == "/admin/logout/"
    return visit.status not in (401, 403, 404, 405) and not is_login and not is_way_out


def test_the_walk_would_see_a_leak_since_the_right_users_get_the_markers(insiders):
    unseen = {route: set(wanted) for route, wanted in REVEALING.items()}
    for visit in insiders:
        unseen.get(visit.address.route, set()).difference_update(markers_in(visit.text))
    assert {route: kinds for route, kinds in unseen.items() if kinds} == {}


def test_every_route_is_tried_at_an_address_that_answers_the_right_user(insiders):
    answered = {visit.address.route for visit in insiders if visit.status < 400}
    assert [route for route in set(routes()) - answered if not DEAD_ENDS.match(route)] == []
    assert [visit for visit in insiders if visit.status >= 500] == []


def test_every_write_to_the_api_is_tried_with_a_body_that_works_for_the_right_user(insiders):
    offered = {
        (visit.address.route, visit.method)
        for visit in insiders
        if visit.address.is_api and visit.status != 405 and not DEAD_ENDS.match(visit.address.route)
    }
    done = {(visit.address.route, visit.method) for visit in insiders if visit.status < 300}
    assert offered - done == set()
    changed = set().union(*(visit.changed for visit in insiders))
    assert {"registry_upload", "linkage_decision", "linkage_case", "estimation_run"} <= changed


def test_reading_changes_nothing(insiders):
    assert [visit for visit in insiders if visit.method == "get" and visit.changed] == []


def test_causes_are_shown_to_nobody_who_was_not_granted_them(site, insiders):
    telling = {visit.address for visit in insiders if "cause" in markers_in(visit.text)}
    User.objects.update(sees_cause=False)
    for user in (site.admin, site.oak_clerk, site.oak_reviewer):
        visits = walk(site, user, telling, methods=["get", "post"])
        assert any("name" in markers_in(visit.text) for visit in visits)
        assert [visit for visit in visits if "cause" in markers_in(visit.text)] == []


def test_whoever_is_shown_a_name_or_id_is_audited(insiders):
    shown = [visit for visit in insiders if markers_in(visit.text) & {"name", "id"}]
    assert [visit for visit in shown if not visit.audited] == []


def test_markup_stays_text_in_pages_and_charts(insiders):
    words = ""
    for visit in insiders:
        if visit.media_type in ("text/html", "image/svg+xml"):
            markup = Markup(visit.parts[""])
            assert not [name for name, _ in markup.attributes if "planted" in name], visit
            words += "".join(markup.words)
    labels = ("person", "file", "area", "source", "column", "cell", "place", "stratum", "token")
    assert [label for label in labels if f"{label}<i data-planted>" not in words] == []


def test_formulas_stay_text_in_spreadsheets(insiders):
    books = [visit for visit in insiders if "xl/workbook.xml" in visit.parts]
    assert [visit for visit in books if re.search("<f[ >]", visit.text)] == []
    tables = [visit for visit in insiders if visit.media_type == "text/csv"]
    cells = [c for each in tables for row in csv.reader(io.StringIO(each.parts[""])) for c in row]
    assert [cell for cell in cells if re.match(r"\s*(=|@|[-+][^\d.])", cell)] == []
    for label in ("person", "area", "source", "file"):
        assert any(f"=1+1 {label}" in visit.text for visit in books)
    assert any("=1+1 person" in cell for cell in cells)
    assert any("=1+1 area" in cell for cell in cells)


def test_a_file_name_stays_one_value_in_its_header(site, insiders):
    originals = [v for v in insiders if v.address.route.endswith("/original/") and v.status == 200]
    assert originals
    for visit in originals:
        header = Message()
        header["Content-Disposition"] = visit.headers["Content-Disposition"]
        assert header.get_params(header="Content-Disposition")[0] == ("attachment", "")
        assert header.get_filename() == site.upload.name
        assert visit.media_type == "application/octet-stream"
    assert {visit.headers["X-Content-Type-Options"] for visit in insiders} == {"nosniff"}


def test_no_answer_may_be_kept_by_a_browser_or_proxy(insiders):
    assert "image/svg+xml" in {visit.media_type for visit in insiders}
    assert [visit for visit in insiders if visit.headers["Cache-Control"] != "no-store"] == []


def test_names_and_ids_stay_out_of_urls_and_cookies(insiders):
    urls = [visit.headers.get("Location", "") + visit.headers["cookies"] for visit in insiders]
    for visit in insiders:
        if visit.media_type == "text/html":
            markup = Markup(visit.parts[""])
            urls += markup.urls
    assert len(set(urls)) > 100
    assert [url for url in urls if markers_in(unquote(url))] == []


def test_names_and_ids_stay_out_of_logs_emails_jobs_and_messages(site, insiders, log):
    confirm_upload(by=site.oak_clerk, upload=site.preview)
    with (
        override_settings(REDIS_URL="unused"),
        mock.patch.object(tasks.perform, "apply_async") as sent,
    ):
        queue.dispatch()
    with mock.patch.object(lifecycle, "prepare", side_effect=KeyError(NAME)):
        work()
    assert "KeyError" in log.getvalue()
    traces = {
        "log": log.getvalue(),
        "emails": "".join(f"{email.subject} {email.body}" for email in site.emails),
        "messages": "".join(map(str, sent.call_args_list)),
        "names on disk": "".join(path.name for path in Path(settings.MEDIA_ROOT).rglob("*")),
    }
    for model in (Job, LogLine, AuditEntry, Notice):
        assert model.objects.exists()
        traces[model.__name__] = serializers.serialize("json", model.objects.all())
    assert all(traces.values())
    assert {name: found for name, text in traces.items() if (found := markers_in(text))} == {}
