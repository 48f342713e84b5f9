"""Reading settings from the environment: what is reasonable is accepted, and the rest is named.

A URL may hold a password, so no message repeats one.
"""

import math
import os
import re
from collections.abc import Callable
from email.utils import parseaddr
from typing import Any
from urllib.parse import urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

# As Django matches it: a name, with a dot first for its subdomains too, an IPv6 address, or any.
HOST = re.compile(r"\.?[a-z0-9-]+(\.[a-z0-9-]+)*|\[[a-f0-9:.]+\]|\*")
ADDRESS = re.compile(r"(?:https?://)?(?P<host>\[.*\]|[^:/]+?)\.?(?::(?P<port>[0-9]{1,5}))?/?")
HTTPS_PORT, LAST_PORT = 443, 65535
ENGINES = ("django.db.backends.postgresql", "django.db.backends.sqlite3")


def text(name: str) -> str:
    """Windows' `set` and Docker's `--env-file` keep the quotes that a shell would take off."""
    value = os.environ.get(name, "").strip()
    is_quoted = len(value) > 1 and value[0] == value[-1] and value[0] in "\"'"
    return value[1:-1].strip() if is_quoted else value


def number(name: str, default: float, *, least: float) -> float:
    try:
        value = float(text(name) or default)
    except ValueError:
        value = math.nan
    if not least <= value < 1e9:
        raise ImproperlyConfigured(f"{name} must be a number, {least} or more: not {text(name)!r}.")
    return value


def whole_number(name: str, default: int, *, least: int) -> int:
    value = number(name, default, least=least)
    if value != int(value):
        raise ImproperlyConfigured(f"{name} must be a whole number: not {text(name)!r}.")
    return int(value)


def public_addresses() -> list[tuple[str, str]]:
    """Each host, and its port as a URL writes it: ":8443", or nothing."""
    entries = re.findall(r"[^\s,;،]+", text("SHOMAR_HOSTS"))
    if text("SHOMAR_HOSTS") and not entries:
        raise ImproperlyConfigured("SHOMAR_HOSTS names no host.")
    return list(map(public_address, entries))


def public_address(entry: str) -> tuple[str, str]:
    if found := ADDRESS.fullmatch(entry.lower()):
        host = re.sub(r"^\*\.", ".", found["host"])
        port = int(found["port"] or HTTPS_PORT)
        try:
            # A browser sends a name in another script as Punycode.
            host = ".".join(label.encode("idna").decode() for label in host.split("."))
        except UnicodeError:
            host = ""
        if HOST.fullmatch(host) and 0 < port <= LAST_PORT:
            return host, "" if port == HTTPS_PORT else f":{port}"
    raise ImproperlyConfigured(
        f"SHOMAR_HOSTS holds {entry!r}, which is no host name. Write names such as "
        "shomar.example.org or shomar.example.org:8443, with commas between and no path."
    )


def parsed(name: str, parse: Callable[[str], Any], example: str) -> Any:
    """`parse` gives nothing, or raises, for a URL that cannot be used."""
    try:
        result = parse(text(name))
    except (ValueError, ImproperlyConfigured):
        result = None
    if not result:
        raise ImproperlyConfigured(
            f"{name} cannot be read. Write it like {example}, with any of / # ? @ in the "
            "password as %2F %23 %3F %40."
        )
    return result


def database() -> dict[str, Any]:
    def parse(url: str) -> dict[str, Any] | None:
        found = environ.Env.db_url_config(url) if "://" in url else {}
        is_named = found.get("NAME") not in ("", ":memory:") or "service=" in url
        return found if found.get("ENGINE") in ENGINES and is_named else None

    return parsed("DATABASE_URL", parse, "postgres://user:password@host:5432/database")


def mail() -> dict[str, Any]:
    def parse(url: str) -> dict[str, Any] | None:
        found = environ.Env.email_url_config(url)
        if "smtp" not in found["EMAIL_BACKEND"]:
            return found
        # The library gives None where Django expects its default.
        usual = 465 if found.get("EMAIL_USE_SSL") else 587 if found.get("EMAIL_USE_TLS") else 25
        return found | {"EMAIL_PORT": found["EMAIL_PORT"] or usual} if found["EMAIL_HOST"] else None

    return parsed("EMAIL_URL", parse, "smtp+tls://user:password@host:587")


def sender(default: str) -> str:
    given = text("SHOMAR_EMAIL_FROM")
    if given and "@" not in parseaddr(given)[1]:
        raise ImproperlyConfigured(f"SHOMAR_EMAIL_FROM must be an email address: not {given!r}.")
    return given or default


def redis_url() -> str:
    def parse(url: str) -> str | None:
        parts = urlsplit(url)
        if parts.scheme in ("redis+socket", "sentinel"):
            return url
        is_whole = parts.hostname and parts.port != 0 and re.fullmatch("/?[0-9]*", parts.path)
        return url if parts.scheme in ("redis", "rediss") and is_whole else None

    return text("REDIS_URL") and parsed("REDIS_URL", parse, "redis://host:6379/0")
