import io
import runpy
from contextlib import suppress
from datetime import timedelta

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError, call_command
from django.utils import timezone

from registry.access import audit
from registry.models import AuditEntry, Site, User
from shomar import _installation
from tests.needs import ROOT
from tests.rig.processes import free_port


@pytest.fixture
def settings_from(monkeypatch):
    def read(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        return runpy.run_path(str(ROOT / "shomar" / "settings.py"))

    return read


@pytest.mark.parametrize(
    ("hosts", "asked"),
    [
        ("a.example, b.example", "b.example"),
        ("a.example:8443", "a.example:8443"),
        ('"https://A.example/; b.example."', "a.example"),
        ("*.example", "deaths.example"),
        ("[2001:db8::1]:8443", "[2001:db8::1]:8443"),
        ("شمار.example", "xn--mgbuh2e.example"),
    ],
)
def test_hosts_are_taken_as_people_write_them(settings_from, settings, client, db, hosts, asked):
    settings.ALLOWED_HOSTS = settings_from(SHOMAR_HOSTS=hosts)["ALLOWED_HOSTS"]
    assert client.get("/account/", headers={"Host": asked}).status_code == 302
    assert client.get("/account/", headers={"Host": "other.test"}).status_code == 400


def test_a_hosts_port_is_kept_for_links_and_forms(settings_from):
    found = settings_from(SHOMAR_HOSTS="a.example:8443, b.example:443")
    assert found["PUBLIC_HOSTS"] == ["a.example:8443", "b.example"]
    assert found["CSRF_TRUSTED_ORIGINS"] == ["https://a.example:8443"]
    assert found["DEFAULT_FROM_EMAIL"] == "shomar@a.example"


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("SHOMAR_HOSTS", "a.example/shomar"),
        ("SHOMAR_HOSTS", "a_b.example"),
        ("SHOMAR_HOSTS", "a.example:99999"),
        ("SHOMAR_HOSTS", ","),
        ("SHOMAR_PROXIES", "1.5"),
        ("SHOMAR_PORT", "http"),
        ("SHOMAR_CONCURRENCY", "0"),
        ("SHOMAR_IDLE_MINUTES", "nan"),
        ("SHOMAR_JOB_SILENCE_SECONDS", "-1"),
        ("SHOMAR_API_REQUESTS_PER_MINUTE", "many"),
        ("SHOMAR_EMAIL_FROM", "Shomar"),
        ("DATABASE_URL", "mysql://shomar:hunter2@localhost/shomar"),
        ("DATABASE_URL", "postgres://shomar:hunter2/x@localhost/shomar"),
        ("DATABASE_URL", "host=localhost password=hunter2"),
        ("DATABASE_URL", "sqlite://:memory:"),
        ("REDIS_URL", "localhost:6379"),
        ("REDIS_URL", "redis://:hunter2@localhost:port/0"),
        ("EMAIL_URL", "imap://me:hunter2@localhost"),
        ("EMAIL_URL", "smtp://"),
    ],
)
def test_a_setting_that_cannot_work_is_named_and_no_password_shown(settings_from, name, value):
    with pytest.raises(ImproperlyConfigured, match=name) as refusal:
        settings_from(**{name: value})
    assert "hunter2" not in str(refusal.value)


def test_postgresql_is_sent_no_options_at_connection_since_pgbouncer_refuses_them(settings_from):
    database = settings_from(DATABASE_URL="postgres://shomar@localhost/shomar")["DATABASES"]
    assert "options" not in database["default"]["OPTIONS"]


def verdicts():
    out = io.StringIO()
    with suppress(CommandError):
        call_command("check_site", stdout=out)
    return {line[8:23].strip(): line[:8].strip() for line in out.getvalue().splitlines()}


def test_check_site_passes_a_sound_site_and_finds_each_fault(office, settings):
    sound = verdicts()
    assert ("FAILED" in sound.values(), sound["Clock"], sound["Workers"]) == (False, "ok", "look")
    Site.objects.update(time_zone="Not/Installed")
    User.objects.update(totp_secret="sealed:under another key")
    audit(None, "user.login")
    AuditEntry._base_manager.update(at=timezone.now() + timedelta(hours=1))
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()
    changed = {name: verdict for name, verdict in verdicts().items() if verdict != sound[name]}
    assert changed == {
        "Time zone": "FAILED", "Two-step keys": "FAILED", "Email": "FAILED", "Clock": "look"
    }  # fmt: skip
    with pytest.raises(CommandError, match="tzdata"):
        _installation.require_fit()
