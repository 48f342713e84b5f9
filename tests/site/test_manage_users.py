import pytest
from axes.models import AccessAttempt
from django.core.exceptions import PermissionDenied

from jobs.messages import Refusal
from registry.access import audit
from registry.models import AuditEntry, Role, User
from shomar.accounts import actions

USERS, LOG = "/admin/registry/user/", "/admin/registry/auditentry/"
NEW = "a long and unusual phrase"


def twice(word):
    return {"new_password1": word, "new_password2": word}


@pytest.fixture
def admin(office, client_of):
    return client_of(office.admin)


def test_one_form_adds_a_clerk_who_can_log_in(office, admin, log_in, is_in, audited):
    form = {"username": "new", "password1": NEW, "password2": NEW, "role": "clerk"}
    assert "needs an area" in admin.post(f"{USERS}add/", form).text
    form |= {"area": office.oak.pk, "source": office.health.pk}
    assert admin.post(f"{USERS}add/", form).url == USERS
    assert is_in(log_in(NEW, "new").client)
    [entry] = audited("user.add")
    assert (entry.details["role"], entry.details["area_id"]) == ("clerk", office.oak.pk)


def test_a_change_of_role_is_audited_and_takes_effect_at_once(office, admin, client_of, audited):
    viewer = client_of(office.viewer)
    assert viewer.get("/admin/").status_code == 403
    form = {"username": "viewer", "role": "administrator", "is_active": "on"}
    admin.post(f"{USERS}{office.viewer.pk}/change/", form)
    assert viewer.get("/admin/").status_code == 200
    assert audited("user.change")[0].details["changed"] == ["role"]


def test_switching_an_account_off_ends_its_session(office, admin, client_of, is_in):
    viewer = client_of(office.viewer)
    admin.post(f"{USERS}{office.viewer.pk}/change/", {"username": "viewer", "role": "viewer"})
    assert not is_in(viewer)


@pytest.mark.parametrize("form", [{"role": "viewer", "is_active": "on"}, {"role": "administrator"}])
def test_the_last_administrator_stays(office, admin, form):
    User.objects.create_user("former", role=Role.ADMINISTRATOR, is_active=False)
    page, form = f"{USERS}{office.admin.pk}/change/", form | {"username": "admin"}
    assert "only administrator" in admin.post(page, form).text
    User.objects.create_user("second", role=Role.ADMINISTRATOR)
    assert admin.post(page, form).status_code == 302


def test_the_action_too_keeps_the_last_administrator(office):
    demoted = User.objects.get(pk=office.admin.pk)
    demoted.role = Role.VIEWER
    with pytest.raises(Refusal):
        actions.save_user(by=office.admin, user=demoted)


def test_nobody_is_deleted(office, admin):
    assert admin.post(f"{USERS}{office.viewer.pk}/delete/", {"post": "yes"}).status_code == 403


def test_only_an_administrator_changes_another_account(office, clerk):
    for action, more in (
        (actions.save_user, {}),
        (actions.unlock, {}),
        (actions.end_two_step, {}),
        (actions.set_password, {"password": NEW}),
    ):
        with pytest.raises(PermissionDenied):
            action(by=office.oak_reviewer, user=clerk, **more)


@pytest.mark.parametrize("weak", ["short one", "123456789012345", "password1234", "oak_clerk_2024"])
def test_a_weak_password_is_refused(admin, clerk, log_in, password, weak):
    own = log_in().client.post("/account/password/", {"password": password, **twice(weak)})
    given = admin.post(f"{USERS}{clerk.pk}/password/", twice(weak))
    assert [list(page.context["form"].errors) for page in (own, given)] == [["new_password2"]] * 2


def test_changing_a_password_ends_the_other_sessions(log_in, is_in, password):
    here, elsewhere = log_in().client, log_in().client
    here.post("/account/password/", {"password": password, **twice(NEW)})
    assert (is_in(here), is_in(elsewhere), is_in(log_in(NEW).client)) == (True, False, True)


def test_guesses_at_the_present_password_lock_out_and_store_no_new_one(log_in):
    client, form = log_in().client, {"password": "wrong", **twice(NEW)}
    answers = [client.post("/account/password/", form).status_code for _ in range(5)]
    assert answers == [200, 200, 200, 200, 429]
    assert NEW not in AccessAttempt.objects.get().post_data


def test_a_password_set_by_an_administrator_also_unlocks(admin, clerk, log_in, is_in, audited):
    for _ in range(5):
        log_in("wrong")
    admin.post(f"{USERS}{clerk.pk}/password/", twice(NEW))
    assert is_in(log_in(NEW).client)
    assert len(audited("user.password")) == 1


def test_the_audit_log_can_be_searched_but_not_changed(office, admin):
    audit(office.viewer, "thing.view", office.oak)
    entry = AuditEntry.objects.first()
    for query in ("q=viewer", f"q=area:{office.oak.pk}", "action=thing.view"):
        assert list(admin.get(f"{LOG}?{query}").context["cl"].result_list) == [entry]
    for page in ("add/", f"{entry.pk}/change/", f"{entry.pk}/delete/"):
        assert admin.post(LOG + page, {"post": "yes"}).status_code == 403
    admin.post(LOG, {"action": "delete_selected", "_selected_action": entry.pk, "post": "yes"})
    assert AuditEntry.objects.filter(pk=entry.pk).exists()
