"""The blind sample, and the error rates that an office measures with it."""

from dataclasses import dataclass

from django.db.models import Subquery
from scipy.special import betaincinv

from linkage.models import Decision, Linkage, Pair
from linkage.models.common import touching
from linkage.models.pairs import decisions_on_pair
from linkage.stages.pairing import SAMPLE_SIZE
from registry.models import Area

TAIL = 0.025


@dataclass(frozen=True)
class Drawn:
    left: int
    right: int
    accepted: bool
    lot: int
    verdict: str | None


@dataclass(frozen=True)
class ErrorRate:
    """An exact (Clopper-Pearson) 95% interval, widened as if each unsure pair went either way."""

    drawn: int
    right: int
    wrong: int
    unsure: int

    @property
    def checked(self) -> int:
        return self.right + self.wrong + self.unsure

    @property
    def rate(self) -> float | None:
        return self.wrong / (self.right + self.wrong) if self.right + self.wrong else None

    @property
    def low(self) -> float:
        return (
            float(betaincinv(self.wrong, self.checked - self.wrong + 1, TAIL)) if self.wrong else 0
        )

    @property
    def high(self) -> float:
        return (
            float(betaincinv(self.wrong + self.unsure + 1, self.right, 1 - TAIL))
            if self.right
            else 1
        )


def sample_of(linkage: Linkage, area: Area) -> list[Drawn]:
    """The office's pairs, accepted and rejected ones shuffled together."""
    pairs = Pair.objects.filter(touching(area, "left_area"), linkage=linkage, lot__isnull=False)
    lines = pairs.order_by("lot").values_list(
        "left",
        "right",
        "accepted",
        "lot",
        Subquery(decisions_on_pair().values("verdict")),
        Subquery(decisions_on_pair().values("blind_accepted")),
    )
    drawn = [
        Drawn(left, right, accepted, lot, verdict)
        for side in (True, False)
        for left, right, accepted, lot, verdict, blind in lines.filter(accepted=side)[:SAMPLE_SIZE]
        # A pair judged with its score in view is no blind check.
        if verdict is None or blind is not None
    ]
    return sorted(drawn, key=lambda pair: (pair.lot % 65_521, pair.left))


def error_rate(sample: list[Drawn], *, accepted: bool) -> ErrorRate:
    verdicts = [pair.verdict for pair in sample if pair.accepted == accepted]
    same, different, unsure = (verdicts.count(verdict) for verdict in Decision.Verdict.values)
    right, wrong = (same, different) if accepted else (different, same)
    return ErrorRate(len(verdicts), right, wrong, unsure)
