import hashlib
from typing import Self

from django.db import models
from django.db.models import Q
from django.utils import timezone

from registry.models.people import User


def digest_of(secret: str) -> str:
    """A secret is 256 random bits, so a fast hash without salt is as safe as a slow one."""
    return hashlib.sha256(secret.encode()).hexdigest()


class TokenQuerySet(models.QuerySet["Token"]):
    def visible_to(self, user: User) -> Self:
        return self if user.is_administrator else self.filter(user=user)

    def valid(self) -> Self:
        in_date = Q(expires_at=None) | Q(expires_at__gt=timezone.now())
        return self.filter(in_date, revoked_at=None, user__is_active=True)


class Token(models.Model):
    """Lets a program use the API with whatever rights its user has at the time."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    read_only = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)
    expires_at = models.DateTimeField(null=True)
    used_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)

    objects = TokenQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def has_expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= timezone.now()
