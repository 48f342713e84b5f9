import base64
import io
import re
from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.core import serializers
from django.core.management import CommandError, call_command
from django.test import Client
from django.utils import timezone

from registry.models import AuditEntry, Token, User

PASSWORD = "seven-lanterns-glow"
PAGE = "/account/tokens/"


@pytest.fixture
def clerk(office):
    office.oak_clerk.set_password(PASSWORD)
    office.oak_clerk.save()
    return office.oak_clerk


def root(authorization):
    return Client().get("/api/v1/", headers={"Authorization": authorization})


def test_a_token_is_shown_once_and_stored_nowhere(clerk, client_of):
    browser = client_of(clerk)
    page = browser.post(PAGE, {"name": "Hospital system", "password": PASSWORD})
    (secret,) = re.findall(r"shomar_[\w-]{43}", page.text)
    assert root(f"Bearer {secret}").json()["user"]["username"] == "oak_clerk"
    assert page["Cache-Control"] == "no-store"
    stored = serializers.serialize("json", [*Token.objects.all(), *AuditEntry.objects.all()])
    stored += str([session.get_decoded() for session in Session.objects.all()])
    assert secret[-20:] not in stored + browser.get(PAGE).text


def test_making_a_token_takes_the_password(clerk, client_of):
    page = client_of(clerk).post(PAGE, {"name": "Stolen session", "password": "guess"})
    assert "not your password" in page.text
    assert not Token.objects.exists()


@pytest.mark.parametrize("who", ["oak_clerk", "admin"])
def test_its_owner_or_an_administrator_revokes_a_token(office, api_of, client_of, who):
    api = api_of(office.oak_clerk)
    api.get("uploads/")
    client_of(getattr(office, who)).post(f"{PAGE}{Token.objects.get().pk}/revoke/")
    assert api.get("uploads/", 401)["code"] == "authentication_failed"
    assert AuditEntry.objects.filter(action="token.revoke").count() == 1


def test_a_token_ends_with_its_days(office, api_of):
    api = api_of(office.oak_clerk, days=2)
    api.get("uploads/")
    assert Token.objects.get().expires_at - timezone.now() > timedelta(hours=47)
    Token.objects.update(expires_at=timezone.now())
    api.get("uploads/", 401)


def test_a_token_has_the_rights_that_its_user_has_now(office, api_of):
    api, user = api_of(office.oak_clerk), User.objects.filter(username="oak_clerk")
    user.update(role="viewer")
    api.get("uploads/", 403)
    user.update(is_active=False)
    api.get("areas/", 401)


def test_a_read_only_token_searches_but_does_not_write(office, api_of):
    api = api_of(office.oak_clerk, read_only=True)
    assert api.post("notifications/search/", text="Sara")["results"] == []
    assert "only read" in api.post("notifications/", 403, records=[{"sex": "F"}])["detail"]


def test_a_password_does_not_open_the_api(clerk):
    basic = base64.b64encode(f"oak_clerk:{PASSWORD}".encode()).decode()
    assert [root(each).status_code for each in (f"Basic {basic}", "Bearer", "Bearer é")] == [
        401
    ] * 3


def test_a_token_does_not_open_the_pages(office, api_of):
    assert api_of(office.admin).client.get(PAGE).url.startswith("/login/")


def test_a_session_reads_but_needs_its_csrf_token_to_write(office):
    browser = Client(enforce_csrf_checks=True)
    browser.force_login(office.admin, backend="django.contrib.auth.backends.ModelBackend")
    assert browser.get("/api/v1/runs/").status_code == 200
    body = {"area": office.oak.pk, "year": 1400}
    assert browser.post("/api/v1/runs/", body, content_type="application/json").status_code == 403


def test_a_user_is_throttled_over_all_their_tokens(office, api_of, settings):
    settings.API_REQUESTS_PER_MINUTE = 2
    first, second = api_of(office.viewer), api_of(office.viewer)
    first.get("areas/")
    second.get("areas/")
    refused = first.client.get("/api/v1/areas/")
    assert (refused.status_code, refused.json()["code"]) == (429, "throttled")
    assert 0 < int(refused["Retry-After"]) <= 60
    api_of(office.admin).get("areas/")


def test_the_command_prints_a_working_token(office):
    call_command("api_token", "viewer", stdout=(printed := io.StringIO()))
    assert root(f"Bearer {printed.getvalue().strip()}").status_code == 200
    with pytest.raises(CommandError, match="no active user"):
        call_command("api_token", "nobody")
