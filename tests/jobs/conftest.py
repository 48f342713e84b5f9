import pytest

from jobs import _workers, kinds, queue
from jobs.messages import message
from jobs.models import Job


@pytest.fixture(autouse=True)
def fresh_clock(monkeypatch):
    monkeypatch.setattr(_workers, "clock", _workers.Clock())


@pytest.fixture
def job_of(monkeypatch):
    def enqueue(work, *, on_stop=None, subject="thing:1", **options):
        name = f"test.{Job.objects.count()}"
        monkeypatch.setitem(kinds.KINDS, name, kinds.Kind(message("Test"), work, on_stop))
        return queue.enqueue(name, subject=subject, owner=None, **options)

    return enqueue
