import pytest
from django.core.files.base import ContentFile

from registry.actions.uploads import receive_file


@pytest.fixture
def send(office, work):
    """Send CSV text or bytes, and do the jobs that follow."""

    def send(content, *, by=office.health_clerk, confirm=True, name="list.csv", **options):
        data = content.encode() if isinstance(content, str) else content
        upload = receive_file(by=by, file=ContentFile(data, name), confirm=confirm, **options)
        work()
        upload.refresh_from_db()
        return upload

    return send


@pytest.fixture
def load(office, send):
    def load(kind, content, **options):
        return send(content, by=office.admin, kind=kind, **options)

    return load
