"""The fields of a death record. Every value is text, and "" means absent.

sex            M or F
*_date         an ISO Gregorian day; if partly known 2020, 2020-03, or for a Solar Hijri year or
               month the interval 2020-03-20/2020-04-19 (see `calendars.date_bounds`)
age, age_unit  a whole number of hour, day, month or year
residence      urban or rural
stillbirth     yes, or absent
province and district are where the person lived; death_province and death_district where they died
"""

from jobs.messages import Message, message

FIELD_LABELS: dict[str, Message] = {
    "record_id": message("record number"),
    "national_id": message("national ID"),
    "first_name": message("first name"),
    "last_name": message("last name"),
    "father_name": message("father's name"),
    "mother_name": message("mother's name"),
    "sex": message("sex"),
    "birth_date": message("date of birth"),
    "death_date": message("date of death"),
    "age": message("age"),
    "age_unit": message("unit of age"),
    "province": message("province of residence"),
    "district": message("district of residence"),
    "residence": message("urban or rural"),
    "address": message("address"),
    "cause": message("cause of death"),
    "registration_date": message("date of registration"),
    "death_province": message("province of death"),
    "death_district": message("district of death"),
    "stillbirth": message("stillbirth"),
}
FIELDS = tuple(FIELD_LABELS)
NAME_FIELDS = ("first_name", "last_name", "father_name", "mother_name")
DATE_FIELDS = ("birth_date", "death_date", "registration_date")

# What a column may be mapped to: a field, or a piece from which fields are put together.
TARGET_LABELS: dict[str, Message] = FIELD_LABELS | {
    "full_name": message("full name"),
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
}
