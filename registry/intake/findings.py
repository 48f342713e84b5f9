from dataclasses import dataclass, field
from datetime import date
from typing import Any

from jobs.messages import Message
from registry.reading import Question, SetAside
from registry.reading._skipped import Skipped

# How many examples a page lists of anything that could run to thousands.
EXAMPLES = 50


@dataclass
class Findings:
    """What a dry run tells the sender. Nothing is stored while a question or problem remains."""

    summary: dict[str, Any] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)
    problems: list[Message] = field(default_factory=list)
    notices: list[Message] = field(default_factory=list)
    rejected: list[SetAside] = field(default_factory=list)
    skipped: Skipped = field(default_factory=Skipped)
    died_from: date | None = None
    died_until: date | None = None

    @property
    def is_clear(self) -> bool:
        return not self.questions and not self.problems

    def upload_fields(self) -> dict[str, Any]:
        return {
            "summary": self.summary | {"unlisted": self.skipped.unlisted},
            "questions": [question.to_json() for question in self.questions],
            "problems": [problem.to_json() for problem in self.problems[:EXAMPLES]],
            "notices": [notice.to_json() for notice in self.notices],
            "died_from": self.died_from,
            "died_until": self.died_until,
        }
