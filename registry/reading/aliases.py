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
    "details en em de du des la le del el da do dos défunt défunte "
    "fallecido difunto falecido المتوفی "
    "متوفی متوفیان متوفا مشخصات اطلاعات فرد بیمار به"
)
# A heading under one of these is about somebody else.
OTHER_PEOPLE = (
    "father mother spouse husband wife informant doctor physician registrar kin birth "
    "respondent interviewer enumerator witness declarant certifier guardian relative maternal "
    "père mère conjoint médecin témoin padre madre cónyuge declarante informante médico testigo "
    "pai mãe cônjuge الأب الأم المبلغ "
    "پدر مادر همسر پزشک کننده دهنده تولد صدور"
)
# And one under these is about a place or an office.
_OTHER_THINGS = "hospital facility office registration burial work employer بیمارستان اداره دفن ثبت"

# A count with one of these in brackets is no count.
RATES = "per rate rates ratio نرخ میزان"

_EVENTS = {
    "birth": ("birth", "naissance", "nacimiento", "nacim", "nascimento", "تولد", "ولادت"),
    "death": (
        *("death", "deces", "defuncion", "fallecimiento", "obito", "ocurr", "ocur"),
        *("فوت", "وفات", "مرگ", "وقوع"),
    ),
    "registration": ("registration", "reg", "ثبت", "ثبت فوت"),
}
_PARTS = {
    "year": ("year", "yr", "yyyy", "annee", "ano", "anio", "سال"),
    "month": ("month", "mm", "mois", "mes", "ماه"),
    "day": ("day", "dd", "jour", "dia", "روز"),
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
for _piece in _DATE_PARTS:  # D, M and Y under a date's heading
    _event, _, _part = _piece.partition("_")
    _DATE_PARTS[_piece] += f"|{_event} date {_part[0]}"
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
        "nom et prénom|nom et prénoms|nom prénom|nom prénoms|prénom et nom|prénoms et nom|"
        "nom complet|nombre completo|nombres y apellidos|apellidos y nombres|nombre y apellidos|"
        "apellidos y nombre|nombre y apellido|apellido y nombre|nome completo|الاسم الکامل|"
        "الاسم الرباعی|الاسم الثلاثی|الاسم واللقب|~names|~nom"
    ),
    "second_last_name": "second surname|segundo apellido|apellido materno|apellido 2|ape materno",
    "age_and_sex": "age and sex|age sex|سن و جنس|سن جنس",
    "age_years": (
        "age years|age y|age year|age yrs|age death years|age death y|سن سال|سن بر حسب سال|"
        "âge ans|âge années|edad años|idade anos|~years"
    ),
    "age_months": (
        "age months|age m|age month|age death months|age death m|سن ماه|سن بر حسب ماه|"
        "âge mois|edad meses|idade meses|~months"
    ),
    "age_days": (
        "age days|age d|age day|age death days|age death d|سن روز|سن بر حسب روز|"
        "âge jours|edad días|idade dias|~days"
    ),
    "age_hours": "age hours|age hour|age death hours|سن ساعت|سن بر حسب ساعت|~hours",
}
LIST_ALIASES = _PIECES | {name: field.headings for name, field in FIELD_TABLE.items()}

_AGE = (
    "age|age group|age groups|age band|age range|age interval|age class|agegrp|age years|"
    "age start|age from|age lower|edad|idade|faixa etária|"
    "grupo de edad|groupe d'âge|groupes d'âge|groupe d'âges|"
    "groupes d'âges|tranche d'âge|classe d'âge|grupos de edad|grupos de edades|grupo etario|"
    "grupos quinquenales de edad|grupo de idade|grupos de idade|العمر|فئات العمر|فئات السن|"
    "الفئة العمریة|الفئات العمریة|"
    "سن|گروه سنی|گروه های سنی|رده سنی|سن سال|~x"
)
_MOTHERS_AGE = (
    "mother age|mothers age|women age|woman age|mother age group|women age group|"
    "current age|respondent's current age|"
    "âge de la mère|âge des mères|âge des femmes|edad de la madre|edad de la mujer|idade da mãe|"
    "عمر الأم|"
    "سن مادر|سن زن|سن زنان|گروه سنی مادر|گروه سنی مادران|گروه سنی زنان"
)

TABLE_FILLER = "the of s number no de del la des da do dos nombre número n تعداد عدد"
TABLE_ALIASES = {
    "age": f"{_AGE}|{_MOTHERS_AGE}",
    "age_group": f"{_AGE}|{_MOTHERS_AGE}",
    "population": (
        "population|pop|persons|exposure|people|población|população|population résidente|"
        "resident population|população residente|habitantes|habitants|السکان|جمعیت|نفر|"
        "~count|~effectif|~effectifs|~تعداد"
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
        "muertes|defunciones registradas|décès enregistrés|óbitos registrados|"
        "فوت|مرگ|فوتی|متوفیان|وفات|مرگ و میر|"
        "فوت ها|فوت ثبت شده|مرگ های ثبت شده|~count|~تعداد"
    ),
    "net_migrants": (
        "net migrants|net migration|migrants|migration|خالص مهاجرت|خالص مهاجران|مهاجرت|مهاجران"
    ),
    "women": (
        "women|total women|all women|زنان|کل زنان|femmes|mujeres|total mujeres|mulheres|"
        "total mulheres|النساء|~females|~زن"
    ),
    "ceb": (
        "ceb|chborn|children ever born|ever born|children born|total children ever born|total ceb|"
        "children ever born alive|born|born alive|ever born alive|"
        "enfants nés vivants|nés vivants|hijos nacidos vivos|nacidos vivos|filhos nascidos vivos|"
        "filhos tidos nascidos vivos|nascidos vivos|الموالید أحیاء|"
        "فرزندان زنده به دنیا آمده|فرزندان زنده متولد شده|"
        "فرزندان به دنیا آمده|زنده به دنیا آمده|فرزندان زنده زاده|فرزندان متولد شده"
    ),
    "surviving": (
        "surviving|chsurv|children surviving|cs|living children|"
        "children alive|children still alive|"
        "total children surviving|children still living|children living|"
        "enfants survivants|survivants|hijos sobrevivientes|sobrevivientes|hijos vivos|"
        "hijos actualmente vivos|filhos vivos|filhos sobreviventes|الباقون علی قید الحیاة|"
        "alive|living|still alive|still living|در حال حاضر زنده|زنده مانده|در قید حیات|"
        "فرزندان زنده|فرزندان در حال حاضر زنده|فرزندان زنده مانده|فرزندان در قید حیات"
    ),
    "dead": (
        "dead|children dead|cd|children died|died|enfants décédés|hijos fallecidos|filhos mortos|"
        "فرزندان فوت شده|فرزندان مرده|فرزندان متوفی|فوت شده"
    ),
    "proportion_dead": (
        "proportion dead|prop dead|proportion children dead|نسبت فرزندان فوت شده|نسبت فوت شده"
    ),
    "weight": "weight|weights|sample weight|sampling weight|wt|perwt|وزن|وزن نمونه|ضریب وزنی",
    "births": (
        "births|live births|registered births|naissances|naissances vivantes|nacimientos|"
        "nascimentos|ولادت|تولد|موالید|تولد زنده|موالید زنده|"
        "ولادت ثبت شده|~count|~تعداد"
    ),
    "year": "year|calendar year|census year|année|año|سال|سال سرشماری|سال وقوع|سال فوت|سال تولد",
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
