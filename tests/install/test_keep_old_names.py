import subprocess
import sys
from importlib import import_module
from importlib.machinery import PathFinder
from pathlib import Path

import pytest

from jobs._old_names import OLD_NAMES


@pytest.mark.parametrize("old", OLD_NAMES)
def test_an_old_name_gives_the_objects_of_the_module_that_took_its_place(old):
    home, renamed = OLD_NAMES[old]
    now = vars(import_module(home))
    names = {name: name for name in now if not name.startswith("_")} | renamed
    assert names
    assert all(getattr(import_module(old), was) is now[name] for was, name in names.items())
    # A file left under the old name would hide the table's entry.
    assert not PathFinder.find_spec(old, import_module(old.rpartition(".")[0]).__path__)


@pytest.mark.parametrize(
    "old", ["estimation.charts", "linkage.upkeep", "registry.reading.furniture"]
)
def test_an_old_name_is_found_by_a_program_that_imports_nothing_else(old):
    program = f"import importlib.util; assert importlib.util.find_spec({old!r})"
    subprocess.run([sys.executable, "-c", program], cwd=Path(__file__).parents[2], check=True)
