"""The options that analysts have saved, in the form in which a run freezes them."""

from collections.abc import Mapping
from typing import Any

from estimation.methods.catalog import METHODS
from estimation.methods.method import Option
from estimation.models import SavedOptions
from registry._holdings import is_held
from registry.models import Area

EVERY_VARIANT = "all"


def is_particular(option: Option) -> bool:
    """A number, such as life expectancy at the open age, is true of one population alone."""
    return option.kind == "number"


def saved_options() -> dict[str, Any]:
    """{area code: {method: {variant: options}}}. A country's "all" holds for all within it."""
    if is_held():
        return {}
    saved: dict[str, Any] = {}
    rows = SavedOptions.objects.values_list("area__code", "slug", "variant", "options")
    for code, slug, variant, options in rows:
        saved.setdefault(code, {}).setdefault(slug, {})[variant or EVERY_VARIANT] = options
    return saved


def options_for(
    saved: Mapping[str, Any], slug: str, country: Area, area: Area, variant: str
) -> dict[str, Any]:
    general = saved.get(country.code, {}).get(slug, {}).get(EVERY_VARIANT, {})
    own = saved.get(area.code, {}).get(slug, {}).get(variant, {})
    # An option that a later version has dropped must not stop the method.
    known = {option.name for option in METHODS[slug].options}
    return {name: value for name, value in (general | own).items() if name in known}
