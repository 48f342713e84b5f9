from unittest import mock

import pytest

from jobs import _files


def refusal(winerror):
    error = PermissionError()
    error.winerror = winerror
    return error


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(_files, "PAUSES", (0, 0))


def test_a_file_that_windows_holds_for_a_moment_is_waited_for():
    change = mock.Mock(side_effect=[refusal(32), refusal(5), None])
    _files.when_free(change, "target")
    assert change.call_args_list == [mock.call("target")] * 3


@pytest.mark.parametrize(("code", "tries"), [(32, 3), (None, 1)])
def test_a_lasting_refusal_is_raised(code, tries):
    change = mock.Mock(side_effect=refusal(code))
    with pytest.raises(PermissionError):
        _files.when_free(change)
    assert change.call_count == tries
