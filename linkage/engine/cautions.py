"""What a reader of the results should know about how the linkage went."""

from dataclasses import replace

import numpy as np

from jobs.messages import Message, message
from linkage.engine import _priors as priors
from linkage.engine._identical import _identifiers, too_bare
from linkage.engine.arrays import distinct, pack, unpack
from linkage.engine.table import CHANCE_AGREEMENT, Table
from linkage.engine.training import Training
from registry.reading.fields import FIELD_LABELS

# The fields that an office could add, and that tell people apart.
_TELLING = (
    *("national_id", "last_name", "first_name", "father_name", "mother_name"),
    *("birth_date", "death_date", "address", "age"),
)


def _why_unsupported(table: Table, training: Training) -> Message | None:
    """Why the overlap of these lists cannot be measured, if it cannot."""
    if len(table.source_names) < 2 or len(table) < priors.JUDGED_FROM:
        return None
    posterior = training.posterior
    sources, people = unpack(distinct(pack(table.sources, posterior.clusters)))
    accepted = len(people) - len(distinct(people))
    first, second = unpack(posterior.links)
    across = table.sources[first] != table.sources[second]
    taken = across & (posterior.clusters[first] == posterior.clusters[second])
    chances = posterior.link_chances[across]
    links = accepted - taken.sum() + chances.sum()
    # Which of two rows is the partner changes no count, so only whether there is one is in doubt.
    matched = np.minimum(
        np.bincount(np.append(first[across], second[across]), np.tile(chances, 2)), 1
    )
    unsure = (matched * (1 - matched)).sum() / 2 / max(links, 1)
    bare, missed = too_bare(table).mean(), training.missed_share
    if bare > 0.5:
        cause = message("most records say too little to tell one person from another")
    elif missed > priors.MOST_MISSED and bare > missed / 3:  # either row can spoil a pair
        cause = message("many records say too little to tell one person from another")
    elif links + 1 < priors.FEWEST_LINKS * np.sort(np.bincount(sources))[-2]:
        cause = message("hardly any death was found in more than one list")
    elif unsure > priors.MOST_UNSURE:
        cause = message("too many of the links between them are uncertain")
    elif missed > priors.MOST_MISSED:
        cause = message("the records of one death are often too unlike to be found")
    else:
        return None
    return message(
        "These lists cannot support an estimate of the total: %(cause)s. "
        "It would help most to have the %(field)s on every record of each list.",
        cause=cause,
        field=_label(_most_helpful(table)),
    )


def _most_helpful(table: Table) -> str:
    """The field that would add most bits. One that some list has already is easier to come by."""

    def gain(name: str) -> float:
        filled = np.bincount(table.sources, table._has(name)) / np.bincount(table.sources)
        return float(-np.log2(CHANCE_AGREEMENT[name]) * (1 - filled.min()) * (1 + 2 * filled.max()))

    alone = _sole_identifier(table)
    return alone if alone and not table._has(alone).all() else max(_TELLING, key=gain)


def _sole_identifier(table: Table) -> str | None:
    """The number, if any, without which most rows would tell no one apart."""
    for name in _identifiers(table):
        others = {other: column for other, column in table.columns.items() if other != name}
        if table._has(name).mean() > 0.5 and too_bare(replace(table, columns=others)).mean() > 0.5:
            return name
    return None


def _label(name: str) -> Message | str:
    return FIELD_LABELS.get(name, name)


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
                "%(count)s records say too little to be matched with any certainty. The total "
                "takes them to be in both lists as often as the others are. Add names, dates or "
                "IDs to them if you can.",
                count=bare,
            )
        )
    if len(table.source_names) > 1 and (alone := _sole_identifier(table)):
        found.append(
            message(
                "Only the %(field)s tells people apart, so a mistake in it mostly goes unnoticed. "
                "Each such mistake makes the total too high, and the range does not allow for it.",
                field=_label(alone),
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
    if table.kept_copies:
        found.append(
            message(
                "%(count)s records repeat another of a list that is said to have no duplicates. "
                "Each was counted as a death of its own.",
                count=table.kept_copies,
            )
        )
    posterior = training.posterior
    if (1 - posterior.stays).sum() > max(priors.MANY_DOUBTS * len(distinct(posterior.clusters)), 3):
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
