from collections.abc import Callable
from typing import Any
from zoneinfo import ZoneInfo

from django.conf import settings
from django.http import HttpResponse
from django.utils import timezone, translation

from registry.models import Site

Handler = Callable[[Any], HttpResponse]

POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)


def site_and_language(respond: Handler) -> Handler:
    """Speak the user's language, else the one chosen before login, else the site's."""

    def middleware(request: Any) -> HttpResponse:
        request.site = Site.current()
        wishes = (
            getattr(request.user, "language", ""),
            request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME),
            request.site.language,
        )
        language = next(wish for wish in wishes if wish in dict(settings.LANGUAGES))
        with translation.override(language), timezone.override(ZoneInfo(request.site.time_zone)):
            response = respond(request)
        response.headers.setdefault("Content-Language", language)
        return response

    return middleware


def protective_headers(respond: Handler) -> Handler:
    """Nearly every page shows records, so no browser or proxy may keep any."""

    def middleware(request: Any) -> HttpResponse:
        response = respond(request)
        response.headers.setdefault("Content-Security-Policy", POLICY)
        response.headers["Cache-Control"] = "no-store"  # whatever the view asked for
        return response

    return middleware
