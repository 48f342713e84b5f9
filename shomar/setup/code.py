"""The code that keeps a stranger from creating a public site's first administrator."""

import logging
from functools import cache

from django.conf import settings
from django.http import HttpRequest
from django.utils.crypto import salted_hmac

logger = logging.getLogger(__name__)


def setup_code() -> str:
    """Drawn from the secret key, so that all web processes agree without storing anything."""
    digits = salted_hmac(__name__, "first administrator", algorithm="sha256").hexdigest()
    return "-".join(digits[start : start + 5] for start in range(0, 20, 5))


def needs_code(request: HttpRequest) -> bool:
    """Only someone at the computer that runs a private site is spared it."""
    is_local = request.META.get("REMOTE_ADDR") in ("127.0.0.1", "::1")
    is_relayed = any(name in request.headers for name in ("X-Forwarded-For", "Forwarded", "Via"))
    return bool(settings.PUBLIC_HOSTS) or is_relayed or not is_local


@cache
def log_code_once() -> None:
    logger.warning("The set-up code for creating the first administrator is %s", setup_code())
