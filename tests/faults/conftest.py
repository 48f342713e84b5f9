import pytest

from tests.rig.baseline import baseline  # noqa: F401


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The longest file starts first, so that no run ends with one process waiting alone."""
    items.sort(key=lambda item: item.path.name != "test_server_faults.py")
