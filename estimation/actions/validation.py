from django.core.exceptions import ValidationError
from django.db.models import Model

from jobs.messages import Refusal


def require_valid(row: Model) -> None:
    """Refuse what the row's form would refuse, for callers that have no form."""
    fixed = [field.name for field in row._meta.fields if not field.editable]
    try:
        row.full_clean(exclude=fixed)
    except ValidationError as error:
        problems = (
            text if name == "__all__" else f"{name}: {text}"
            for name, texts in error.message_dict.items()
            for text in texts
        )
        raise Refusal("This cannot be saved. %(problems)s", problems=" ".join(problems)) from None
