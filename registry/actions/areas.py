"""Saying which area a name means."""

from django.db import transaction

from jobs.messages import Refusal
from jobs.models import Job
from registry.access import audit, subject_of
from registry.actions.uploads import acting_on, out_of_turn
from registry.intake.lifecycle import change, queue
from registry.models import Area, AreaAlias, Upload, User
from registry.places import Gazetteer, key_of


@transaction.atomic
def map_area_name(
    *, by: User, upload: Upload, name: str, area: Area, province: str = ""
) -> AreaAlias:
    """Remember what one of an upload's unknown names means, and look its rows up again.

    A clerk's mapping holds only for the files of that upload's office and source. So does an
    administrator's, if the name belongs to some area already and so is right for others.
    """
    upload = acting_on(upload, by)
    listed = upload.summary.get("unknown_areas", [])
    unknown = next((u for u in listed if (u["name"], u["province"]) == (name, province)), None)
    if unknown is None or upload.area is None:
        raise Refusal("“%(name)s” is not among this upload's unknown names.", name=name)
    if not key_of(name) or max(len(name), len(province)) > 200:
        raise Refusal("“%(name)s” cannot be the name of an area. Correct the file.", name=name)
    gazetteer = Gazetteer(upload.area, upload.source)
    if area.pk not in gazetteer.areas or unknown["level"] not in (None, area.level):
        raise Refusal("Choose an area of the same country and level as “%(name)s”.", name=name)
    for_all = by.is_administrator and not gazetteer.candidates(name) and not name.isdigit()
    scope = {} if for_all else {"office": upload.area, "source": upload.source}
    alias = AreaAlias.objects.create(area=area, name=name, province=province, **scope)
    audit(by, "area.map", alias, area=area.pk, upload=upload.pk)
    look_up_areas(by=by, upload=upload)
    return alias


@transaction.atomic
def look_up_areas(*, by: User, upload: Upload) -> None:
    """Place an upload's rows anew, after areas or their names have changed."""
    upload = acting_on(upload, by)
    waiting = Job.objects.filter(subject=subject_of(upload), status=Job.Status.QUEUED)
    if waiting.filter(kind__in=["read_upload", "place_upload"]).exists():
        return
    if upload.status == Upload.Status.STORED and upload.is_list:
        queue("place_upload", upload, by)
    elif upload.status == Upload.Status.PREVIEW:
        change(upload, status=Upload.Status.READING)
        queue("read_upload", upload, by, parsed=True)
    else:
        raise out_of_turn(upload)
