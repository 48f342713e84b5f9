"""Stopping the guessing of passwords and codes, on top of django-axes."""

from ipaddress import ip_address
from typing import Any

from axes.handlers.database import AxesDatabaseHandler
from axes.helpers import get_client_username
from axes.models import AccessAttempt
from django.conf import settings
from django.db.models import QuerySet, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

# Guesses spread over many addresses lock an account everywhere at this many times the limit.
SPREAD = 6


def client_address(request: HttpRequest) -> str | None:
    """Each proxy appends its caller, so only that many entries from the right can be believed."""
    forwarded = [hop for hop in request.headers.get("X-Forwarded-For", "").split(",") if hop]
    hops = [*forwarded, request.META.get("REMOTE_ADDR", "")]
    for hop in (hops[max(len(hops) - 1 - settings.PROXIES, 0)].strip(), hops[-1]):
        # Some proxies add the port.
        host = hop.partition(":")[0] if hop.count(":") == 1 else hop.lstrip("[").partition("]")[0]
        try:
            return str(ip_address(host.partition("%")[0]))
        except ValueError:
            continue
    return None


def recent_failures() -> QuerySet[AccessAttempt]:
    since = timezone.now() - settings.AXES_COOLOFF_TIME
    return AccessAttempt.objects.filter(attempt_time__gte=since)


def locked_names() -> set[str]:
    """The user names that are locked at one address or at all."""
    names: set[str] = set()
    for keys, times in ((("username", "ip_address"), 1), (("username",), SPREAD)):
        counts = recent_failures().values(*keys).annotate(failures=Sum("failures_since_start"))
        locked = counts.filter(failures__gte=settings.AXES_FAILURE_LIMIT * times)
        names.update(row["username"] for row in locked)
    return names


class Handler(AxesDatabaseHandler):
    def get_failures(self, request: HttpRequest, credentials: Any = None) -> int:
        everywhere = recent_failures().filter(username=get_client_username(request, credentials))
        total = everywhere.aggregate(total=Sum("failures_since_start", default=0))["total"]
        return max(super().get_failures(request, credentials), total // SPREAD)


def locked_page(request: HttpRequest, *args: Any) -> HttpResponse:
    minutes = int(settings.AXES_COOLOFF_TIME.total_seconds() // 60)
    return render(request, "accounts/locked.html", {"minutes": minutes}, status=429)
