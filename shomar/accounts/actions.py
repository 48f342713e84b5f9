"""Creating and changing accounts."""

import time

import pyotp
from axes.models import AccessAttempt
from django.contrib.contenttypes.models import ContentType
from django.db import transaction
from django.db.models import Model
from django.utils.crypto import constant_time_compare

from jobs.messages import Refusal
from registry.access import audit, require
from registry.models import Role, User
from registry.models._sealed import is_sealed

RIGHTS = ("role", "area_id", "source_id", "sees_cause", "is_active")
DETAILS = ("username", "first_name", "last_name", "email", "language")
CODE_SECONDS = 30


def take_turn(model: type[Model]) -> None:
    """Wait for other transactions that must see all of a table's rows before they change one."""
    # The table may have no row to lock yet, but it always has its content type.
    ContentType.objects.select_for_update().get(pk=ContentType.objects.get_for_model(model).pk)


@transaction.atomic
def create_first_administrator(*, user: User) -> User:
    take_turn(User)
    if User.objects.exists():
        raise Refusal("This site already has an administrator.")
    user.role = Role.ADMINISTRATOR
    user.save()
    audit(user, "user.add", user, **rights_of(user))
    return user


@transaction.atomic
def save_user(*, by: User, user: User) -> User:
    """Add an account, or change its rights and details. Its secrets have their own actions."""
    require(by)
    if user.pk is None:
        user.save()
        audit(by, "user.add", user, **rights_of(user))
        return user
    require_remaining_administrator(user)
    before = User.objects.get(pk=user.pk)
    changed = [name for name in RIGHTS + DETAILS if getattr(user, name) != getattr(before, name)]
    if changed:
        user.save(update_fields=[*changed, "is_staff", "is_superuser"])
        audit(by, "user.change", user, changed=changed, **rights_of(user))
    return user


def rights_of(user: User) -> dict[str, object]:
    return {name: getattr(user, name) for name in RIGHTS}


def require_remaining_administrator(user: User) -> None:
    """Call this in the transaction that saves the user."""
    if user.is_administrator and user.is_active:
        return
    take_turn(User)
    administrators = User.objects.filter(role=Role.ADMINISTRATOR, is_active=True)
    if list(administrators.values_list("pk", flat=True)[:2]) == [user.pk]:
        raise Refusal("This is the only administrator. Make someone else one first.")


def require_self_or_administrator(by: User, user: User) -> None:
    require(by, *(Role if by == user else ()))


@transaction.atomic
def set_password(*, by: User, user: User, password: str) -> None:
    """This ends the user's sessions. The caller has checked the password against the rules."""
    require_self_or_administrator(by, user)
    user.set_password(password)
    user.save(update_fields=["password"])
    AccessAttempt.objects.filter(username=user.username).delete()
    audit(by, "user.password", user)


@transaction.atomic
def unlock(*, by: User, user: User) -> None:
    require(by)
    AccessAttempt.objects.filter(username=user.username).delete()
    audit(by, "user.unlock", user)


def choose_language(*, by: User, language: str) -> None:
    User.objects.filter(pk=by.pk).update(language=language)


def step_of(secret: str, code: str) -> int | None:
    """The half-minute that a code belongs to. A phone's clock may be one step out."""
    now = int(time.time()) // CODE_SECONDS
    codes = {step: pyotp.HOTP(secret).at(step) for step in (now + 1, now, now - 1)}
    return next((step for step in codes if constant_time_compare(codes[step], code)), None)


def spend_code(*, user: User, code: str) -> bool:
    """Accept a code once: neither it nor an earlier one will do again."""
    is_usable = user.totp_secret and not is_sealed(user.totp_secret)
    step = step_of(user.totp_secret, code) if is_usable else None
    if step is None:
        return False
    return bool(User.objects.filter(pk=user.pk, totp_step__lt=step).update(totp_step=step))


@transaction.atomic
def start_two_step(*, by: User, secret: str, code: str) -> None:
    step = step_of(secret, code)
    if step is None:
        raise Refusal("That code is wrong or was already used. Enter the app's next code.")
    by.totp_secret, by.totp_step = secret, step
    by.save(update_fields=["totp_secret", "totp_step"])
    audit(by, "user.two_step_on", by)


@transaction.atomic
def end_two_step(*, by: User, user: User) -> None:
    require_self_or_administrator(by, user)
    user.totp_secret = ""
    user.save(update_fields=["totp_secret"])
    audit(by, "user.two_step_off", user)
