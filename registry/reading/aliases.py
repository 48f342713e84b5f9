"""The headings under which offices keep each column. Earlier spellings outrank later ones.

Case, spacing, letter forms, word order and the words of `FILLER` do not matter. A spelling after
`~` is loose: it gives way to any other, and is never reached by correcting a typing slip.
The headings of a list's fields are in their entries in `fields`.
"""

from registry.reading import _shared_headings as shared
from registry.reading._levels import LEVELS
from registry.reading.fields import FIELD_TABLE

FILLER = (
    "the of s at in deceased deceaseds decedent decedents dead person persons patient patients "
    "details "
    "متوفی متوفیان متوفا مشخصات اطلاعات فرد بیمار به"
)
# A heading under one of these is about somebody else.
OTHER_PEOPLE = (
    "father mother spouse husband wife informant doctor physician registrar kin birth "
    "respondent interviewer enumerator witness declarant certifier guardian relative maternal "
    "پدر مادر همسر پزشک کننده دهنده تولد صدور"
)
# And one under these is about a place or an office.
_OTHER_THINGS = "hospital facility office registration burial work employer بیمارستان اداره دفن ثبت"

# A count with one of these in brackets is no count.
RATES = "per rate rates ratio نرخ میزان"

_EVENTS = {
    "birth": ("birth", "تولد", "ولادت"),
    "death": ("death", "فوت", "وفات", "مرگ", "وقوع"),
    "registration": ("registration", "reg", "ثبت", "ثبت فوت"),
}
_PARTS = {
    "year": ("year", "yr", "yyyy", "سال"),
    "month": ("month", "mm", "ماه"),
    "day": ("day", "dd", "روز"),
}
_DATE_PARTS = {
    f"{event}_{part}": "|".join(
        f"{word} {name} {date}"
        for name in names
        for word in part_words
        if word.isascii() == name.isascii()
        for date in ("", "date" if name.isascii() else "تاریخ")
    )
    for event, names in _EVENTS.items()
    for part, part_words in _PARTS.items()
}
_DATE_PARTS["birth_year"] += "|yob|dob year|dob yyyy"
_DATE_PARTS["birth_month"] += "|dob month|dob mm"
_DATE_PARTS["birth_day"] += "|dob day|dob dd"
_DATE_PARTS["death_year"] += "|yod|dod year|dod yyyy|~year|~سال"
_DATE_PARTS["death_month"] += "|dod month|dod mm|~month|~ماه"
_DATE_PARTS["death_day"] += "|dod day|dod dd|~day|~روز"


_PIECES = _DATE_PARTS | {
    "full_name": (
        "full name|name and surname|name surname|first and last name|first name and last name|"
        "first name last name|نام و نام خانوادگی|نام نام خانوادگی|نام و فامیل|نام و شهرت|نام کامل|"
        "nom et prénom|nombre completo|~names"
    ),
    "age_and_sex": "age and sex|age sex|سن و جنس|سن جنس",
    "age_years": "age years|age y|age year|age yrs|age death years|سن سال|سن بر حسب سال|~years",
    "age_months": "age months|age m|age month|age death months|سن ماه|سن بر حسب ماه|~months",
    "age_days": "age days|age d|age day|age death days|سن روز|سن بر حسب روز|~days",
    "age_hours": "age hours|age hour|age death hours|سن ساعت|سن بر حسب ساعت|~hours",
}
LIST_ALIASES = _PIECES | {name: field.headings for name, field in FIELD_TABLE.items()}

_AGE = (
    "age|age group|age groups|age band|age range|age interval|age class|agegrp|age years|"
    "age start|edad|idade|faixa etária|grupo de edad|groupe d'âge|"
    "سن|گروه سنی|گروه های سنی|رده سنی|سن سال|~x"
)
_MOTHERS_AGE = (
    "mother age|mothers age|women age|woman age|mother age group|women age group|"
    "سن مادر|سن زن|سن زنان|گروه سنی مادر|گروه سنی مادران|گروه سنی زنان"
)

TABLE_FILLER = "the of s number no تعداد"
TABLE_ALIASES = {
    "age": f"{_AGE}|{_MOTHERS_AGE}",
    "age_group": f"{_AGE}|{_MOTHERS_AGE}",
    "population": (
        "population|pop|persons|people|población|população|السکان|جمعیت|نفر|~count|~تعداد"
    ),
    "pop1": (
        "pop 1|population 1|census 1|first census|population first census|p1|جمعیت 1|جمعیت اول|"
        "سرشماری اول|جمعیت سرشماری اول|جمعیت ابتدای دوره"
    ),
    "pop2": (
        "pop 2|population 2|census 2|second census|population second census|p2|جمعیت 2|جمعیت دوم|"
        "سرشماری دوم|جمعیت سرشماری دوم|جمعیت پایان دوره|جمعیت انتهای دوره"
    ),
    "deaths": (
        "deaths|death|registered deaths|intercensal deaths|defunciones|óbitos|décès|الوفیات|"
        "فوت|مرگ|فوتی|متوفیان|وفات|مرگ و میر|"
        "فوت ها|فوت ثبت شده|مرگ های ثبت شده|~count|~تعداد"
    ),
    "net_migrants": (
        "net migrants|net migration|migrants|migration|خالص مهاجرت|خالص مهاجران|مهاجرت|مهاجران"
    ),
    "women": "women|total women|all women|زنان|کل زنان|~females|~زن",
    "ceb": (
        "ceb|children ever born|ever born|children born|total children ever born|total ceb|"
        "children ever born alive|born|born alive|ever born alive|"
        "فرزندان زنده به دنیا آمده|فرزندان زنده متولد شده|"
        "فرزندان به دنیا آمده|زنده به دنیا آمده|فرزندان زنده زاده|فرزندان متولد شده"
    ),
    "surviving": (
        "surviving|children surviving|cs|living children|children alive|children still alive|"
        "total children surviving|children still living|children living|"
        "alive|living|still alive|still living|در حال حاضر زنده|زنده مانده|در قید حیات|"
        "فرزندان زنده|فرزندان در حال حاضر زنده|فرزندان زنده مانده|فرزندان در قید حیات"
    ),
    "dead": (
        "dead|children dead|cd|children died|died|"
        "فرزندان فوت شده|فرزندان مرده|فرزندان متوفی|فوت شده"
    ),
    "proportion_dead": (
        "proportion dead|prop dead|proportion children dead|نسبت فرزندان فوت شده|نسبت فوت شده"
    ),
    "weight": "weight|weights|sample weight|sampling weight|wt|وزن|وزن نمونه|ضریب وزنی",
    "births": (
        "births|live births|registered births|ولادت|تولد|موالید|تولد زنده|موالید زنده|"
        "ولادت ثبت شده|~count|~تعداد"
    ),
    "year": "year|calendar year|census year|سال|سال سرشماری|سال وقوع|سال فوت|سال تولد",
    "sex": shared.SEX,
    "residence": shared.RESIDENCE + "|محل سکونت",
    "area": "area|area name|area code|منطقه|ناحیه|محدوده|نام منطقه|~region|~place|~location",
    **{level.key: shared.place(level.headings, "") for level in LEVELS[1:]},
    "code": "code|area code|کد|کد منطقه|کد تقسیمات|~id|~شناسه",
    "name": "name|area name|نام|نام منطقه|عنوان|~area|~منطقه",
    "parent": "parent|parent code|parent area|parent name|والد|کد والد|بالادست|منطقه بالادست",
    "level": "level|area level|سطح|سطح تقسیمات|~type|~نوع",
    "census_date": "census date|reference date|تاریخ سرشماری|~date|~تاریخ",
}
for _count in ("ceb", "surviving", "dead"):
    TABLE_ALIASES[f"mean_{_count}"] = "|".join(
        f"{word} {spelling}"
        for spelling in TABLE_ALIASES[_count].split("|")
        for word in (("mean", "average", "avg") if spelling.isascii() else ("میانگین", "متوسط"))
    )
TABLE_ALIASES["mean_ceb"] += "|mean parity|average parity"
