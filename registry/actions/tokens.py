"""Giving out and revoking API tokens."""

import secrets
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from jobs.messages import Refusal
from registry.access import audit, require
from registry.models import Role, Token, User
from registry.models.tokens import digest_of

# Lets a person, or a scanner for leaked secrets, tell what the string is.
PREFIX = "shomar_"
LONGEST_NAME = 100
MOST_DAYS = 3650


@transaction.atomic
def create_token(*, by: User, name: str, days: int | None = None, read_only: bool = False) -> str:
    """Make a token for oneself. Its secret is returned, and is stored nowhere."""
    require(by, *Role)
    if not 0 < len(name.strip()) <= LONGEST_NAME:
        raise Refusal("Give the token a name of at most %(most)s letters.", most=LONGEST_NAME)
    if days is not None and not 1 <= days <= MOST_DAYS:
        raise Refusal("A token can last from 1 to %(most)s days.", most=MOST_DAYS)
    secret = PREFIX + secrets.token_urlsafe(32)
    token = Token.objects.create(
        user=by,
        name=name.strip(),
        digest=digest_of(secret),
        read_only=read_only,
        expires_at=timezone.now() + timedelta(days) if days else None,
    )
    audit(by, "token.create", token, days=days, read_only=read_only)
    return secret


@transaction.atomic
def revoke_token(*, by: User, token: Token) -> None:
    """Revoke one's own token or, as an administrator, anyone's. Doing so twice does no harm."""
    require(by, *(Role if token.user_id == by.pk else ()))
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        audit(by, "token.revoke", token)
