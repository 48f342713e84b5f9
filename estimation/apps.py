from typing import Any

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _

from registry import signals


def _on_identifiers_erased(attempt: Any, **details: Any) -> None:
    from estimation.actions.erasure import _forget_file_names

    _forget_file_names(attempt)


class EstimationConfig(AppConfig):
    name = "estimation"
    verbose_name = _("Estimation")

    def ready(self) -> None:
        signals.identifiers_erased.connect(_on_identifiers_erased)
