import pytest
from django.test import Client

from registry.models import AuditEntry


@pytest.fixture
def password():
    return "quince tree by the well"


@pytest.fixture
def clerk(office, password):
    office.oak_clerk.set_password(password)
    office.oak_clerk.save()
    return office.oak_clerk


@pytest.fixture
def log_in(clerk, password):
    """Send the login form from a new browser; the response has that browser as `client`."""

    def send(word=password, name=clerk.username, path="/login/", **meta):
        return Client(**meta).post(path, {"username": name, "password": word})

    return send


@pytest.fixture
def is_in():
    return lambda client: client.get("/account/").status_code == 200


@pytest.fixture
def audited(db):
    return lambda action: list(AuditEntry.objects.filter(action=action).order_by("pk"))
