"""Turns the columns that a table has for each sex, residence or year into rows."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np
import pandas as pd

from jobs.messages import Refusal, message
from registry.reading._facets import BOTH, RESIDENCES, SEXES, Target
from registry.reading._table_headings import COUNTS
from registry.reading._totals import is_trusted, misfits, rounding
from registry.reading.choices import Dialogue

_HALVES = {"sex": SEXES, "residence": RESIDENCES}

Block = dict[Target, np.ndarray]  # one count's columns, by a target with no name


def _halves(key: Target, axis: str) -> list[Target]:
    """The two parts of a whole; none if `key` is itself a part along this axis."""
    if getattr(key, axis):
        return []
    return [key._replace(**{axis: half}) for half in _HALVES[axis]]


class Stack:
    """`headings` are by target. `axes` gives the schema's column for sex, residence and year."""

    def __init__(
        self,
        frame: pd.DataFrame,
        headings: Mapping[str, str],
        axes: Mapping[str, str],
        numbers: list[str],
        dialogue: Dialogue,
    ) -> None:
        self.headings, self.axes, self.dialogue = headings, axes, dialogue
        targets = {text: to for text in headings if (to := Target.of(text)).name in numbers}
        self.says_both = any(target.sex == BOTH for target in targets.values())
        self.blocks: dict[str, Block] = defaultdict(dict)
        for text, target in targets.items():
            key = target._replace(name="", sex="" if target.sex == BOTH else target.sex)
            self.blocks[target.name][key] = frame[text].to_numpy(dtype=float)
        self.shared = frame.drop(columns=list(targets))

    def frame(self, wholes: bool) -> pd.DataFrame:
        """With `wholes`, each total has rows too. Otherwise only one that its parts do not give."""
        for name, block in self.blocks.items():
            self._check(name, block)
        given = list(dict.fromkeys(key for block in self.blocks.values() for key in block))
        for name, block in self.blocks.items():
            self._add_up(name, block)
        keys = self._complete_keys(given)
        if not wholes:
            keys = [key for key in keys if not self._is_redundant(key, keys)]
        labelled = [axis for axis in self.axes if any(getattr(key, axis) for key in keys)]
        for axis in labelled:
            if self.axes[axis] in self.shared:
                raise Refusal(
                    "The table gives %(name)s both in a column and in its headings. Leave one out.",
                    name=self.axes[axis],
                )
        is_of_both = self.says_both or any(key.sex for key in given)
        if is_of_both and "sex" in self.axes and self.axes["sex"] not in self.shared:
            labelled.append("sex")
        return pd.concat(self._rows(key, labelled) for key in keys)

    def _rows(self, key: Target, labelled: list[str]) -> pd.DataFrame:
        labels = {
            self.axes[axis]: float(key.year) if axis == "year" else getattr(key, axis) or BOTH
            for axis in labelled
        }
        return self.shared.assign(
            **{name: self._cells(name, key) for name in self.blocks}, **labels
        )

    def _cells(self, name: str, key: Target) -> np.ndarray | None:
        block = self.blocks[name]
        if not any(each.year for each in block):
            key = key._replace(year="")
        # Sons and daughters have the same mothers.
        of_mothers = name == "women" or (name == "births" and len(self.blocks) > 1)
        return block.get(key, block.get(key._replace(sex="")) if of_mothers else None)

    def _is_additive(self, name: str, axis: str) -> bool:
        return name in COUNTS or (axis == "sex" and name.startswith("mean_"))

    def _sums(self, name: str, block: Block) -> Iterator[tuple[Target, list[Target]]]:
        """Each whole whose two parts are there, the smallest wholes first."""
        years = dict.fromkeys(key.year for key in block)
        for residence, sex, year in product((*RESIDENCES, ""), (*SEXES, ""), years):
            key = Target("", sex, residence, year)
            for axis in _HALVES:
                halves = _halves(key, axis)
                if halves and self._is_additive(name, axis) and all(h in block for h in halves):
                    yield key, halves

    def _add_up(self, name: str, block: Block) -> None:
        for key, (first, second) in self._sums(name, block):
            block.setdefault(key, block[first] + block[second])

    def _check(self, name: str, block: Block) -> None:
        wrong = []
        for key, (first, second) in self._sums(name, block):
            if key not in block:
                continue
            whole, summed = block[key], block[first] + block[second]
            # Arrivals less departures may fall on either side of their total.
            faulty = misfits(abs(whole), abs(summed))
            if faulty.any():
                row = int(faulty.argmax())
                fault = message(
                    "“%(first)s” and “%(second)s” do not add up to “%(whole)s” in %(count)s of "
                    "%(rows)s rows, such as row %(row)s: %(sum)s against %(total)s.",
                    first=self._heading(name, first),
                    second=self._heading(name, second),
                    whole=self._heading(name, key),
                    count=faulty.sum(),
                    rows=len(faulty),
                    row=self.shared.index[row],
                    sum=f"{summed[row]:,.10g}",
                    total=f"{whole[row]:,.10g}",
                )
                if not is_trusted(name, fault, self.dialogue, message("Use only the parts")):
                    wrong.append(key)
        for key in wrong:
            block.pop(key, None)

    def _heading(self, name: str, key: Target) -> str:
        target = key._replace(name=name)
        return self.headings.get(str(target)) or self.headings[str(target._replace(sex=BOTH))]

    def _complete_keys(self, given: list[Target]) -> list[Target]:
        """The groups for which every count is there, and that the schema can tell apart."""
        known = [*given, *(key for block in self.blocks.values() for key in block)]
        has_years = any(key.year for key in known)
        keys = [key for key in dict.fromkeys(known) if key.year or not has_years]
        lacking = {
            key: name for key in keys for name in self.blocks if self._cells(name, key) is None
        }
        complete = [key for key in keys if key not in lacking]
        if not complete:
            name = min(self.blocks, key=lambda name: len(self.blocks[name]))
            raise Refusal(
                "The table does not give %(name)s for the same sex, residence and year as its "
                "other counts.",
                name=name,
            )
        for axis in _HALVES.keys() - self.axes.keys():
            complete = [key for key in complete if not getattr(key, axis)] or complete
        for key in filter(lacking.__contains__, given):
            if key.sex and not any(each.sex == key.sex for each in complete):
                text = message("The table does not give %(name)s for each sex.", name=lacking[key])
                self.dialogue.tell(text)
        return complete

    def _is_redundant(self, key: Target, keys: list[Target]) -> bool:
        def is_sum(name: str, axis: str) -> bool:
            whole, first, second = (self._cells(name, k) for k in (key, *_halves(key, axis)))
            if whole is None or first is None or second is None or whole is first:
                return True
            gap = abs(whole - first - second)
            return self._is_additive(name, axis) and not (gap > rounding(whole, 2) / 10).any()

        return any(
            all(half in keys for half in halves) and all(is_sum(n, axis) for n in self.blocks)
            for axis in _HALVES
            if (halves := _halves(key, axis))
        )
