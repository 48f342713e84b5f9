"""What an administrator says about a source."""

from django.db import transaction

from registry.access import audit, require
from registry.models import Source, User

_SETTINGS = ("slug", "name", "kind", "no_duplicates", "open_columns")


@transaction.atomic
def save_source(*, by: User, source: Source) -> Source:
    require(by)
    before = Source.objects.select_for_update().filter(pk=source.pk).first()
    source.open_columns = sorted(set(source.open_columns))
    source.save()
    changes = {
        name: getattr(source, name)
        for name in _SETTINGS
        if before is None or getattr(before, name) != getattr(source, name)
    }
    if changes:
        audit(by, "source.change" if before else "source.add", source, changes=changes)
    return source
