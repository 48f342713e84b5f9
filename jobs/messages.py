"""Words for people, kept in English until they are shown.

A job does not know who will read its warnings, so it stores the sentence and its values apart
and each page translates them. Nothing here needs Django: the pure packages use it too.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self


def gettext_noop(text: str) -> str:
    """Mark text for the translation catalogue without translating it."""
    return text


@dataclass(frozen=True)
class Message:
    """A sentence with `%(name)s` places, and the values that fill them.

    A value is text, a number or another message. Text is shown as it is, never translated.
    """

    template: str
    params: Mapping[str, "str | int | float | Message"] = field(default_factory=dict)

    def __hash__(self) -> int:
        return hash((self.template, frozenset(self.params.items())))

    def __str__(self) -> str:
        return self.render()

    def render(self, translate: Callable[[str], str] = gettext_noop) -> str:
        values = {
            name: value.render(translate) if isinstance(value, Message) else value
            for name, value in self.params.items()
        }
        text = translate(self.template)
        return text % values if values else text

    def to_json(self) -> dict[str, Any]:
        if not self.params:
            return {"template": self.template, "params": {}}
        params = {
            name: value.to_json() if isinstance(value, Message) else value
            for name, value in self.params.items()
        }
        return {"template": self.template, "params": params}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        params = {
            name: cls.from_json(value) if isinstance(value, Mapping) else value
            for name, value in stored["params"].items()
        }
        return cls(stored["template"], params)


def message(template: str, /, **params: Any) -> Message:
    """Build a message. The catalogue is extracted from calls to this and to `Refusal`."""
    # numpy's scalars are not JSON, and `item` gives the Python number.
    plain = {
        key: value.item() if hasattr(value, "item") else value for key, value in params.items()
    }
    return Message(template, plain)


class Refusal(Exception):
    """An expected failure whose cause a user can understand and mend."""

    def __init__(self, template: str | Message, /, **params: Any) -> None:
        self.message = template if isinstance(template, Message) else message(template, **params)
        super().__init__(self.message)
