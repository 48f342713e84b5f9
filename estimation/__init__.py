"""Runs, schedules and reports."""

import jobs  # noqa: F401 (it installs the old names of modules)
