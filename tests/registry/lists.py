"""Small lists of made-up deaths."""

from registry.models import Notification

HEADER = "record_id,first_name,last_name,sex,death_date,age,age_unit,province,district,cause"


def death(number, **changes):
    cells = {
        "record_id": f"R{number}",
        "first_name": "Sara",
        "last_name": "Family" + "".join(chr(97 + int(digit)) for digit in str(number)),
        "sex": "F",
        "death_date": "1399/05/12",
        "age": 70,
        "age_unit": "year",
        "province": "North",
        "district": "Oak",
        "cause": "I21.9",
    }
    return ",".join(str(cell) for cell in (cells | changes).values())


def listing(*rows, header=HEADER):
    return (
        "\n".join([header, *(death(row) if isinstance(row, int) else row for row in rows)]) + "\n"
    )


def counted(field="record_id"):
    return sorted(Notification.objects.current().values_list(field, flat=True))
