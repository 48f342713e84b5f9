import os
import tempfile
from pathlib import Path

import pytest

from registry.reading.export import write_xlsx
from shomar import _scratch
from tests.rig.baseline import need_linux
from tests.rig.processes import Process
from tests.rig.site import SHOMAR

PLANTED = "Plantedname"


@pytest.fixture(autouse=True)
def home(settings, tmp_path):
    settings.SHOMAR_HOME = tmp_path
    return tmp_path


def holders(folder):
    return [p for p in folder.rglob("*") if p.is_file() and PLANTED.encode() in p.read_bytes()]


def test_temporary_files_go_in_the_sites_folder_and_a_sweep_spares_those_in_use(home):
    with _scratch.own_folder():
        Path(tempfile.mkdtemp(), "0.csv").write_text(PLANTED)
        with _scratch.own_folder():  # as another process would, which sweeps as it starts
            assert holders(home / "tmp")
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


@pytest.mark.processes
def test_a_command_that_needs_no_site_clears_up_when_it_is_stopped(tmp_path):
    need_linux()
    write_xlsx(tmp_path / "list.xlsx", {"Sheet": (["name"], [[PLANTED]])})
    system, reached = tmp_path / "system", tmp_path / "reached"
    system.mkdir()
    endless = f"import time; open({str(reached)!r}, 'w'); time.sleep(180)"
    (tmp_path / "python_calamine.py").write_text(endless)
    variables = os.environ | {"TMPDIR": str(system), "PYTHONPATH": str(tmp_path)}
    command = Process(
        [*SHOMAR, "read_list", tmp_path / "list.xlsx"], tmp_path / "log", env=variables
    )
    command.wait_until(reached.exists, "the workbook's reader")
    assert list(system.rglob("*.xlsx"))
    assert command.stop() == 130
    assert list(system.iterdir()) == []
