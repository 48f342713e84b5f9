from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.test import RequestFactory
from django.utils import timezone

from registry.models import AuditEntry
from shomar.accounts.lockout import client_address, locked_names
from shomar.accounts.sessions import ACTIVE_AT

POLL = {"HX-Request": "true"}


def fail(log_in, times, **meta):
    return [log_in("wrong", **meta).status_code for _ in range(times)]


def leave_unused(client, minutes):
    session = client.session
    session[ACTIVE_AT] -= 60 * minutes
    session.save()


def test_login_and_logout_are_audited(log_in, is_in, clerk, audited):
    client = log_in().client
    assert is_in(client)
    client.post("/logout/")
    assert not is_in(client)
    [entry] = audited("user.login")
    assert (entry.user, entry.details) == (clerk, {"address": "127.0.0.1"})
    assert [entry.user for entry in audited("user.logout")] == [clerk]


def test_a_password_typed_as_the_name_stays_out_of_the_audit_log(log_in, password, clerk):
    log_in(name=password)
    log_in("wrong")
    assert [str(entry) for entry in AuditEntry.objects.all()] == [
        f"user.login_failed user:{clerk.pk}"
    ]


def test_five_wrong_passwords_lock_out_even_the_right_one(log_in, is_in):
    assert fail(log_in, 5) == [200, 200, 200, 200, 429]
    refused = log_in()
    assert refused.status_code == 429
    assert "15 minutes" in refused.text
    assert not is_in(refused.client)


def test_a_lockout_spares_colleagues_and_other_addresses(office, log_in, is_in, password):
    office.viewer.set_password(password)
    office.viewer.save()
    fail(log_in, 5)
    assert is_in(log_in(name="viewer").client)
    assert is_in(log_in(REMOTE_ADDR="192.0.2.7").client)


def test_guesses_spread_over_addresses_lock_the_account_everywhere(log_in, clerk):
    for host in range(10):
        fail(log_in, 3, REMOTE_ADDR=f"192.0.2.{host}")
    assert log_in().status_code == 429
    assert locked_names() == {clerk.username}


def test_a_lockout_ends_by_itself(log_in, is_in):
    fail(log_in, 5)
    AccessAttempt.objects.update(attempt_time=timezone.now() - timedelta(minutes=16))
    assert is_in(log_in().client)


def test_an_administrator_sees_a_lockout_and_lifts_it(office, client_of, log_in, is_in, clerk):
    fail(log_in, 5)
    admin = client_of(office.admin)
    assert "Locked out" in admin.get("/admin/registry/user/").text
    admin.post("/admin/registry/user/", {"action": "unlock", "_selected_action": clerk.pk})
    assert is_in(log_in().client)


@pytest.mark.parametrize(
    ("proxies", "header", "address"),
    [
        (0, "192.0.2.1", "127.0.0.1"),
        (1, "192.0.2.9, 192.0.2.1", "192.0.2.1"),
        (2, "192.0.2.9, 192.0.2.1, 10.0.0.1", "192.0.2.1"),
        (1, "192.0.2.1:4711", "192.0.2.1"),
        (1, "[2001:db8::1]:4711", "2001:db8::1"),
        (1, "unknown", "127.0.0.1"),
        (1, "", "127.0.0.1"),
    ],
)
def test_only_the_proxies_own_entries_give_the_address(settings, proxies, header, address):
    settings.PROXIES = proxies
    assert client_address(RequestFactory().get("/", HTTP_X_FORWARDED_FOR=header)) == address


def test_the_admin_has_no_login_of_its_own(office, log_in, is_in, password):
    office.admin.set_password(password)
    office.admin.save()
    response = log_in(name="admin", path="/admin/login/")
    assert response.url == "/login/?next=%2Fadmin%2F"
    assert not is_in(response.client)


@pytest.mark.parametrize("minutes", [31, -31])  # the second, after the clock was set back
def test_a_session_left_unused_ends_with_a_word_why(log_in, minutes):
    client = log_in().client
    leave_unused(client, minutes)
    page = client.get("/uploads/", follow=True)
    assert page.redirect_chain == [("/login/?next=/uploads/", 302)]
    assert "left unused" in page.text


@pytest.mark.parametrize(("headers", "stays_in"), [({}, True), (POLL, False)])
def test_use_keeps_a_session_alive_but_polling_does_not(log_in, is_in, headers, stays_in):
    client = log_in().client
    leave_unused(client, 20)
    assert client.get("/jobs/", headers=headers).status_code == 200
    leave_unused(client, 20)
    assert is_in(client) == stays_in


def test_a_poll_after_logout_reloads_the_whole_page(log_in):
    client = log_in().client
    leave_unused(client, 31)
    assert client.get("/jobs/", headers=POLL)["HX-Refresh"] == "true"
