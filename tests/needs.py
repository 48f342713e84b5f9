"""What some tests need from outside the checkout."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
PAPERS = ROOT / "tests" / "papers"
REFERENCE = Path(os.environ.get("SHOMAR_REFERENCE", ROOT.parent / "shared" / "reference"))


def missing(reason):
    """Skip the test, unless this is CI, where nothing may be missing."""
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


def reference(*parts):
    """The path of a paper's table or an outside data set. Call it inside a test or fixture."""
    if PAPERS.joinpath(*parts).is_file():
        return PAPERS.joinpath(*parts)
    path = REFERENCE.joinpath(*parts)
    if not path.exists():
        missing(f"The reference data is not at {path}; set SHOMAR_REFERENCE.")
    return path
