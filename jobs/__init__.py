"""The life cycle of a background job."""

from jobs import _old_names

# Every other package imports this one, so the old names are there before any is asked for.
_old_names.install()
