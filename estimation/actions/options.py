"""Keeping a method's options for later runs."""

from typing import Any

from django.db import transaction

from estimation.inputs.feeds import free_options, is_in_runs
from estimation.inputs.saved import is_particular
from estimation.methods.catalog import find_method
from estimation.models import Analysis, SavedOptions
from jobs.messages import Refusal
from registry.access import audit, require
from registry.models import User


@transaction.atomic
def save_options(*, by: User, analysis: Analysis) -> None:
    """Only options that have given a result can be saved.

    They hold throughout the country, apart from numbers, which hold for this area and variant.
    """
    require(by)
    method = find_method(analysis.slug)
    if not is_in_runs(method):
        raise Refusal("Runs do not use the options of this method.")
    if analysis.area is None or analysis.outcome is None:
        raise Refusal("Options can be saved once they have given a result on stored data.")
    changed = [
        option
        for option in free_options(method)
        if analysis.options.get(option.name, option.default) != option.default
    ]
    for area, variant in ((analysis.area.country, ""), (analysis.area, analysis.variant)):
        options = {
            option.name: analysis.options[option.name]
            for option in changed
            if is_particular(option) == bool(variant)
        }
        scope: dict[str, Any] = {"slug": method.slug, "area": area, "variant": variant}
        before = SavedOptions.objects.filter(**scope).first()
        if options:
            saved, _ = SavedOptions.objects.update_or_create(
                **scope, defaults={"options": options, "saved_by": by}
            )
            _audit(by, "options.save", saved, before=before.options if before else {})
        elif before:
            forget_options(by=by, saved=before)


@transaction.atomic
def forget_options(*, by: User, saved: SavedOptions) -> None:
    require(by)
    _audit(by, "options.forget", saved)
    saved.delete()


def _audit(by: User, action: str, saved: SavedOptions, **more: object) -> None:
    scope = {"method": saved.slug, "area": saved.area_id, "variant": saved.variant}
    audit(by, action, saved, **scope, options=saved.options, **more)
