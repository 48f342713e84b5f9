"""Django for its templates, translations and model classes, with no database behind it."""

import secrets
from importlib import import_module

import django
from django.apps import apps
from django.conf import settings


def start_django() -> None:
    """In a process that runs a site already, nothing changes."""
    if apps.ready:
        return
    if not settings.configured:
        site = vars(import_module("shomar.settings"))
        own: dict[str, object] = {
            "DATABASES": {},
            "SECRET_KEY": secrets.token_urlsafe(),
            "LOGGING_CONFIG": None,
        }
        settings.configure(**{name: site[name] for name in site if name.isupper()} | own)
    django.setup()
