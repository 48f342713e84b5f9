"""Ending idle sessions, and recording who came and went."""

import time
from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.signals import user_logged_in, user_logged_out, user_login_failed
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext
from django_htmx.http import HttpResponseClientRefresh

from registry.access import audit
from registry.models import User
from shomar.accounts.lockout import client_address

ACTIVE_AT = "active_at"
# Noting every request would make every page a write.
NOTE_EVERY_SECONDS = 60


def idle_logout(respond: Callable[[Any], HttpResponse]) -> Callable[[Any], HttpResponse]:
    def middleware(request: Any) -> HttpResponse:
        if request.user.is_authenticated:
            watch_idleness(request)
        response = respond(request)
        if request.htmx and urlsplit(response.get("Location", "")).path == reverse("login"):
            # Otherwise the login form would be swapped into a corner of the old page.
            return HttpResponseClientRefresh()
        return response

    return middleware


def watch_idleness(request: Any) -> None:
    # Otherwise setting the clock back would keep a session open for as long.
    idle = abs(time.time() - request.session.get(ACTIVE_AT, 0))
    is_polling = request.htmx and request.method == "GET"
    if idle > settings.IDLE_SECONDS:
        auth.logout(request)
        messages.info(request, gettext("You were logged out because the site was left unused."))
    elif idle > min(NOTE_EVERY_SECONDS, settings.IDLE_SECONDS / 10) and not is_polling:
        request.session[ACTIVE_AT] = time.time()


@receiver(user_logged_in)
def on_login(request: HttpRequest, user: User, **details: Any) -> None:
    request.session[ACTIVE_AT] = time.time()
    request.session.clear_expired()
    audit(user, "user.login", user, address=client_address(request))


@receiver(user_logged_out)
def on_logout(user: User | None, **details: Any) -> None:
    if user:
        audit(user, "user.logout", user)


@receiver(user_login_failed)
def on_failure(credentials: dict[str, Any], request: HttpRequest | None, **details: Any) -> None:
    # An unknown name is left out: it is often a password typed into the wrong box.
    user = User.objects.filter(username=credentials.get("username")).first()
    if request and user:
        audit(None, "user.login_failed", user, address=client_address(request))
