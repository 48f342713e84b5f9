"""Keeping two-step keys, and the sessions that hold one while it is offered, encrypted."""

from collections.abc import Iterable
from typing import Any

from django.core.signing import JSONSerializer

from registry.models import User
from registry.models._sealed import is_sealed, seal, unseal


class SealedSessions(JSONSerializer):
    """An earlier version's plain session is read too."""

    def dumps(self, obj: Any) -> bytes:
        return seal(super().dumps(obj).decode()).encode()

    def loads(self, data: bytes) -> Any:
        return super().loads(unseal(data.decode()).encode())


def reseal(other_keys: Iterable[bytes] = ()) -> None:
    """Put under the present key all that an earlier key, or another site's, opens."""
    others = list(other_keys)
    enrolled = User.objects.exclude(totp_secret="")
    for pk, secret in enrolled.values_list("pk", "totp_secret"):
        enrolled.filter(pk=pk).update(totp_secret=unseal(secret, others))


def trouble_with_keys() -> str:
    enrolled = User.objects.filter(is_active=True).exclude(totp_secret="")
    held = enrolled.values_list("username", "totp_secret")
    if names := [name for name, secret in held if is_sealed(secret)]:
        return (
            f"These users cannot log in: {', '.join(names)}. Their two-step keys are encrypted "
            "under another secret key. Set SHOMAR_OLD_SECRET_KEY to that key and run "
            "`shomar migrate`, or have an administrator turn their two-step login off."
        )
    return ""
