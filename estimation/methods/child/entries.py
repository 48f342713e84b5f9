"""The child mortality methods, as the catalogue lists them."""

from dataclasses import replace

from estimation.methods.child import cohorts, completeness, ranking, single, trend
from estimation.methods.child.census import HEADLINE_GROUPS
from estimation.methods.life_tables.names import FAMILIES, SEXES
from estimation.methods.life_tables.selection import RESIDENCES
from estimation.methods.method import Input, Method, Option
from jobs.messages import message

CHILDREN = Input(
    "children",
    message("Children ever born and surviving"),
    # Which columns are needed depends on the input form, so `reports` checks them.
    columns=(),
    optional_columns=(
        *("age_group", "women", "ceb", "surviving", "dead"),
        *("mean_ceb", "mean_surviving", "mean_dead", "proportion_dead", "weight"),
        *("births", "dead_unweighted", "sex", "residence", "area"),
    ),
    usual_columns=("age_group", "women", "ceb", "surviving"),
)

CENSUS_DATE = Option(
    "census_date",
    message("Census date"),
    "date",
    required=True,
    help=message("The middle of fieldwork, as 2011-10-24, 1390/08/02 or 2011.81."),
    describes_data=True,
)
FAMILY = Option("family", message("Model life table family"), "choice", "west", FAMILIES)
SEX = Option("sex", message("Sex"), "choice", "both", SEXES, describes_data=True)
RESIDENCE = Option(
    "residence", message("Residence"), "choice", "both", RESIDENCES, describes_data=True
)
AREA = Option("area", message("Area"), "text", describes_data=True)
AGE_GROUP = Option(
    "age_group",
    message("Age of the mothers in the headline"),
    "choice",
    "30-34",
    {group: message("Mothers aged %(ages)s", ages=group) for group in HEADLINE_GROUPS},
)
_DESIGN_EFFECT = Option(
    "design_effect",
    message("Design effect"),
    "number",
    1.0,
    help=message("How many times clustering raises the variance. Often about 2 in a survey."),
)
ESTIMATION = (
    FAMILY,
    Option(
        "conversion",
        message("Conversion to 1q0 and 5q0"),
        "choice",
        "interpolate",
        single.CONVERSIONS,
    ),
    Option(
        "tables",
        message("Model tables to interpolate in"),
        "choice",
        "extended",
        {
            "extended": message("UN extended tables, as in MORTPAK"),
            "levels": message("Classic Coale-Demeny levels 1 to 25"),
        },
    ),
    Option(
        "mean_age",
        message("Mean age of childbearing"),
        "number",
        help=message("For the UN families. Without it, the births column is used, or else 27."),
    ),
    Option(
        "births_by_age_at_birth",
        message("Births are by the mother's age at the birth, not at the census"),
        "flag",
        False,
        describes_data=True,
    ),
    Option(
        "blank_parity",
        message("Women whose children were left blank"),
        "choice",
        "drop",
        {"drop": message("Leave them out"), "childless": message("Count them as childless")},
        describes_data=True,
    ),
    Option(
        "not_stated",
        message("Codes that mean “not stated”"),
        "integers",
        help=message("For records of individual women. Any count above 30 is read as such a code."),
        describes_data=True,
    ),
    _DESIGN_EFFECT,
    Option(
        "sampling_fraction",
        message("Sampling fraction"),
        "number",
        1.0,
        help=message(
            "For a table of counts weighted up from a sample, such as 0.02. Leave it at 1 for "
            "records of women, or where the table has a dead_unweighted column."
        ),
    ),
)
_SHARED = (*ESTIMATION, SEX, RESIDENCE, AREA)

_REGISTERED = (
    Option("year", message("Year of registration"), "integer", required=True, describes_data=True),
    Option("births", message("Live births"), "number", required=True, describes_data=True),
    Option("infant_deaths", message("Registered deaths under 1"), "number", describes_data=True),
    Option(
        "under_five_deaths", message("Registered deaths under 5"), "number", describes_data=True
    ),
    Option("population_1_4", message("Population aged 1 to 4"), "number", describes_data=True),
    Option(
        "factor",
        message("Overestimation factor"),
        "number",
        1.0,
        help=message("From hypothetical cohorts. The census's estimates are divided by it."),
    ),
    Option(
        "nearest",
        message("Compare with the nearest date if the census does not cover the year"),
        "flag",
        False,
    ),
)
_RULE = Option(
    "rule",
    message("Rule for building the cohort"),
    "choice",
    "standard",
    {"standard": message("Standard"), "paper": message("As in Koosheshi and Torkashvand")},
)

METHODS = (
    Method(
        "child",
        message("Child mortality (Brass)"),
        "child",
        message("Infant and under-five mortality in the years before a census"),
        single.run,
        (CHILDREN,),
        (CENSUS_DATE, AGE_GROUP, *_SHARED),
    ),
    Method(
        "child-trend",
        message("Child mortality from several censuses"),
        "child",
        message("The trend in child mortality, and whether the censuses agree"),
        trend.run,
        (
            replace(
                CHILDREN,
                name="censuses",
                optional_columns=(*CHILDREN.optional_columns, "census_date"),
                usual_columns=(*CHILDREN.usual_columns, "census_date"),
                repeated=True,
            ),
        ),
        (
            Option(
                "census_dates",
                message("Census dates"),
                "text",
                help=message("One for each table, with commas between; or a census_date column."),
                describes_data=True,
            ),
            AGE_GROUP,
            *_SHARED,
        ),
    ),
    Method(
        "child-cohort",
        message("Hypothetical cohorts"),
        "child",
        message("Child mortality between two censuses, and how far one census overstates it"),
        cohorts.run,
        (
            replace(CHILDREN, name="first", label=message("First census")),
            replace(CHILDREN, name="second", label=message("Second census")),
            Input(
                "outside",
                message("Other sources' rates per 1,000 births, to set against the result"),
                ("label", "year", "indicator", "value"),
                ("sex",),
                required=False,
            ),
        ),
        (
            replace(CENSUS_DATE, name="first_date", label=message("Date of the first census")),
            replace(CENSUS_DATE, name="second_date", label=message("Date of the second census")),
            _RULE,
            AGE_GROUP,
            *_SHARED,
        ),
    ),
    Method(
        "child-completeness",
        message("Completeness of child death registration"),
        "child",
        message("Registered child mortality as a share of the census's estimate"),
        completeness.run,
        (CHILDREN,),
        (CENSUS_DATE, *_REGISTERED, *_SHARED),
    ),
    Method(
        "child-ranking",
        message("Child mortality ranked"),
        "child",
        message("Areas, residences or sexes in order of under-five mortality"),
        ranking.run,
        (
            CHILDREN,
            replace(
                CHILDREN,
                name="earlier",
                label=message("An earlier census, to show the change"),
                required=False,
            ),
        ),
        (
            CENSUS_DATE,
            Option("by", message("Rank by"), "choice", "area", ranking.BREAKDOWNS),
            AGE_GROUP,
            *_SHARED,
        ),
    ),
)
