"""The life table methods, as the catalogue lists them."""

from dataclasses import replace

from estimation.methods._life_table_methods import joined, modelled, observed
from estimation.methods.child import entries as child
from estimation.methods.life_tables.names import INDEX_AGES, INDICES, SEXES
from estimation.methods.method import Input, Method, Option
from jobs.messages import message

_DEATHS = Input(
    "table",
    message("Population and registered deaths by age"),
    ("age", "population", "deaths"),
    ("ax", "sex", "residence", "area"),
)
_TO_FIT = Input(
    "table",
    message("Survivors, or population and deaths, by age"),
    ("age",),
    ("lx", "population", "deaths", "sex"),
    required=False,
    usual_columns=("age", "population", "deaths"),
)

_FRACTION = message("As a fraction, such as 0.025.")
_INDEX = {
    name: Option(name, label, "number", help=_FRACTION if name in INDEX_AGES else None)
    for name, label in INDICES.items()
}
_SURVIVORS = (
    Option("l5", message("Share surviving to age 5"), "number"),
    Option("l60", message("Share surviving to age 60"), "number"),
)
_ONE_SEX = replace(
    child.SEX, default=None, required=True, choices={sex: SEXES[sex] for sex in ("male", "female")}
)
_YEARS = Option("years", message("Years that the deaths cover"), "number", 1.0, describes_data=True)
_ADULT = Option(
    "adult_completeness",
    message("Completeness from age 5"),
    "number",
    help=message("As a fraction, such as 0.85."),
    describes_data=True,
)
_LIMITS = (
    replace(
        _ADULT,
        name="adult_completeness_low",
        label=message("%(series)s: lower limit", series=_ADULT.label),
    ),
    replace(
        _ADULT,
        name="adult_completeness_high",
        label=message("%(series)s: upper limit", series=_ADULT.label),
    ),
)
_CORRECTION = (
    _YEARS,
    replace(_ADULT, name="child_completeness", label=message("Completeness under age 5")),
    _ADULT,
)
_CLOSURE = Option("closure", message("Open age group"), "choice", "observed", observed.CLOSURES)

METHODS = (
    Method(
        "life-table",
        message("Abridged life table"),
        "life_table",
        message("Life expectancy and death rates, before and after correction"),
        observed.run,
        (_DEATHS,),
        (
            child.SEX,
            *_CORRECTION,
            *_LIMITS,
            _CLOSURE,
            child.FAMILY,
            child.RESIDENCE,
            child.AREA,
            child._DESIGN_EFFECT,
        ),
    ),
    Method(
        "full-life-table",
        message("Life table from child and adult estimates"),
        "life_table",
        message("A child estimate joined to corrected adult mortality, and compared with models"),
        joined.run,
        (_DEATHS, replace(child.CHILDREN, required=False)),
        (
            child.SEX,
            _YEARS,
            _ADULT,
            *_LIMITS,
            _CLOSURE,
            _INDEX["1q0"],
            _INDEX["5q0"],
            replace(child.CENSUS_DATE, required=False),
            Option(
                "deaths_date",
                message("Middle of the period of the deaths"),
                "date",
                describes_data=True,
            ),
            child.AGE_GROUP,
            *child.ESTIMATION,
            child.RESIDENCE,
            child.AREA,
        ),
    ),
    Method(
        "model-life-table",
        message("Model life table"),
        "life_table",
        message("The Coale-Demeny or UN table that has a given level of mortality"),
        modelled.run_lookup,
        options=(
            child.FAMILY,
            child.SEX,
            *_INDEX.values(),
            Option("level", message("Coale-Demeny level"), "number"),
            Option("ex", message("Life expectancy at another age"), "number"),
            Option("age", message("The age of that life expectancy"), "integer"),
        ),
    ),
    Method(
        "brass-logit",
        modelled.BRASS_LOGIT,
        "life_table",
        message("A standard life table, shifted and tilted to fit observed survivors"),
        modelled.run_brass_logit,
        (_TO_FIT,),
        (
            child.SEX,
            *_SURVIVORS,
            Option("standard", message("Standard"), "choice", "brass", modelled.STANDARDS),
            Option("standard_e0", message("Life expectancy of a family's standard"), "number", 60),
            Option("ages", message("Ages to fit"), "text", "1-85"),
            *_CORRECTION,
        ),
    ),
    Method(
        "modified-logit",
        modelled.MODIFIED_LOGIT,
        "life_table",
        message("A full life table from two indices, or an observed table smoothed"),
        modelled.run_modified_logit,
        (_TO_FIT,),
        (_ONE_SEX, *_INDEX.values(), *_SURVIVORS, *_CORRECTION),
    ),
    Method(
        "log-quadratic",
        modelled.LOG_QUADRATIC,
        "life_table",
        message("A full life table from child mortality, with adult mortality if it is known"),
        modelled.run_log_quadratic,
        (_TO_FIT,),
        (
            child.SEX,
            *(_INDEX[name] for name in ("1q0", "5q0", "45q15", "e0")),
            Option("k", message("Excess of adult mortality (k)"), "number"),
            *_CORRECTION,
        ),
    ),
)
