import tempfile
from pathlib import Path

import pytest

from registry.reading.export import write_xlsx
from shomar import _scratch

PLANTED = "Plantedname"


@pytest.fixture(autouse=True)
def home(settings, tmp_path):
    settings.SHOMAR_HOME = tmp_path
    return tmp_path


def holders(folder):
    return [p for p in folder.rglob("*") if p.is_file() and PLANTED.encode() in p.read_bytes()]


def test_a_workbooks_rows_pass_through_the_sites_folder_and_a_sweep_spares_them(home):
    def rows():
        yield from [[PLANTED]] * 1000
        with _scratch.own_folder():  # as another process would, which sweeps as it starts
            assert holders(home / "tmp")

    with _scratch.own_folder():
        write_xlsx(home / "book.xlsx", {"Sheet": (["name"], rows())})
    assert list((home / "tmp").iterdir()) == []


def test_what_a_killed_process_left_is_swept_away(home):
    left = home / "tmp" / "killed" / "shomar-x"
    left.mkdir(parents=True)
    (left / "0.csv").write_text(PLANTED)
    _scratch.sweep()
    assert holders(home) == []


def test_an_interrupted_process_leaves_nothing(home):
    with pytest.raises(KeyboardInterrupt), _scratch.own_folder():
        Path(tempfile.mkdtemp(), "0.csv").write_text(PLANTED)
        assert holders(home)
        raise KeyboardInterrupt
    assert holders(home) == []
