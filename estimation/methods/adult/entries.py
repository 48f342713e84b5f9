"""The adult methods, as the catalogue lists them."""

from dataclasses import replace
from functools import partial

from estimation.methods.adult import _answer, _periods, adair_lopez, age_report
from estimation.methods.adult.completeness import run_comparison, run_one_census, run_two_censuses
from estimation.methods.adult.estimators import TITLES
from estimation.methods.adult.ranges import TWELVE
from estimation.methods.adult.standards import STANDARDS
from estimation.methods.child.entries import RESIDENCE
from estimation.methods.life_tables.names import INDICES, SEXES
from estimation.methods.method import Input, Method, Option
from jobs.messages import Message, message

_ONE_SEX = {sex: SEXES[sex] for sex in ("male", "female")}
_SEX = Option("sex", message("Sex"), "choice", choices=_ONE_SEX, required=True, describes_data=True)
_EITHER_CALENDAR = message("Such as 2011-10-24 or 1390/08/02.")
_AGES = Option(
    "ages",
    message("Age range"),
    "text",
    TWELVE,
    help=message(
        "A range such as 30-74; “twelve” for the mean of twelve ranges between 30 and 74; “all” "
        "for the median of all ranges; or “auto” for the range that fits best."
    ),
)
_LINE = Option(
    "line",
    message("How to fit the line"),
    "choice",
    "rma",
    {
        "rma": message("Reduced major axis"),
        "ols": message("Ordinary least squares"),
        "tls": message("Total least squares"),
    },
)
_AVERAGE = Option(
    "average",
    message("How to average the ages"),
    "choice",
    "trimean",
    {"trimean": message("Trimean"), "mean": message("Mean")},
)
_E_OPEN = (
    Option(
        "e_open",
        message("Life expectancy at the open age"),
        "number",
        help=message("In years, from a life table that you trust. Leave empty to estimate it."),
    ),
    Option(
        "e_open_method",
        message("How to estimate life expectancy at the open age"),
        "choice",
        "west",
        {
            "west": message("West model, allowing for growth"),
            "west_raw": message("West model, from the deaths as they are"),
            "iterated": message("From the corrected life table, repeatedly"),
        },
    ),
)
_SAME_AGES = message("Such as 15-64. Leave empty to use the age range.")
_GGB_AGES = Option("ggb_ages", message("Ages for the GGB step"), "text", help=_SAME_AGES)
_FLATTEN_AGES = Option("flatten_ages", message("Ages to make level"), "text", help=_SAME_AGES)
_DELTA = Option("delta", message("Yearly change in census coverage (delta)"), "number", 0.0)
_OPEN_AGE = Option(
    "open_age",
    message("Open age"),
    "integer",
    help=message("65, 70, 75, 80 or 85. Leave empty for the oldest that the table allows."),
)
_PREPARATION = (
    _OPEN_AGE,
    Option("smooth", message("Smooth single ages first"), "flag", False),
    Option("correct_old_ages", message("Spread deaths above 50 by a model pattern"), "flag", False),
    Option("standard", message("Standard for the life table"), "choice", "west", STANDARDS),
)

_ONE_CENSUS = Input(
    "table",
    message("A census and registered deaths by age"),
    ("age", "population", "deaths"),
    ("sex",),
)
_ONE_CENSUS_FACTS = (
    _SEX,
    Option("years", message("Years that the deaths cover"), "number", 1.0, describes_data=True),
    Option(
        "census_offset",
        message("Years from the middle of that period to the census"),
        "number",
        0.0,
        help=message("Negative if the census came first."),
        describes_data=True,
    ),
)
_TWO_CENSUSES = (
    Input(
        "table",
        message("Two censuses and the deaths registered between them, by age"),
        ("age", "pop1", "pop2"),
        ("deaths", "net_migrants", "sex"),
        usual_columns=("age", "pop1", "pop2", "deaths", "net_migrants"),
    ),
    Input(
        "yearly_deaths",
        message("Deaths by year and age, in place of the deaths column"),
        ("year", "age", "deaths"),
        ("sex",),
        required=False,
    ),
)
_TWO_CENSUS_FACTS = (
    _SEX,
    *(
        replace(option, describes_data=True)
        for option in (
            Option("years", message("Years between the censuses"), "number"),
            Option(
                "first_census", message("Date of the first census"), "date", help=_EITHER_CALENDAR
            ),
            Option(
                "second_census", message("Date of the second census"), "date", help=_EITHER_CALENDAR
            ),
            Option(
                "annual_means", message("Deaths and migrants are yearly averages"), "flag", False
            ),
            Option("subnational", message("The area is part of a country"), "flag", False),
        )
    ),
)
_COUNTS_BY_AGE = Input(
    "table",
    message("Counts by age"),
    ("age",),
    tuple(age_report.COUNT_COLUMNS),
    usual_columns=("age", "male", "female"),
)


def _one_census(slug: str, measures: Message, *options: Option) -> Method:
    options = (*_ONE_CENSUS_FACTS, *options, *_PREPARATION)
    run = partial(run_one_census, slug)
    return Method(slug, TITLES[slug], "adult", measures, run, (_ONE_CENSUS,), options)


def _two_census_options(*options: Option) -> tuple[Option, ...]:
    return (*_TWO_CENSUS_FACTS, _AGES, *_E_OPEN, *options, *_PREPARATION)


def _two_censuses(slug: str, measures: Message, *options: Option) -> Method:
    run = partial(run_two_censuses, slug)
    options = _two_census_options(*options)
    return Method(slug, TITLES[slug], "adult", measures, run, _TWO_CENSUSES, options)


def _fact(name: str, label: Message, help: Message | None = None, required: bool = True) -> Option:
    return Option(name, label, "number", required=required, help=help, describes_data=True)


_AS_A_FRACTION = message("As a fraction, such as 0.05.")

METHODS: tuple[Method, ...] = (
    Method(
        "adult",
        _answer.TITLE,
        "adult",
        message(
            "The share of adult deaths registered between two censuses, with a range that allows "
            "for migration, census coverage, misreported ages and chance."
        ),
        _answer.run,
        tuple(
            replace(each, optional_columns=(*each.optional_columns, "residence"))
            for each in _TWO_CENSUSES
        ),
        (*_TWO_CENSUS_FACTS, RESIDENCE, _OPEN_AGE),
    ),
    _two_censuses(
        "extended-seg",
        message(
            "The share of adult deaths registered between two censuses, allowing for one census "
            "being more complete than the other."
        ),
        _FLATTEN_AGES,
        _AVERAGE,
    ),
    _two_censuses(
        "ggb",
        message(
            "The share of adult deaths registered, from the balance of entries, growth and deaths "
            "between two censuses."
        ),
        _LINE,
    ),
    _two_censuses(
        "seg",
        message("The share of adult deaths registered between two equally complete censuses."),
        _DELTA,
        _AVERAGE,
    ),
    _two_censuses(
        "ggb-seg",
        message("The share of adult deaths registered, by SEG after GGB has evened the censuses."),
        _GGB_AGES,
        _LINE,
        _AVERAGE,
    ),
    Method(
        "adult-comparison",
        message("Two-census methods side by side"),
        "adult",
        message("Whether GGB, SEG, GGB-SEG and Extended SEG agree."),
        run_comparison,
        _TWO_CENSUSES,
        _two_census_options(_LINE, _AVERAGE),
    ),
    Method(
        "adult-periods",
        _periods.TITLE,
        "adult",
        message("Deaths, the death rate and life expectancy, as registered and as corrected."),
        _periods.run,
        (
            Input(
                "periods",
                message("Two censuses and the deaths between them, for each period"),
                ("year1", "year2", "age", "pop1", "pop2", "deaths"),
                ("net_migrants", "sex", "years", "completeness"),
            ),
        ),
        (
            _SEX,
            Option(
                "child_deaths",
                message("Deaths under 5"),
                "choice",
                "as_registered",
                _periods.CHILDREN,
            ),
        ),
    ),
    _one_census(
        "bgb",
        message("The share of adult deaths registered, from one census of a stable population."),
        replace(_AGES, default="5-69"),
        _LINE,
    ),
    _one_census(
        "preston-coale",
        message("The share of adult deaths registered, from one census of a stable population."),
        replace(_AGES, default="15-64"),
        *_E_OPEN,
        Option(
            "growth_rate",
            message("Yearly growth rate"),
            "number",
            help=message("As a fraction, such as 0.02. Leave empty to estimate it."),
        ),
        _FLATTEN_AGES,
        _AVERAGE,
    ),
    Method(
        "adair-lopez",
        message("Adair-Lopez empirical completeness"),
        "adult",
        message("The share of all deaths registered, predicted from one year's data."),
        adair_lopez.run_adair_lopez,
        options=(
            replace(_SEX, choices=SEXES, default="both", required=False),
            Option("year", adair_lopez.YEAR, "integer", required=True, describes_data=True),
            _fact("cdr", adair_lopez.CDR),
            _fact("share_65_plus", adair_lopez.SHARE_65_PLUS, _AS_A_FRACTION),
            _fact("5q0", INDICES["5q0"], message("The true rate, as a fraction such as 0.02.")),
            _fact("under5_completeness", adair_lopez.UNDER5_COMPLETENESS, _AS_A_FRACTION, False),
            Option("country", message("Country"), "text", help=message("Its name in English.")),
        ),
    ),
    Method(
        "age-quality",
        message("Quality of reported ages"),
        "age_quality",
        message("How well ages are reported, by the Whipple, Myers and UN indices."),
        age_report.run_age_quality,
        (_COUNTS_BY_AGE,),
    ),
    Method(
        "smooth-ages",
        message("Smoothing of single ages"),
        "age_quality",
        message("Counts by single year of age, with the peaks at round ages evened out."),
        age_report.run_smoothing,
        (_COUNTS_BY_AGE,),
    ),
)
