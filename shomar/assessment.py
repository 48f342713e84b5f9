"""From two lists of deaths to a report, with no site and no database. See docs/assess.md.

from shomar.assessment import assess

assessment = assess(health, civil)      # data frames, or paths of files
print(assessment)                       # the summary
assessment.areas                        # a data frame with a row for each area
assessment.write("out")                 # report.html, report.docx, tables.xlsx, results.json
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from shomar._assessing.start import start_django

if TYPE_CHECKING:
    from shomar._assessing.result import Assessment

__all__ = ["assess"]

_Given: TypeAlias = pd.DataFrame | Path | str


def assess(
    health: _Given | None,
    civil: _Given,
    *,
    other: _Given | None = None,
    sample: _Given | None = None,
    births: float | _Given | None = None,
    tables: Mapping[str, _Given | Sequence[_Given]] | None = None,
    boundaries: Path | str | None = None,
    year: int | None = None,
    year_starts: str = "",
    name: str = "",
    language: str = "en",
    target: int | None = None,
    deadline: int | None = None,
    no_duplicates: Collection[str] = (),
    areas: Mapping[str, str] | None = None,
    choices: Mapping[str, Mapping[str, Any]] | None = None,
    progress: Callable[[str], None] | None = None,
) -> "Assessment":
    """Link the lists and estimate how complete they are, as a site's run would.

    health, civil  the health system's list and the civil register, a row for each death; an office
                   with only the register gives None for health
    other          a third list, such as burials
    sample         the deaths that an independent survey or surveillance site found
    births         the year's live births in the whole area, or a table of them by area
    tables         census and survey tables by kind, such as {"population": [first, second]}
    boundaries     a GeoJSON file, for the map
    year           by default, the year that the lists have most in common
    year_starts    its first month and day, such as "07-01"; by default, as the lists were cut
    name           of the whole area, for the title
    target         the completeness to reach, in percent
    deadline       the legal deadline for registering a death, in days
    no_duplicates  the lists that hold nobody twice, such as ["civil"]
    areas          what an area's spelling stands for; one that stands for itself is kept apart
    choices        the reader's answers by input, such as {"civil": {"date_order": "dmy"}}
    progress       is called with a line for each step, and for each thing inferred

    Raises `jobs.messages.Refusal`, which says what to mend, for input that cannot be used.
    """
    start_django()
    from shomar._assessing.running import Wishes, run_assessment

    lists = {"health": health, "civil": civil, "other": other, "sample": sample}
    given = {"births": births, "boundaries": boundaries}
    wishes = Wishes(
        lists={kind: each for kind, each in lists.items() if each is not None},
        tables={**(tables or {}), **{k: each for k, each in given.items() if each is not None}},
        year=year,
        year_starts=year_starts,
        name=name,
        language=language,
        target=target,
        no_duplicates=[no_duplicates] if isinstance(no_duplicates, str) else no_duplicates,
        deadline=deadline,
        areas=areas or {},
        choices=choices or {},
    )
    return run_assessment(wishes, progress or (lambda line: None))
