"""How a method describes itself, so that its command, form and API need no code of their own."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from estimation.methods.outcome import Outcome
from jobs.messages import Message

Family = Literal[
    "capture_recapture", "adult", "age_quality", "child", "life_table", "expected", "causes"
]


@dataclass(frozen=True)
class Option:
    """A setting. `e_open` is the flag `--e-open`, and the form field and API key `e_open`."""

    name: str
    label: Message
    kind: Literal["number", "integer", "integers", "choice", "flag", "date", "text"]
    default: Any = None
    choices: Mapping[str, Message] = field(default_factory=dict)
    required: bool = False
    help: Message | None = None
    # True for a fact about the data (sex, years between censuses) that the site fills in itself.
    describes_data: bool = False


@dataclass(frozen=True)
class Input:
    """A table that a method reads: a FILE on the command line, stored tables on the site."""

    name: str
    label: Message
    columns: tuple[str, ...]
    optional_columns: tuple[str, ...] = ()
    required: bool = True
    repeated: bool = False  # a list of frames, such as several censuses
    usual_columns: tuple[str, ...] = ()  # those of its blank template, if not just `columns`


@dataclass(frozen=True)
class Method:
    """`run` takes each input (a data frame) and each option as a keyword argument.

    It raises `Refusal` for input that it cannot use.
    """

    slug: str
    title: Message
    family: Family
    measures: Message
    run: Callable[..., Outcome]
    inputs: tuple[Input, ...] = ()
    options: tuple[Option, ...] = ()
