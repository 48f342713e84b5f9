"""What passes from stored data to a method, and what comes back."""

import logging
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from django.db import Error as DatabaseTrouble

from estimation._labels import listing
from estimation.methods.catalog import _raw_outcome
from estimation.methods.life_tables.names import SEXES
from estimation.methods.life_tables.selection import RESIDENCES
from estimation.methods.method import Method
from estimation.methods.options import resolve_options
from estimation.methods.outcome import Outcome
from estimation.methods.serialize import to_json
from jobs.attempts import explain
from jobs.messages import Message, Refusal, message

if TYPE_CHECKING:
    from estimation.inputs.stored import Stored

logger = logging.getLogger(__name__)

Options = Mapping[str, Any]
BOTH = "both"
# A run shows its options to viewers, and these facts are exact counts or give them back.
COUNT_FACTS = {
    *("counts", "births", "infant_deaths", "under_five_deaths", "population_1_4"),
    *("cdr", "under5_completeness", "child_completeness"),
    *("registered_deaths", "registered_births", "expected"),
}


class Missing(Refusal):
    """Nothing is wrong with the data: more of it is needed."""


@dataclass(frozen=True)
class Case:
    """One population's tables, and the `facts` that fill the options which describe them."""

    inputs: dict[str, Any]
    facts: dict[str, Any]
    sources: list[Message]
    smallest_count: float | None = None
    warnings: list[Message] = field(default_factory=list)


@dataclass(frozen=True)
class Variant:
    """A population and period that the stored data offer. It is read only when it is built."""

    period: str
    build: Callable[[Options], Case]
    sex: str = BOTH
    residence: str = BOTH
    breakdown: tuple[str, Message] | None = None
    in_runs: bool = True

    @property
    def key(self) -> str:
        by = self.breakdown[0] if self.breakdown else BOTH
        return variant_key(self.sex, self.residence, by, self.period)

    @property
    def label(self) -> Message:
        groups = [(self.sex, SEXES[self.sex]), (self.residence, RESIDENCES[self.residence])]
        groups += [self.breakdown] if self.breakdown else []
        names = [name for key, name in groups if key != BOTH]
        names.append(message("%(period)s", period=self.period))
        return listing(names)


def variant_key(*parts: str) -> str:
    """Such as "female 2011-2016". Saved options and the API name a variant by it."""
    return " ".join(part for part in parts if part != BOTH)


@dataclass(frozen=True)
class Feed:
    """One kind of input. It serves every method that asks for all the names in `serves`."""

    serves: set[str]  # names of a method's inputs, their columns and its options
    variants: Callable[["Stored"], Iterable[Variant]]
    needs: Message
    fills: tuple[str, ...] = ()  # options that it sets, beyond those that describe the data

    def fits(self, method: Method) -> bool:
        return self.serves <= _names_in(method)


def _names_in(method: Method) -> set[str]:
    names = {option.name for option in method.options}
    for table in method.inputs:
        names |= {table.name, *table.columns, *table.optional_columns}
    return names


@dataclass(frozen=True)
class MethodResult:
    """Exactly one of `outcome`, `needs` and `failure` is set."""

    slug: str
    title: Message
    variant: str = ""
    period: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    inputs: list[Message] = field(default_factory=list)
    smallest_count: float | None = None
    outcome: Outcome | None = None
    needs: Message | None = None
    failure: Message | None = None
    for_viewers: Outcome | None = None  # the outcome from rounded deaths


def run_variant(method: Method, variant: Variant, options: Options) -> MethodResult:
    title = message("%(method)s: %(variant)s", method=method.title, variant=variant.label)
    result = MethodResult(method.slug, title, variant.key, variant.period, dict(options))
    try:
        case = variant.build(options)
        result = replace(result, inputs=case.sources, smallest_count=case.smallest_count)
        known = {option.name for option in method.options}
        facts = {name: value for name, value in case.facts.items() if name in known}
        settings = resolve_options(method, {**options, **facts})
        outcome = _raw_outcome(method.slug, case.inputs, settings)
        # Other methods read the values. The rest is made plain once, when it is stored.
        outcome = replace(outcome, values=to_json(outcome.values))
    except Exception as error:
        return stopped(result, error)
    warnings = list(dict.fromkeys([*case.warnings, *outcome.warnings]))
    shown = {name: value for name, value in settings.items() if name not in COUNT_FACTS}
    return replace(result, options=shown, outcome=replace(outcome, warnings=warnings))


def stopped(result: MethodResult, error: Exception) -> MethodResult:
    """Say why there is no outcome. Trouble with the server is no method's fault, and is raised."""
    if isinstance(error, DatabaseTrouble | MemoryError | OSError):
        raise error
    if isinstance(error, Missing):
        return replace(result, needs=error.message)
    if not isinstance(error, Refusal):
        logger.error("Method %s failed", result.slug, exc_info=error)
    return replace(result, failure=explain(error))
