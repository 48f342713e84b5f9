"""Secrets that the database holds only encrypted, under a key drawn from the site's secret key."""

import base64
from collections.abc import Iterable
from typing import Any

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from django.conf import settings
from django.db import models
from django.utils.crypto import salted_hmac

MARK = "sealed:"


def site_keys() -> list[bytes]:
    """The one that seals, then any that only opens."""
    secrets = filter(None, [settings.SECRET_KEY, settings.OLD_SECRET_KEY])
    drawn = (salted_hmac("shomar.sealed", "key", each, algorithm="sha256") for each in secrets)
    return [base64.urlsafe_b64encode(each.digest()) for each in drawn]


def is_sealed(text: str) -> bool:
    return text.startswith(MARK)


def seal(text: str) -> str:
    if not text or is_sealed(text):
        return text
    return MARK + Fernet(site_keys()[0]).encrypt(text.encode()).decode()


def unseal(text: str, other_keys: Iterable[bytes] = ()) -> str:
    """What no key opens comes back sealed, so that it is neither lost nor taken for empty."""
    if not is_sealed(text):
        return text
    keys = MultiFernet(map(Fernet, [*site_keys(), *other_keys]))
    try:
        return keys.decrypt(text.removeprefix(MARK)).decode()
    except InvalidToken:
        return text


class SealedField(models.CharField):
    """Plain in Python. It cannot be searched, except for being empty."""

    def get_prep_value(self, value: Any) -> Any:
        text = super().get_prep_value(value)
        return text and seal(text)

    def from_db_value(self, value: str | None, *context: Any) -> str | None:
        return value and unseal(value)
