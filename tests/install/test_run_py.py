import importlib.util

import pytest

from tests.needs import ROOT


@pytest.fixture
def run_py(tmp_path, monkeypatch):
    """run.py with a stand-in for pip, which notes its calls and exits as it is told."""
    spec = importlib.util.spec_from_file_location("run", ROOT / "run.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.VENV, module.calls, module.exit_code = tmp_path, [], 0
    module.requirements = tmp_path / "requirements.txt"
    module.requirements.write_text("one==1")

    def pip(command, **options):
        module.calls.append(command)
        return module.exit_code

    monkeypatch.setattr(module.subprocess, "call", pip)
    return module


def test_requirements_are_installed_once_and_again_when_they_change(run_py, capsys):
    for text, calls in (("one==1", 1), ("one==1", 1), ("one==2", 2)):
        run_py.requirements.write_text(text)
        run_py.install(run_py.requirements)
        assert len(run_py.calls) == calls
    assert capsys.readouterr().out == ""  # scripts parse standard output


def test_a_failed_install_is_tried_again_next_time(run_py):
    run_py.exit_code = 1
    with pytest.raises(SystemExit, match="Could not install"):
        run_py.install(run_py.requirements)
    run_py.exit_code = 0
    run_py.install(run_py.requirements)
    assert len(run_py.calls) == 2
