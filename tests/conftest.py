import gc
from types import SimpleNamespace

import pytest
from django.test import Client

from jobs import attempts
from jobs.models import Job
from registry.models import Area, Role, Site, Source, User

# These use the database only to reach arithmetic or wording. The rows that they store and read are
# those of other tests, which do run again on PostgreSQL.
WALK = "access/test_walk_site.py::test_an_outsider_sees_nothing_and_changes_nothing_at_any_address"
SAME_ON_ANY_DATABASE = (
    *(f"{WALK}[{who}]" for who in ("stranger", "viewer", "palm_clerk")),  # not the reviewer
    "analyses/test_one_answer.py",
    "analyses/test_round_for_viewers.py",
    "analyses/test_show_outcome.py",
    "api/test_describe_api.py",
    "assess/test_equal_a_site.py",
    "estimation/test_compare_methods.py",
    "estimation/test_download_word.py",
    "estimation/test_estimate_lists.py",
    "estimation/test_give_one_range.py",
    "estimation/test_warn_of_partial_lists.py",
    "language/test_read_in_persian.py",
    "linkage/test_follow_up.py::test_chasing_does_not_drive",
    "linkage/test_steer_engine.py",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Let `-m database` choose the tests that are worth running again on PostgreSQL."""
    for item in items:
        uses = {"db", "transactional_db", "django_db_setup"}.intersection(item.fixturenames)
        is_same = item.nodeid.removeprefix("tests/").startswith(SAME_ON_ANY_DATABASE)
        if (uses or item.get_closest_marker("django_db")) and not is_same:
            item.add_marker("database")


def pytest_collection_finish():
    """Spare the collector from walking the imported libraries again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture
def office(db):
    """A country of two provinces and three districts, with two sources and people in each role."""
    Site.objects.create(pk=1)
    country = Area.objects.create(code="C", name="Testland", level=0)
    north = Area.objects.create(code="N", name="North", level=1, parent=country)
    south = Area.objects.create(code="S", name="South", level=1, parent=country)
    oak = Area.objects.create(code="N1", name="Oak", level=2, parent=north)
    pine = Area.objects.create(code="N2", name="Pine", level=2, parent=north)
    palm = Area.objects.create(code="S1", name="Palm", level=2, parent=south)
    health = Source.objects.create(slug="health", name="Health", kind="health")
    civil = Source.objects.create(slug="civil", name="Civil", kind="civil")
    people = {
        "admin": {"role": Role.ADMINISTRATOR},
        "viewer": {"role": Role.VIEWER},
        "health_clerk": {"role": Role.CLERK, "area": country, "source": health},
        "civil_clerk": {"role": Role.CLERK, "area": country, "source": civil},
        "oak_clerk": {"role": Role.CLERK, "area": oak, "source": health},
        "palm_clerk": {"role": Role.CLERK, "area": palm, "source": health},
        "oak_reviewer": {"role": Role.REVIEWER, "area": oak},
        "palm_reviewer": {"role": Role.REVIEWER, "area": palm},
    }
    return SimpleNamespace(
        country=country, north=north, south=south, oak=oak, pine=pine, palm=palm,
        health=health, civil=civil,
        **{name: User.objects.create_user(name, **fields) for name, fields in people.items()},
    )  # fmt: skip


@pytest.fixture
def client_of():
    def log_in(user):
        client = Client()
        client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
        return client

    return log_in


@pytest.fixture
def work(db):
    """Do the queued jobs here and now, as a worker would."""

    def drain():
        while job := Job.objects.ready().first():
            attempts.perform(job.pk)

    return drain
