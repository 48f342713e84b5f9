"""Synthetic lists with the naming customs of other countries, linked with no settings.

    python -m benchmarks.linkage_countries [--deaths 10000] [--seed 0] [CUSTOM ...]

Names are made of random syllables, with frequencies that follow Zipf's law. Every rate of error is
our assumption. The two lists are independent.
"""

import argparse
from collections.abc import Callable
from datetime import date, timedelta
from functools import cache
from itertools import accumulate
from random import Random

import numpy as np
import pandas as pd

from benchmarks.linkage_scoring import chapman, score
from estimation._linked_total import linked_total
from linkage.engine import Linkage, link

Row = dict[str, str]
_SYLLABLES = [first + second for first in "bdfgklmnprstz" for second in "aeiou"]
_CYRILLIC = str.maketrans("abdefgiklmnoprstuz", "абдефгиклмнопрстуз")


@cache
def _stock(kind: str, size: int, steepness: float) -> tuple[list[str], list[float]]:
    random = Random(kind)
    names = ["".join(random.choices(_SYLLABLES, k=random.randint(2, 4))) for _ in range(size)]
    return names, list(accumulate((rank + 1) ** -steepness for rank in range(size)))


class Person:
    def __init__(self, random: Random, number: int) -> None:
        self.random, self.number = random, number
        self.sex, self.age = random.choice("MF"), round(random.triangular(0, 100, 78))
        self.died = date(2022, 1, 1) + timedelta(random.randrange(365))
        self.drawn: dict[str, str] = {}

    def name(self, part: str, kind: str, size: int, steepness: float = 0.9) -> str:
        """The same at every call, but for a slip of the hand."""
        if part not in self.drawn:
            names, weights = _stock(kind, size, steepness)
            self.drawn[part] = self.random.choices(names, cum_weights=weights)[0]
        name = self.drawn[part]
        if self.chance(0.06) and kind != "district":
            place = self.random.randrange(len(name))
            return name[:place] + self.random.choice(["", *"aeiklmnorstu"]) + name[place + 1 :]
        return name

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def maybe(self, text: str, share: float) -> str:
        return text if self.chance(share) else ""

    def given(self, part: str = "given", size: int = 400) -> str:
        return self.name(part, f"given {self.sex}", size)

    def facts(self) -> Row:
        days = round(self.random.gauss(0, 15)) * self.chance(0.25)
        age = max(self.age + round(self.random.gauss(0, 3)) * self.chance(0.3), 0)
        return {
            "sex": self.sex,
            "age": str(5 * round(age / 5) if self.chance(0.2) else age),
            "death_date": (self.died + timedelta(days)).isoformat(),
            "district": self.name("hospital" if self.chance(0.06) else "home", "district", 15),
        }


def two_surnames(person: Person, source: str) -> Row:
    """The mother's surname and the second given name often drop out; a wife may add "de"."""
    given = [person.given(), person.maybe(person.given("second"), 0.6 * (person.number % 2))]
    family = [person.name(part, "surname", 1500, 1.0) for part in ("father's", "mother's")]
    if person.chance(0.04):
        family.reverse()
    if person.sex == "F" and person.chance(0.15):
        family[1] = f"de {person.name('husband', 'surname', 1500, 1.0)}"
    last = f"{family[0]} {person.maybe(family[1], 0.75)}"
    return person.facts() | {"first_name": " ".join(given), "last_name": last}


def few_surnames(person: Person, source: str) -> Row:
    """A third share one surname, which one list writes first. The middle name tells the sex."""
    middle = person.maybe(person.name("middle", f"middle {person.sex}", 20, 2.0), 0.8)
    family, given = person.name("family", "surname", 100, 1.4), person.given(size=250)
    parts = (family, f"{middle} {given}") if source == "health" else (given, f"{family} {middle}")
    return person.facts() | dict(zip(("first_name", "last_name"), parts, strict=True))


def another_script(person: Person, source: str) -> Row:
    """One list is in Cyrillic. The other doubles some letters, and writes ou for u."""
    names = {"first_name": person.given(), "last_name": person.name("family", "surname", 3000)}
    for field, name in names.items():
        latin = name.replace("u", "ou").replace("s", "ss" if person.chance(0.5) else "s")
        names[field] = name.translate(_CYRILLIC) if source == "civil" else latin
    return person.facts() | names


def initials(person: Person, source: str) -> Row:
    """Old registers: initials, a year of birth and a birthplace, and no date of death."""
    given = [person.given(), person.maybe(person.given("second"), 0.7 * (person.number % 2))]
    year = 1900 - person.age + person.chance(0.15) * person.random.choice([-2, -1, 1, 2])
    return {
        "first_name": " ".join(name[:1] if person.chance(0.35) else name for name in given),
        "last_name": person.name("family", "surname", 5000, 0.8),
        "birth_date": person.maybe(str(year), 0.9),
        "birthplace": person.maybe(person.name("birthplace", "parish", 500), 0.8),
    }


def certificate(person: Person, source: str) -> Row:
    """Only the certificate's number, handed out in order, and now and then mistyped."""
    slip = person.chance(0.01) * person.random.choice([10, 100, 1000])
    return {"certificate": str(400_000 + person.number + slip)}


def nameless(person: Person, source: str) -> Row:
    """Sex, age, date of death and district."""
    return person.facts()


def too_little(person: Person, source: str) -> Row:
    """Sex, age and district: no answer is the right one."""
    return person.facts() | {"death_date": ""}


_ALL = (two_surnames, few_surnames, another_script, initials, certificate, nameless, too_little)
CUSTOMS: dict[str, Callable[[Person, str], Row]] = {each.__name__: each for each in _ALL}


def lists(custom: str, deaths: int, seed: int) -> pd.DataFrame:
    random, rows = Random(seed), []
    for number in range(deaths):
        person = Person(random, number)
        for source, coverage in (("health", 0.7), ("civil", 0.6)):
            for _ in range(person.chance(coverage) * (1 + person.chance(0.03))):
                rows.append(CUSTOMS[custom](person, source) | {"source": source, "person": number})
    return pd.DataFrame(rows)


def linked(records: pd.DataFrame) -> Linkage:
    return link(records, shared=[name for name in records if name not in ("source", "person")])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("customs", nargs="*", metavar="CUSTOM", help=", ".join(CUSTOMS))
    parser.add_argument("--deaths", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    for custom in options.customs or CUSTOMS:
        records = lists(custom, options.deaths, options.seed)
        linkage, people = linked(records), records["person"].to_numpy()
        sources = records["source"].to_numpy()
        true = chapman(people, sources)
        total = linked_total(linkage, np.asarray(sources == "civil"))
        errors = [f"{name} {value / true - 1:+.1%}" for name, value in total.items() if value]
        f1 = score(linkage.clusters, people, sources).f1
        print(f"{custom:<15}F1 {f1:.3f}; {', '.join(errors) or linkage.unsupported}", flush=True)


if __name__ == "__main__":
    main()
