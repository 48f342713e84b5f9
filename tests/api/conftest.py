import pytest
from django.core.cache import cache

from tests.api.calling import Program


@pytest.fixture(autouse=True)
def fresh_throttle():
    cache.clear()


@pytest.fixture
def api_of(db):
    return Program
