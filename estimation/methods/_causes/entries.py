"""`estimate causes`."""

import numpy as np
import pandas as pd

from estimation.methods._causes.counting import CauseTable
from estimation.methods._causes.report import CAUSES, cause_outcome, cause_values
from estimation.methods.cells import age_bounds, is_not_stated, numbers
from estimation.methods.method import Input, Method
from estimation.methods.outcome import Outcome
from jobs.messages import Refusal, message
from registry.reading._cause_codes import read_causes

_SEXES = {"f": "F", "female": "F", "m": "M", "male": "M"}


def table_of_causes(frame: pd.DataFrame) -> pd.DataFrame:
    """From `cause`, and perhaps `deaths`, `sex` and `age`. Without `deaths` a row is one death."""
    first, last = np.full((2, len(frame)), np.nan)
    if "age" in frame:
        places, labels = pd.factorize(frame["age"], use_na_sentinel=False)
        examples = np.unique(places, return_index=True)[1]
        stated = ~np.array([is_not_stated(label) for label in labels], dtype=bool)
        bounds = np.full((len(labels), 2), np.nan)
        for place, (start, end) in zip(
            np.flatnonzero(stated), age_bounds(frame.iloc[examples[stated]], "age"), strict=True
        ):
            bounds[place] = start, start if end is None else end
        first, last = bounds[places].T
    sexes = frame["sex"].astype(str).str.lower().map(_SEXES).fillna("") if "sex" in frame else ""
    return pd.DataFrame(
        {
            "cause": read_causes(frame["cause"].fillna("").astype(str)),
            "sex": sexes,
            "age": first,
            "last_age": last,
            "deaths": numbers(frame, "deaths") if "deaths" in frame else 1,
        },
        index=frame.index,
    )


def causes(*, table: pd.DataFrame) -> Outcome:
    counts = CauseTable(table_of_causes(table)).counts()
    if not counts["totals"]["icd10"] + counts["totals"]["icd11"]:
        raise Refusal("No death has a cause coded in ICD-10 or ICD-11.")
    return cause_outcome(cause_values(counts))


METHODS = (
    Method(
        "causes",
        CAUSES,
        "causes",
        message("How well causes of death are coded, their broad groups and the leading ones."),
        causes,
        inputs=(
            Input(
                "table",
                message("A list of deaths, or deaths by cause"),
                ("cause",),
                ("deaths", "sex", "age"),
                usual_columns=("cause", "deaths", "sex", "age"),
            ),
        ),
    ),
)
