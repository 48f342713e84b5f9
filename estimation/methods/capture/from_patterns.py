"""The method for three or more lists: every log-linear model, side by side."""

from collections import Counter, defaultdict
from dataclasses import asdict
from typing import Any

import pandas as pd
from scipy.special import chdtrc

from estimation.methods.capture import wording
from estimation.methods.capture.log_linear import (
    MOST_LISTS,
    Model,
    Pattern,
    fit_all_models,
    observable_patterns,
)
from estimation.methods.capture.tables import refuse_repeats, whole_numbers
from estimation.methods.capture.two_lists import chao_bound
from estimation.methods.cells import require_columns, row_number, text
from estimation.methods.outcome import Cell, Chart, Column, Figure, Outcome, Series, Table
from jobs.messages import Message, Refusal, message

MOST_CHARTED = 16
MOST_STRATA = 20
# The highest estimate may be this many times the lowest before the models are said to disagree.
AGREEMENT = 1.1
# A deviance less likely than this shows that a model is wrong.
POOR_FIT = 0.01
_PAIRS = message("Lists taken as dependent")


def log_linear(patterns: pd.DataFrame, strata: str | None = None) -> Outcome:
    names, by_stratum = _read(
        patterns, [name.strip() for name in (strata or "").split(",") if name.strip()]
    )
    counts: Counter[Pattern] = sum(by_stratum, Counter())
    seen = sum(counts.values())
    models = fit_all_models(by_stratum, len(names))
    usable = sorted((m for m in models if m.total is not None), key=lambda model: model.aic)
    if not usable:
        raise Refusal(
            "No model gives an estimate, because too many combinations of lists hold no deaths. "
            "Use a larger area or a longer period."
        )
    best, totals = usable[0], [model.total for model in usable if model.total is not None]
    sizes = [sum(n for p, n in counts.items() if p[place]) for place in range(len(names))]
    in_one, in_two = (sum(n for p, n in counts.items() if sum(p) == k) for k in (1, 2))
    empty = [p for p in observable_patterns(len(names)) if not counts.get(p)]
    values: dict[str, Any] = _record(best, names) | {
        "seen": seen,
        "lists": names,
        "strata": len(by_stratum),
        "completeness": [size / totals[0] for size in sizes],
        "model_range": [min(totals), max(totals)],
        "chao": chao_bound(seen, in_one, in_two, len(names)),
        "empty_patterns": ["".join(map(str, pattern)) for pattern in empty],
        "models": [_record(model, names) for model in models],
    }
    charts = [_chart(usable[:MOST_CHARTED], names, seen)]
    warnings = _warnings(models, totals, empty, names)
    if best.degrees_of_freedom and chdtrc(best.degrees_of_freedom, best.deviance) < POOR_FIT:
        warnings.append(
            message(
                "Even the best model that gives an estimate fits these counts badly. Do not rely "
                "on its interval."
            )
        )
    return Outcome(values, _figures(values), [_table(models, names)], charts, warnings)


def _read(table: pd.DataFrame, keys: list[str]) -> tuple[list[str], list[Counter[Pattern]]]:
    """A column of 0 and 1 for each list, or one column `pattern` of texts such as 011."""
    require_columns(table.drop(columns="count"), keys)
    strata = table[keys].map(text)
    if len(strata.drop_duplicates()) > MOST_STRATA and keys:
        raise Refusal("There are more than %(most)s strata. Merge some.", most=MOST_STRATA)
    marks = table.drop(columns=["count", *keys])
    if list(marks.columns) == ["pattern"]:
        written = [text(cell) for cell in marks["pattern"]]
        width = max(map(len, written), default=0)
        # A spreadsheet drops the leading zeros.
        digits = [list(pattern.zfill(width)) for pattern in written]
        marks = pd.DataFrame(digits, table.index, [chr(ord("A") + place) for place in range(width)])
    if not 3 <= len(marks.columns) <= MOST_LISTS:
        raise Refusal(
            "Give the column count and, for each of 3 to %(most)s lists, a column of 0 and 1. "
            "For two lists use capture-recapture.",
            most=MOST_LISTS,
        )
    marks = pd.DataFrame({name: whole_numbers(marks, name) for name in marks}, table.index)
    refuse_repeats(pd.concat([strata, marks], axis=1))
    counts: dict[tuple[str, ...], Counter[Pattern]] = defaultdict(Counter)
    rows = zip(marks.to_numpy().tolist(), whole_numbers(table, "count").tolist(), strict=True)
    for position, (pattern, count) in enumerate(rows):
        if max(pattern) > 1 or (count and not any(pattern)):
            raise Refusal(
                "Row %(row)s must mark each list with 0 or 1, and at least one of them with 1.",
                row=row_number(table, position),
            )
        if count:
            counts[tuple(strata.iloc[position])][tuple(pattern)] = count
    for place, name in enumerate(marks.columns):
        if not any(pattern[place] for stratum in counts.values() for pattern in stratum):
            raise Refusal("The list %(name)s holds no deaths. Leave it out.", name=str(name))
    return [str(name) for name in marks.columns], list(counts.values())


def _record(model: Model, names: list[str]) -> dict[str, Any]:
    values = asdict(model) | {"pairs": [[names[i], names[j]] for i, j in model.pairs]}
    return {"estimate": values.pop("total")} | values


def _name(model: Model, names: list[str]) -> Cell:
    return ", ".join(f"{names[i]}–{names[j]}" for i, j in model.pairs) or message("None")


def _figures(values: dict[str, Any]) -> list[Figure]:
    lowest, highest = values["model_range"]
    best = message("Estimated deaths, by the model with the lowest AIC")
    return [
        Figure(
            best, values["estimate"], "decimal", values["low"], values["high"], wording.INTERVAL
        ),
        Figure(message("Lowest estimate of any model"), lowest, "decimal"),
        Figure(message("Highest estimate of any model"), highest, "decimal"),
        Figure(wording.SEEN, values["seen"], "count"),
        Figure(wording.CHAO, values["chao"], "decimal"),
        *(
            Figure(message("Completeness: %(group)s", group=name), share, "percent")
            for name, share in zip(values["lists"], values["completeness"], strict=True)
        ),
    ]


def _table(models: list[Model], names: list[str]) -> Table:
    numbers = (wording.TOTAL, message("Standard error"), wording.LOW, wording.HIGH)
    columns = [Column(_PAIRS, "text"), *map(Column, numbers), Column(message("Deviance"))]
    columns += [Column(message("Degrees of freedom"), "count"), Column(message("AIC"))]
    rows: list[list[Cell]] = [
        [
            _name(model, names),
            message("No estimate") if model.total is None else model.total,
            *(model.standard_error, model.low, model.high),
            *(model.deviance, model.degrees_of_freedom, model.aic),
        ]
        for model in models
    ]
    return Table(message("Every model"), columns, rows)


def _chart(models: list[Model], names: list[str], seen: int) -> Chart:
    series = Series(
        wording.TOTAL,
        "points",
        [_name(model, names) for model in models],
        [model.total for model in models],
        [model.low for model in models],
        [model.high for model in models],
    )
    title = message("Models in order of AIC, lowest first")
    return Chart(
        title, _PAIRS, wording.DEATHS, [series], "text", "count", y_rule=seen, horizontal=True
    )


def _warnings(
    models: list[Model], totals: list[float], empty: list[Pattern], names: list[str]
) -> list[Message]:
    warnings = []
    if max(totals) > AGREEMENT * min(totals):
        warnings.append(
            message(
                "The models disagree: they give from %(low)s to %(high)s deaths, and the lowest "
                "AIC can be far from the truth. Report the range, and prefer a model that fits "
                "what you know of how the lists share their records.",
                low=f"{min(totals):,.0f}",
                high=f"{max(totals):,.0f}",
            )
        )
    if empty:
        lists = (" + ".join(n for n, mark in zip(names, p, strict=True) if mark) for p in empty)
        warnings.append(
            message(
                "No death is in exactly these lists: %(lists)s. Empty combinations make the "
                "estimates less sure. Check that no row was left out.",
                lists="; ".join(lists),
            )
        )
    if len(totals) < len(models):
        warnings.append(
            message(
                "%(count)s of the models give no estimate, because empty combinations drive "
                "their missed deaths to zero or to infinity.",
                count=len(models) - len(totals),
            )
        )
    return warnings
