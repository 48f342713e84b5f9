from typing import Any

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _

from registry import signals


# These import on first need, so that commands without jobs start quickly.
def on_upload_changed(upload: Any, **details: Any) -> None:
    from linkage import _automatic_jobs

    _automatic_jobs.upload_changed(upload)


def _on_erasure_planned(record: Any, first: Any, last: Any, keys: set[int], **details: Any) -> None:
    from linkage._erasing import add_linked_rows

    add_linked_rows(record, first, last, keys)


def on_identifiers_erased(attempt: Any, country: Any, **details: Any) -> None:
    from linkage import _automatic_jobs

    _automatic_jobs.forget_erased(attempt, country)


class LinkageConfig(AppConfig):
    name = "linkage"
    verbose_name = _("Linkage")

    def ready(self) -> None:
        signals.upload_changed.connect(on_upload_changed)
        signals._erasure_planned.connect(_on_erasure_planned)
        signals.identifiers_erased.connect(on_identifiers_erased)
