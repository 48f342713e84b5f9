from estimation.admin import _dependence, runs, schedules  # noqa: F401
