"""The headings under which offices keep each column. Earlier spellings outrank later ones.

Case, spacing, letter forms, word order and the words of `FILLER` do not matter. A spelling after
`~` is loose: it gives way to any other, and is never reached by correcting a typing slip.
"""

FILLER = (
    "the of s at in deceased deceaseds decedent decedents dead person persons patient patients "
    "details "
    "متوفی متوفیان متوفا مشخصات اطلاعات فرد بیمار به"
)
# A heading under one of these is about somebody else.
OTHER_PEOPLE = (
    "father mother spouse husband wife informant doctor physician registrar kin birth "
    "پدر مادر همسر پزشک کننده دهنده تولد صدور"
)

# A count with one of these in brackets is no count.
RATES = "per rate نرخ میزان"
# Nor is a date with one of these read.
LUNAR = "lunar qamari ghamari قمری"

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


def _place(levels: str, where: str) -> str:
    """Each level beside each phrase of its own script, by name before by code."""
    return "|".join(
        f"{level} {phrase} {suffix[not level.isascii()]}"
        for suffix in (("", ""), ("name", "نام"), ("code", "کد"))
        for phrase in where.split("|")
        for level in levels.split("|")
        if not phrase or phrase.isascii() == level.isascii()
    )


_PROVINCE = "province|استان|ostan|state|governorate|ولایت"
_DISTRICT = "district|شهرستان|shahrestan|county|ولسوالی"
_HOME = (
    "residence|usual residence|place residence|home|address|"
    "سکونت|محل سکونت|اقامت|محل اقامت|محل زندگی|محل سکونت دائم|"
)
_DIED = "death|place death|occurrence|فوت|محل فوت|وقوع|محل وقوع|محل وقوع فوت|محل وفات"
_SEX = "sex|gender|جنسیت|جنس|sexe|sexo|sex code|gender code|کد جنسیت|m/f|jensiat"
_RESIDENCE = (
    "residence|urban rural|urban or rural|residence type|area type|settlement type|urbanicity|"
    "شهری روستایی|شهر روستا|شهری یا روستایی|نوع سکونت|نوع محل سکونت|منطقه سکونت|وضعیت سکونت|"
    "نوع منطقه|سکونت"
)

LIST_ALIASES = _DATE_PARTS | {
    "record_id": (
        "record id|rec id|record no|record number|unique id|شناسه رکورد|شماره رکورد|"
        "registration no|registration number|reg no|certificate no|certificate number|"
        "شماره ثبت|شماره سند|شماره گواهی|شماره گواهی فوت|شماره پرونده|~id|~شناسه|~serial|"
        "~serial no|~serial number|~سریال|~ردیف|~شماره ردیف|~row|~no|~s/n|~sl no|~شماره"
    ),
    "national_id": (
        "national id|کد ملی|شماره ملی|کد ملی شماره|national id number|national id no|national code|"
        "national number|national no|national identity number|national identification number|"
        "nat id|nid|nin|nic|cnic|code melli|kode melli|melli code|code meli|شناسه ملی|"
        "شماره کارت ملی|soc sec id|ssn|social security number|personal id|identity number|"
        "~id number|~id no"
    ),
    "first_name": (
        "first name|given name|given names|first names|forename|forenames|christian name|fname|"
        "نام کوچک|prénom|nombres|~first|~given|~other names|~name|~نام|~اسم|~nombre"
    ),
    "last_name": (
        "last name|surname|family name|lname|نام خانوادگی|نام فامیل|فامیلی|فامیل|شهرت|تخلص|"
        "nom de famille|apellido|apellidos|~last|~family"
    ),
    "full_name": (
        "full name|name and surname|name surname|first and last name|first name and last name|"
        "first name last name|نام و نام خانوادگی|نام نام خانوادگی|نام و فامیل|نام و شهرت|نام کامل|"
        "nom et prénom|nombre completo|~names"
    ),
    "father_name": (
        "father name|fathers name|father first name|father|نام پدر|اسم پدر|پدر|ولد|~فرزند"
    ),
    "mother_name": "mother name|mothers name|mother first name|mother|نام مادر|اسم مادر|مادر",
    "sex": _SEX,
    "birth_date": (
        "birth date|dob|born|date born|birth dt|تاریخ تولد|تاریخ ولادت|ت تولد|تولد|"
        "date de naissance|fecha de nacimiento|tarikh tavalod|~birth"
    ),
    "death_date": (
        "death date|dod|died|date died|died on|death dt|date and time death|death datetime|"
        "تاریخ فوت|تاریخ وفات|تاریخ مرگ|تاریخ وقوع|تاریخ وقوع فوت|تاریخ و ساعت فوت|ت فوت|"
        "date de décès|date du décès|fecha de defunción|tarikh fot|~event date|~زمان فوت|"
        "~date|~تاریخ"
    ),
    "registration_date": (
        "registration date|date registered|registered on|registered|reg date|"
        "death registration date|تاریخ ثبت|تاریخ ثبت فوت|تاریخ ثبت واقعه|تاریخ تنظیم سند"
    ),
    "age": "age|age death|سن|سن فوت|سن هنگام فوت|سن در زمان فوت|سن زمان فوت|age value|edad|عمر",
    "age_unit": "age unit|age units|age type|واحد سن|نوع سن|~unit|~واحد",
    "age_years": "age years|age year|age yrs|age death years|سن سال|سن بر حسب سال|~years",
    "age_months": "age months|age month|age death months|سن ماه|سن بر حسب ماه|~months",
    "age_days": "age days|age day|age death days|سن روز|سن بر حسب روز|~days",
    "age_hours": "age hours|age hour|age death hours|سن ساعت|سن بر حسب ساعت|~hours",
    "province": _place(_PROVINCE, _HOME) + "|~region",
    "district": _place(_DISTRICT, _HOME),
    "death_province": _place(_PROVINCE, _DIED),
    "death_district": _place(_DISTRICT, _DIED),
    "residence": _RESIDENCE + "|~محل سکونت",
    "address": (
        "address|home address|residential address|street address|residence address|آدرس|نشانی|"
        "آدرس محل سکونت|نشانی محل سکونت|آدرس منزل|adresse|dirección"
    ),
    "cause": (
        "cause|underlying cause|underlying cause death|cause death|علت زمینه ای|علت زمینه ای فوت|"
        "علت فوت|علت مرگ|علت وفات|علت|icd|icd10|icd code|icd10 code|cause code|کد علت فوت|"
        "کد علت|کد icd|~cod"
    ),
    "stillbirth": "stillbirth|stillborn|fetal death|مرده زایی|مرده زا|مرده به دنیا آمده",
}

_AGE = (
    "age|age group|age groups|age band|age range|age interval|age class|agegrp|age years|"
    "age start|سن|گروه سنی|گروه های سنی|رده سنی|سن سال|~x"
)
_MOTHERS_AGE = (
    "mother age|mothers age|women age|woman age|mother age group|women age group|"
    "سن مادر|سن زن|سن زنان|گروه سنی مادر|گروه سنی مادران|گروه سنی زنان"
)

TABLE_FILLER = "the of s number no تعداد"
TABLE_ALIASES = {
    "age": f"{_AGE}|{_MOTHERS_AGE}",
    "age_group": f"{_AGE}|{_MOTHERS_AGE}",
    "population": "population|pop|persons|people|جمعیت|نفر|~count|~تعداد",
    "pop1": (
        "pop 1|population 1|census 1|first census|population first census|p1|جمعیت 1|جمعیت اول|"
        "سرشماری اول|جمعیت سرشماری اول|جمعیت ابتدای دوره"
    ),
    "pop2": (
        "pop 2|population 2|census 2|second census|population second census|p2|جمعیت 2|جمعیت دوم|"
        "سرشماری دوم|جمعیت سرشماری دوم|جمعیت پایان دوره|جمعیت انتهای دوره"
    ),
    "deaths": (
        "deaths|death|registered deaths|intercensal deaths|فوت|مرگ|فوتی|متوفیان|وفات|مرگ و میر|"
        "فوت ها|فوت ثبت شده|مرگ های ثبت شده|~count|~تعداد"
    ),
    "net_migrants": (
        "net migrants|net migration|migrants|migration|خالص مهاجرت|خالص مهاجران|مهاجرت|مهاجران"
    ),
    "women": "women|total women|all women|زنان|کل زنان|~females|~زن",
    "ceb": (
        "ceb|children ever born|ever born|children born|total children ever born|total ceb|"
        "children ever born alive|فرزندان زنده به دنیا آمده|فرزندان زنده متولد شده|"
        "فرزندان به دنیا آمده|زنده به دنیا آمده|فرزندان زنده زاده|فرزندان متولد شده"
    ),
    "surviving": (
        "surviving|children surviving|cs|living children|children alive|children still alive|"
        "total children surviving|children still living|children living|"
        "فرزندان زنده|فرزندان در حال حاضر زنده|فرزندان زنده مانده|فرزندان در قید حیات"
    ),
    "dead": "dead|children dead|cd|children died|فرزندان فوت شده|فرزندان مرده|فرزندان متوفی",
    "proportion_dead": (
        "proportion dead|prop dead|proportion children dead|نسبت فرزندان فوت شده|نسبت فوت شده"
    ),
    "weight": "weight|weights|sample weight|sampling weight|wt|وزن|وزن نمونه|ضریب وزنی",
    "births": (
        "births|live births|registered births|ولادت|تولد|موالید|تولد زنده|موالید زنده|"
        "ولادت ثبت شده|~count|~تعداد"
    ),
    "year": "year|calendar year|census year|سال|سال سرشماری|سال وقوع|سال فوت|سال تولد",
    "sex": _SEX,
    "residence": _RESIDENCE + "|محل سکونت",
    "area": "area|area name|area code|منطقه|ناحیه|محدوده|نام منطقه|~region|~place|~location",
    "province": _place(_PROVINCE, ""),
    "district": _place(_DISTRICT, ""),
    "code": "code|area code|کد|کد منطقه|کد تقسیمات|~id|~شناسه",
    "name": "name|area name|نام|نام منطقه|عنوان|~area|~منطقه",
    "parent": "parent|parent code|parent area|parent name|والد|کد والد|بالادست|منطقه بالادست",
    "level": "level|area level|سطح|سطح تقسیمات|~type|~نوع",
    "census_date": "census date|reference date|تاریخ سرشماری|~date|~تاریخ",
}
for _count in ("ceb", "surviving"):
    TABLE_ALIASES[f"mean_{_count}"] = "|".join(
        f"{word} {spelling}"
        for spelling in TABLE_ALIASES[_count].split("|")
        for word in (("mean", "average", "avg") if spelling.isascii() else ("میانگین", "متوسط"))
    )
TABLE_ALIASES["mean_ceb"] += "|mean parity|average parity"
