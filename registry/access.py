"""Who may do what, and the record of what they did."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Model
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django_htmx.middleware import HtmxDetails

from registry.models import Area, AuditEntry, Role, Site, User

View = Callable[..., HttpResponseBase]


class Request(HttpRequest):
    """A request that has passed the login check."""

    user: User
    site: Site  # type: ignore[assignment]  # not the one of django.contrib.sites
    htmx: HtmxDetails


def require(user: User, *roles: Role, area: Area | None = None) -> None:
    """Refuse unless the user is an administrator, or has one of the roles and covers the area."""
    has_role = user.is_administrator or user.role in roles
    if not (user.is_active and has_role and (area is None or user.covers(area))):
        raise PermissionDenied


def for_roles(*roles: Role) -> Callable[[View], View]:
    """Open a page to administrators and to these roles."""

    def decorate(view: View) -> View:
        @wraps(view)
        def checked(request: Request, *args: Any, **kwargs: Any) -> HttpResponseBase:
            require(request.user, *roles)
            return view(request, *args, **kwargs)

        return checked

    return decorate


def subject_of(row: Model) -> str:
    """How jobs and the audit log name a row, such as "upload:12"."""
    return f"{row._meta.model_name}:{row.pk}"


def audit(by: User | None, action: str, row: Model | None = None, /, **details: Any) -> None:
    """Call this in the transaction that makes the change. `by` is None for the system itself."""
    subject = subject_of(row) if row else ""
    AuditEntry.objects.create(user=by, action=action, subject=subject, details=details)
