"""Make a site with an administrator and the two usual sources: `python -m tests.rig.seed`."""

import os
import sys

import django
from django.core.management import call_command

from shomar.home import home_folder, prepare_home


def start_django():
    os.environ["DJANGO_SETTINGS_MODULE"] = "shomar.settings"
    prepare_home(home_folder())
    django.setup()


def seed(password):
    from registry.models import Site, User
    from shomar.accounts.actions import create_first_administrator
    from shomar.setup.actions import add_usual_sources, save_conventions

    call_command("migrate", verbosity=0)
    user = User(username="admin")
    user.set_password(password)
    admin = create_first_administrator(user=user)
    save_conventions(by=admin, site=Site(name="Synthetic"))
    add_usual_sources(by=admin, health="Health", civil="Civil")
    return admin


if __name__ == "__main__":
    start_django()
    seed(sys.stdin.read())
