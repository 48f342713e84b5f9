"""Who is calling, and how often they may."""

from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import OperationalError
from django.utils import timezone
from django.utils.translation import gettext
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.throttling import UserRateThrottle

from registry.models import Token, User
from registry.models.tokens import digest_of

# Noting every use would make every read a write.
NOTE_USE_EVERY = timedelta(minutes=10)


class TokenAuthentication(BaseAuthentication):
    """`Authorization: Bearer SECRET`. No route takes a password: it would skip two-step login."""

    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() not in ("bearer", "token"):
            return None
        tokens = Token.objects.valid().select_related("user__area").defer("user__area__boundary")
        token = tokens.filter(digest=digest_of(secret.strip())).first()
        if token is None:
            raise AuthenticationFailed(gettext("The token is unknown, revoked or expired."))
        note_use(token)
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


def note_use(token: Token) -> None:
    now = timezone.now()
    if token.used_at is None or now - token.used_at > NOTE_USE_EVERY:
        with suppress(OperationalError):  # a busy or full database can still be read
            Token.objects.filter(pk=token.pk).update(used_at=now)


def require_writing_token(request: Request) -> None:
    if request.method not in SAFE_METHODS and getattr(request.auth, "read_only", False):
        raise PermissionDenied(gettext("This token may only read."))


class Throttle(UserRateThrottle):
    """Counts by user, so that more tokens give no more requests."""

    def get_rate(self) -> Any:
        return f"{settings.API_REQUESTS_PER_MINUTE}/minute"
