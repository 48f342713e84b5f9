"""Costly set-ups that many tests share are made once, and their rows put back for the others."""

from copy import deepcopy

from django.apps import apps
from django.db import connection

from registry.models import Area, Site, Source, User

APPS = ("jobs", "registry", "linkage")
recordings = {}


def replay(name, office, build):
    """Call `build` on a new `office`, or restore what it left the first time. Returns its result.

    PostgreSQL never gives a key twice, so the office too takes back the keys that it had then.
    Log in only afterwards.
    """
    if name not in recordings:
        result = build()
        models = [model for app in APPS for model in apps.get_app_config(app).get_models()]
        rows = [row for model in models for row in model._base_manager.all()]
        recordings[name] = deepcopy((rows, vars(office), result))
        return result
    rows, members, result = deepcopy(recordings[name])
    with connection.cursor() as cursor:
        for model in (User, Source, Area, Site):
            cursor.execute(f"DELETE FROM {model._meta.db_table}")
    for row in rows:
        row.save_base(raw=True, force_insert=True)
    for role, member in members.items():
        getattr(office, role).__dict__ = vars(member)
    return result
