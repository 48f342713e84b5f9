import pytest
from django.db import OperationalError
from django.db.migrations.recorder import MigrationRecorder
from django.test import Client

from registry.models import Site


def out_of_reach(*args):
    raise OperationalError("Ali Karimi")


def test_healthz_needs_no_login_https_or_known_host(db, client, settings):
    settings.SECURE_SSL_REDIRECT = True
    assert client.get("/healthz", headers={"Host": "web:8000"}).status_code == 200
    assert client.get("/login/").status_code == 301


def test_healthz_fails_until_the_database_is_migrated(db, client):
    MigrationRecorder.Migration.objects.filter(app="estimation").delete()
    response = client.get("/healthz")
    assert (response.status_code, response.text) == (503, "database not migrated")


def test_healthz_fails_when_the_database_goes_away(db, client, monkeypatch):
    assert client.get("/healthz").status_code == 200
    monkeypatch.setattr(Site.objects, "exists", out_of_reach)
    assert client.get("/healthz").status_code == 503


def test_healthz_fails_when_the_sites_time_zone_cannot_be_found(db, client):
    Site.objects.create(pk=1, time_zone="Not/Installed")
    response = client.get("/healthz")
    assert (response.status_code, response.text) == (503, "time zone data missing")


@pytest.mark.parametrize("path", ["/", "/uploads/", "/admin/registry/user/", "/nowhere/"])
def test_pages_are_never_cached_and_allow_nothing_inline(office, client_of, path):
    response = client_of(office.admin).get(path)
    assert "no-store" in response["Cache-Control"]
    assert response["Content-Security-Policy"].startswith("default-src 'self';")
    assert "unsafe" not in response["Content-Security-Policy"]
    assert " style=" not in response.text


def test_each_refusal_has_a_page_that_says_what_to_do(office, client_of):
    viewer = client_of(office.viewer)
    pages = {
        "SHOMAR_HOSTS": (400, viewer.get("/", headers={"Host": "other.example"})),
        "not open to you": (403, viewer.get("/uploads/")),
        "form has expired": (403, Client(enforce_csrf_checks=True).post("/login/")),
        "Page not found": (404, viewer.get("/nowhere/")),
    }
    for words, (status, response) in pages.items():
        assert (response.status_code, words in response.text) == (status, True)


def test_a_crash_shows_a_page_that_needs_no_database(db, monkeypatch):
    monkeypatch.setattr(Site, "current", out_of_reach)
    response = Client(raise_request_exception=False).get("/login/")
    assert response.status_code == 500
    assert "Something went wrong" in response.text
    assert "Karimi" not in response.text
