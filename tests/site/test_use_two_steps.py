from types import SimpleNamespace

import pyotp
import pytest
from django.contrib.sessions.models import Session
from django.core import signing
from django.db import connection

from shomar.accounts import _keys, actions, login
from shomar.accounts.views import OFFERED_SECRET

# The key of RFC 6238's appendix B, and the last six digits of its code for this time.
SECRET, NOW, CODE = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ", 1111111109, "081804"


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    monkeypatch.setattr(actions, "time", SimpleNamespace(time=lambda: NOW))


@pytest.fixture
def guarded(clerk):
    clerk.totp_secret = SECRET
    clerk.save()
    return clerk


def send_code(client, code):
    return client.post("/login/code/", {"code": code})


def test_turning_it_on_needs_the_password_and_a_code_from_the_new_key(log_in, clerk, password):
    client = log_in().client
    assert "data:image/svg+xml" in client.get("/account/two-step/").text
    secret = client.session[OFFERED_SECRET]
    code = pyotp.TOTP(secret).at(NOW)
    for word, typed, expected in (("no", code, ""), (password, "1", ""), (password, code, secret)):
        client.post("/account/two-step/", {"password": word, "code": typed})
        clerk.refresh_from_db()
        assert clerk.totp_secret == expected
    assert not actions.spend_code(user=clerk, code=code)


def stored():
    """Every user and session as the database holds them, with the sessions' packing undone."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT * FROM registry_user")
        users = str(cursor.fetchall())
    as_it_is = {"serializer": lambda: SimpleNamespace(loads=bytes.decode)}
    salt = Session.get_session_store_class()().key_salt
    sessions = [signing.loads(s.session_data, salt=salt, **as_it_is) for s in Session.objects.all()]
    assert sessions
    return users + "".join(sessions)


def test_the_database_never_holds_a_key_in_clear(log_in, clerk, password):
    client = log_in().client
    client.get("/account/two-step/")
    secret = client.session[OFFERED_SECRET]
    assert secret not in stored()
    client.post("/account/two-step/", {"password": password, "code": pyotp.TOTP(secret).at(NOW)})
    clerk.refresh_from_db()
    assert clerk.totp_secret == secret
    assert secret not in stored()


def test_a_changed_secret_key_lets_nobody_past_and_loses_no_key(guarded, log_in, is_in, settings):
    old, settings.SECRET_KEY = settings.SECRET_KEY, "another"
    refused = log_in()
    assert "cannot check your codes" in refused.text
    assert not is_in(refused.client)
    guarded.refresh_from_db()
    guarded.save()
    assert not actions.spend_code(user=guarded, code=CODE)
    assert guarded.username in _keys.trouble_with_keys()
    settings.OLD_SECRET_KEY = old
    _keys.reseal()
    settings.OLD_SECRET_KEY = ""
    client = log_in().client
    send_code(client, CODE)
    assert is_in(client)


@pytest.mark.parametrize("typed", [CODE, "۰۸۱ ۸۰۴"])
def test_the_password_alone_is_not_enough(guarded, log_in, is_in, typed):
    client = log_in(path="/login/?next=/uploads/").client
    assert not is_in(client)
    assert send_code(client, typed).url == "/uploads/"
    assert is_in(client)


def test_the_code_alone_is_not_enough(guarded, log_in):
    assert send_code(log_in("wrong").client, CODE).url == "/login/"


def test_a_code_works_once(guarded, log_in, is_in):
    first, second = log_in().client, log_in().client
    send_code(first, CODE)
    send_code(second, CODE)
    assert (is_in(first), is_in(second)) == (True, False)


@pytest.mark.parametrize(
    ("drift", "accepted"), [(-60, False), (-30, True), (30, True), (60, False)]
)
def test_a_phone_may_be_one_step_out(guarded, drift, accepted):
    assert actions.spend_code(user=guarded, code=pyotp.TOTP(SECRET).at(NOW + drift)) == accepted


def test_wrong_codes_lock_out_even_with_the_password_given_anew(guarded, log_in, is_in):
    waiting = log_in().client
    answers = [send_code(log_in().client, "000000").status_code for _ in range(5)]
    assert answers == [200, 200, 200, 200, 429]
    assert send_code(waiting, CODE).status_code == 429
    assert not is_in(waiting)


def test_a_login_left_halfway_expires(guarded, log_in, monkeypatch):
    monkeypatch.setattr(login, "SECONDS_FOR_CODE", -1)
    assert send_code(log_in().client, CODE).url == "/login/"


def test_a_new_password_ends_a_login_left_halfway(office, guarded, log_in):
    client = log_in().client
    actions.set_password(by=office.admin, user=guarded, password="another long password")
    assert send_code(client, CODE).url == "/login/"


def test_turning_it_off_needs_the_password(guarded, client_of, password):
    for word, expected in (("wrong", SECRET), (password, "")):
        client_of(guarded).post("/account/two-step/", {"password": word})
        guarded.refresh_from_db()
        assert guarded.totp_secret == expected


def test_an_administrator_turns_it_off_for_a_lost_phone(
    office, guarded, client_of, log_in, is_in, audited
):
    chosen = {"action": "end_two_step", "_selected_action": guarded.pk}
    client_of(office.admin).post("/admin/registry/user/", chosen)
    assert is_in(log_in().client)
    assert [entry.user for entry in audited("user.two_step_off")] == [office.admin]
