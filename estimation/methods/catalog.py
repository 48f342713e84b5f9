"""The table of methods, and the one way to run any of them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from estimation.methods._causes import entries as causes
from estimation.methods._expected import entries as expected
from estimation.methods._life_table_methods import entries as life_tables
from estimation.methods.adult import entries as adult
from estimation.methods.capture import entries as capture
from estimation.methods.child import entries as child
from estimation.methods.method import Input, Method
from estimation.methods.options import resolve_options
from estimation.methods.outcome import Outcome
from estimation.methods.serialize import outcome_from_json, outcome_to_json
from jobs.messages import Refusal

METHODS: dict[str, Method] = {
    method.slug: method
    for module in (capture, adult, child, life_tables, expected, causes)
    for method in module.METHODS
}


def find_method(slug: str) -> Method:
    if slug not in METHODS:
        raise Refusal(
            "There is no method called %(name)s. The methods are: %(names)s.",
            name=slug,
            names=", ".join(METHODS),
        )
    return METHODS[slug]


def run_method(slug: str, inputs: Mapping[str, Any], options: Mapping[str, Any]) -> Outcome:
    """Run a method on data frames, with options as text or JSON. Raises `Refusal`.

    The outcome holds only plain Python values, and `None` wherever a number is not finite.
    """
    return outcome_from_json(outcome_to_json(_raw_outcome(slug, inputs, options)))


def _raw_outcome(slug: str, inputs: Mapping[str, Any], options: Mapping[str, Any]) -> Outcome:
    """With numpy's values still in it, for a caller that turns it into JSON itself."""
    method = find_method(slug)
    settings = resolve_options(method, options)
    tables = {table.name: _checked(table, inputs.get(table.name)) for table in method.inputs}
    no_result = Refusal(
        "The method gives no result for these figures. Check them for typing errors and for "
        "counts that are zero or very small."
    )
    try:
        with np.errstate(all="ignore"):
            outcome = method.run(**tables, **settings)
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        raise no_result from error
    if any(figure.value is not None and np.isnan(figure.value) for figure in outcome.figures):
        raise no_result
    return outcome


def _checked(table: Input, given: Any) -> Any:
    frames = [] if given is None else list(given) if isinstance(given, list | tuple) else [given]
    if table.required and not frames:
        raise Refusal("This method needs a table: %(table)s.", table=table.label)
    for frame in frames:
        if absent := [column for column in table.columns if column not in frame.columns]:
            raise Refusal(
                "The table lacks these columns: %(absent)s. It has: %(present)s.",
                absent=", ".join(absent),
                present=", ".join(map(str, frame.columns)),
            )
    if table.repeated:
        return frames
    return given if frames else None
