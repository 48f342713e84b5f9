from estimation.admin import runs, schedules  # noqa: F401
