"""What a reader of the results should know about how the linkage went."""

from jobs.messages import Message, message
from linkage.engine._identical import too_bare
from linkage.engine.arrays import distinct
from linkage.engine.table import Table
from linkage.engine.training import Training

_MANY_DOUBTS = 0.05  # links expected to be wrong or missing, for each cluster


def cautions(table: Table, training: Training, crowded: int, contradictions: int) -> list[Message]:
    found = []
    if not training.converged:
        found.append(
            message(
                "The matching did not settle after %(passes)s passes, so its links are less "
                "certain than they seem. Review a sample of them before using the figures.",
                passes=training.passes,
            )
        )
    if bare := int(too_bare(table).sum()):
        found.append(
            message(
                "%(count)s records say too little to be matched with any certainty, and each "
                "missed match makes the estimated total too high. Add names, dates or IDs to "
                "them if you can.",
                count=bare,
            )
        )
    if crowded:
        found.append(
            message(
                "%(count)s records are so like many others that each was compared with only a few "
                "of them. Check whether one name or date was used as a placeholder.",
                count=crowded,
            )
        )
    doubts = training.doubts
    if (1 - doubts.stays).sum() > max(_MANY_DOUBTS * len(distinct(doubts.clusters)), 3):
        found.append(
            message(
                "Many links are uncertain, because the records do not tell people apart well. "
                "Review the doubtful pairs before using the figures."
            )
        )
    if contradictions:
        found.append(
            message(
                "%(count)s decisions that two records are the same person were set aside, "
                "because other decisions say that they are different people.",
                count=contradictions,
            )
        )
    return found
