"""The fields of a death record. Every value is text, and "" means absent.

sex            M or F
*_date         an ISO Gregorian day; if partly known 2020, 2020-03, or for a Solar Hijri year or
               month the interval 2020-03-20/2020-04-19 (see `calendars.date_bounds`)
age, age_unit  a whole number of hour, day, month or year
residence      urban or rural
stillbirth     yes, or absent
province, district and the smaller levels are where the person lived; death_* where they died
"""

from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from jobs.messages import Message, message
from registry.reading import _shared_headings as shared
from registry.reading import codes
from registry.reading._levels import DISTRICT, LEVELS, PROVINCE


@dataclass(frozen=True)
class Field:
    """All that reading, storage, linkage, privacy, the exports and the API know of a field."""

    name: str
    label: Message
    _: KW_ONLY
    # How its cells are read. "text" is kept as written, and "code" is read by `coding`.
    kind: Literal["text", "name", "place", "date", "code", "identifier", "age", "serial"]
    headings: str  # written as `aliases` describes
    # How linkage compares it; None if it does not.
    compared: Literal["name", "identifier", "date", "age", "category", "place", "text"] | None
    identifies: bool  # erased with a year's identifiers
    coding: codes.Coding | None = None
    restricted: bool = False  # only for those who are granted causes of death
    reviewed: bool = True  # has a line of its own where records stand side by side
    chased: bool = False  # on the follow-up list, which leaves the office
    expected: bool = False  # an empty cell gets a note

    def __post_init__(self) -> None:
        if (self.kind == "code") != (self.coding is not None):
            raise ValueError(f"{self.name}: a coding belongs with the kind 'code', and only there")
        if self.restricted and (self.chased or self.compared):
            raise ValueError(f"{self.name}: a follow-up list or a match score would disclose it")


def _home(number: int, loosely: str = "", compared: Any = "place", **traits: Any) -> Field:
    level = LEVELS[number]
    assert level.of_residence is not None
    headings = shared.place(level.headings, shared.HOME) + loosely
    return Field(
        level.key, level.of_residence, kind="place", headings=headings, compared=compared, **traits
    )


_ENTRIES = (
    Field(
        "record_id",
        message("record number"),
        kind="serial",
        headings=(
            "record id|rec id|record no|record number|unique id|شناسه رکورد|شماره رکورد|"
            "registration no|registration number|reg no|certificate no|certificate number|"
            "شماره ثبت|شماره سند|شماره گواهی|شماره گواهی فوت|شماره پرونده|~id|~شناسه|~serial|"
            "~serial no|~serial number|~سریال|~ردیف|~شماره ردیف|~row|~no|~s/n|~sl no|~شماره"
        ),
        compared=None,
        identifies=True,
        chased=True,
    ),
    Field(
        "national_id",
        message("national ID"),
        kind="identifier",
        headings=(
            "national id|کد ملی|شماره ملی|کد ملی شماره|"
            "national id number|national id no|national code|"
            "national number|national no|national identity number|national identification number|"
            "nat id|nid|nin|nic|cnic|code melli|kode melli|melli code|code meli|شناسه ملی|"
            "شماره کارت ملی|soc sec id|ssn|social security number|personal id|identity number|"
            "~id number|~id no"
        ),
        compared="identifier",
        identifies=True,
        chased=True,
        expected=True,
    ),
    Field(
        "first_name",
        message("first name"),
        kind="name",
        headings=(
            "first name|given name|given names|first names|forename|forenames|christian name|fname|"
            "نام کوچک|prénom|prénoms|nombres|primer nombre|primeiro nome|الاسم الأول|"
            "~first|~given|~other names|~name|~نام|~اسم|~nombre|~nome|~الاسم"
        ),
        compared="name",
        identifies=True,
        chased=True,
        expected=True,
    ),
    Field(
        "last_name",
        message("last name"),
        kind="name",
        headings=(
            "last name|surname|family name|lname|نام خانوادگی|نام فامیل|فامیلی|فامیل|شهرت|تخلص|"
            "nom de famille|apellido|apellidos|primer apellido|apellido paterno|apellido 1|"
            "ape paterno|sobrenome|اللقب|اسم العائلة|~last|~family"
        ),
        compared="name",
        identifies=True,
        chased=True,
        expected=True,
    ),
    Field(
        "father_name",
        message("father's name"),
        kind="name",
        headings=(
            "father name|fathers name|father first name|father|نام پدر|اسم پدر|پدر|ولد|"
            "nom du père|nombre del padre|nome do pai|اسم الأب|~فرزند"
        ),
        compared="name",
        identifies=True,
        chased=True,
    ),
    Field(
        "mother_name",
        message("mother's name"),
        kind="name",
        headings=(
            "mother name|mothers name|mother first name|mother|نام مادر|اسم مادر|مادر|"
            "nom de la mère|nombre de la madre|nome da mãe|اسم الأم"
        ),
        compared="name",
        identifies=True,
        chased=True,
    ),
    Field(
        "sex",
        message("sex"),
        kind="code",
        headings=shared.SEX,
        coding=codes.SEX,
        compared="category",
        identifies=False,
        chased=True,
        expected=True,
    ),
    Field(
        "birth_date",
        message("date of birth"),
        kind="date",
        headings=(
            "birth date|dob|born|date born|birth dt|تاریخ تولد|تاریخ ولادت|ت تولد|تولد|"
            "date de naissance|fecha de nacimiento|tarikh tavalod|data de nascimento|"
            "né le|né(e) le|تاریخ المیلاد|تاریخ الولادة|~birth"
        ),
        compared="date",
        identifies=True,
        chased=True,
    ),
    Field(
        "death_date",
        message("date of death"),
        kind="date",
        headings=(
            "death date|dod|died|date died|died on|death dt|date and time death|death datetime|"
            "تاریخ فوت|تاریخ وفات|تاریخ مرگ|تاریخ وقوع|تاریخ وقوع فوت|تاریخ و ساعت فوت|ت فوت|"
            "date de décès|date du décès|fecha de defunción|tarikh fot|décédé le|décédé(e) le|"
            "fecha de fallecimiento|fecha de muerte|data do óbito|data de falecimento|"
            "تاریخ الوفاة|~event date|~زمان فوت|~date|~تاریخ"
        ),
        compared="date",
        identifies=False,
        chased=True,
        expected=True,
    ),
    Field(
        "age",
        message("age"),
        kind="age",
        headings=(
            "age|age death|سن|سن فوت|سن هنگام فوت|سن در زمان فوت|سن زمان فوت|age value|"
            "age number|edad|عمر|âge au décès|edad al morir|idade|العمر|السن"
        ),
        compared="age",
        identifies=False,
        chased=True,
        expected=True,
    ),
    Field(
        "age_unit",
        message("unit of age"),
        kind="age",
        headings=(
            "age unit|age units|age type|واحد سن|نوع سن|unidad de edad|tipo de edad|unité d'âge|"
            "وحدة العمر|~unit|~unité|~unidad|~unidade|~واحد"
        ),
        compared=None,
        identifies=False,
        reviewed=False,
    ),
    _home(PROVINCE, loosely="|~region", identifies=False, reviewed=False),
    _home(DISTRICT, identifies=False, expected=True),
    Field(
        "residence",
        message("urban or rural"),
        kind="code",
        headings=shared.RESIDENCE + "|~محل سکونت",
        coding=codes.RESIDENCE,
        compared="category",
        identifies=False,
    ),
    Field(
        "address",
        message("address"),
        kind="text",
        headings=(
            "address|home address|residential address|street address|residence address|آدرس|نشانی|"
            "آدرس محل سکونت|نشانی محل سکونت|آدرس منزل|adresse|dirección|endereço|العنوان"
        ),
        compared="text",
        identifies=True,
        chased=True,
    ),
    Field(
        "cause",
        message("cause of death"),
        kind="text",
        headings=(
            "cause|underlying cause|underlying cause death|cause death|"
            "علت زمینه ای|علت زمینه ای فوت|"
            "علت فوت|علت مرگ|علت وفات|علت|icd|icd10|icd code|icd10 code|cause code|کد علت فوت|"
            "کد علت|کد icd|cause du décès|causa de muerte|causa básica|causa de defunción|"
            "causa do óbito|سبب الوفاة|~cod"
        ),
        compared=None,
        identifies=False,
        restricted=True,
    ),
    Field(
        "registration_date",
        message("date of registration"),
        kind="date",
        headings=(
            "registration date|date registered|registered on|registered|reg date|"
            "death registration date|تاریخ ثبت|تاریخ ثبت فوت|تاریخ ثبت واقعه|تاریخ تنظیم سند|"
            "date d'enregistrement|fecha de registro|fecha de inscripción|data do registro|"
            "تاریخ التسجیل"
        ),
        compared=None,
        identifies=True,
    ),
    Field(
        "death_province",
        message("province of death"),
        kind="place",
        headings=shared.place(LEVELS[PROVINCE].headings, shared.DIED),
        compared="place",
        identifies=False,
        reviewed=False,
    ),
    Field(
        "death_district",
        message("district of death"),
        kind="place",
        headings=shared.place(LEVELS[DISTRICT].headings, shared.DIED),
        compared="place",
        identifies=False,
        reviewed=False,
    ),
    Field(
        "stillbirth",
        message("stillbirth"),
        kind="code",
        headings="stillbirth|stillborn|fetal death|مرده زایی|مرده زا|مرده به دنیا آمده",
        coding=codes.STILLBIRTH,
        compared=None,
        identifies=False,
    ),
    # Compared as they are written, for a country need not have loaded areas so small.
    *(
        _home(number, compared="category", identifies=True, reviewed=False)
        for number in range(DISTRICT + 1, len(LEVELS))
    ),
)
FIELD_TABLE = {field.name: field for field in _ENTRIES}

FIELDS = tuple(FIELD_TABLE)
FIELD_LABELS: dict[str, Message] = {field.name: field.label for field in _ENTRIES}
NAME_FIELDS = tuple(field.name for field in _ENTRIES if field.kind == "name")
DATE_FIELDS = tuple(field.name for field in _ENTRIES if field.kind == "date")
CHASED_FIELDS = tuple(field.name for field in _ENTRIES if field.chased)
RESTRICTED_FIELDS = tuple(field.name for field in _ENTRIES if field.restricted)
# A new field goes at the end of the table. Stored hashes and columns rest on those up to here.
FIRST_FIELDS = FIELDS[: FIELDS.index("stillbirth") + 1]

# What a column may be mapped to: a field, or a piece from which fields are put together.
TARGET_LABELS: dict[str, Message] = FIELD_LABELS | {
    "full_name": message("full name"),
    "second_last_name": message("second surname"),
    "birth_year": message("year of birth"),
    "birth_month": message("month of birth"),
    "birth_day": message("day of birth"),
    "death_year": message("year of death"),
    "death_month": message("month of death"),
    "death_day": message("day of death"),
    "registration_year": message("year of registration"),
    "registration_month": message("month of registration"),
    "registration_day": message("day of registration"),
    "age_years": message("age in years"),
    "age_months": message("age in months"),
    "age_days": message("age in days"),
    "age_hours": message("age in hours"),
    "age_and_sex": message("age and sex"),
    "age:M": message("age, if male"),
    "age:F": message("age, if female"),
    "sex:M": message("mark for male"),
    "sex:F": message("mark for female"),
    "residence:urban": message("mark for urban"),
    "residence:rural": message("mark for rural"),
}
