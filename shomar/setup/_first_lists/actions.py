"""Taking a site's first two lists, and setting the site up from them."""

from collections.abc import Mapping

from django.core.files import File
from django.db import transaction
from django.utils.translation import get_language

from estimation.actions.runs import begin_run, check_year
from estimation.models import Run
from jobs.attempts import Attempt
from jobs.messages import Refusal
from jobs.queue import enqueue
from registry._proposing.areas import Proposal
from registry.access import audit, require, subject_of
from registry.actions._sources import save_source
from registry.actions.areas import look_up_areas
from registry.actions.uploads import confirm_upload, receive_file, withdraw_upload
from registry.models import Area, AreaAlias, Site, Source, Upload, User
from registry.models.uploads import LIVE
from registry.reading.calendars import GREGORIAN
from shomar.accounts.actions import take_turn
from shomar.setup.actions import add_usual_sources, save_conventions

KINDS = (Source.Kind.HEALTH, Source.Kind.CIVIL)
FIRST_RUN = "setup.first_run"
COUNTRY_CODE = "A"
# These presume least, until the lists have been read.
UNCHOSEN = {"calendar": GREGORIAN, "id_rule": "none", "time_zone": "UTC"}


def first_lists() -> list[Upload]:
    """The health list and the civil list of a site that has only those and no run; or nothing."""
    lists = Upload.objects.filter(kind=Upload.Kind.DEATHS, status__in=[*LIVE, Upload.Status.FAILED])
    found = list(lists.filter(area__code=COUNTRY_CODE).select_related("source", "area")[:3])
    by_kind = {upload.source.kind: upload for upload in found if upload.source}
    is_pair = len(found) == len(KINDS) and by_kind.keys() == set(KINDS)
    return [by_kind[kind] for kind in KINDS] if is_pair and not Run.objects.exists() else []


def is_empty() -> bool:
    """Whether nothing has been loaded that two lists' own areas could clash with."""
    live = Upload.objects.filter(status__in=LIVE)
    return not (Area.objects.exclude(code=COUNTRY_CODE).exists() or live.exists())


@transaction.atomic
def receive_first_lists(*, by: User, country: str, files: Mapping[str, File]) -> None:
    require(by)
    take_turn(Source)
    if not is_empty():
        raise Refusal("This site already has areas or uploads. Send further lists under Uploads.")
    for failed in first_lists():
        withdraw_upload(by=by, upload=failed)
    if not Site.objects.exists():
        save_conventions(by=by, site=Site(language=str(get_language()), **UNCHOSEN))
    if not Source.objects.exists():
        add_usual_sources(by=by, **{kind.value: str(kind.label) for kind in KINDS})
    area = Area.objects.first() or Area(code=COUNTRY_CODE, level=Area.Level.COUNTRY)
    area.name = country
    area.save()
    audit(by, "area.add", area)
    for kind in KINDS:
        source = Source.objects.filter(kind=kind).first()
        receive_file(by=by, file=files[kind], source=source, area=area)


@transaction.atomic
def withdraw_first_lists(*, by: User) -> None:
    for upload in first_lists():
        withdraw_upload(by=by, upload=upload)


@transaction.atomic
def confirm_first_lists(
    *, by: User, site: Site, proposal: Proposal, names: Mapping[str, str], year: int
) -> None:
    """Make the areas, store the lists, and start a run once both are stored."""
    require(by)
    take_turn(Source)
    uploads = first_lists()
    if not uploads or any(upload.is_busy for upload in uploads):
        raise Refusal("These lists have been confirmed already.")
    check_year(year, site.calendar)
    save_conventions(by=by, site=site)
    country = Area.objects.get(code=COUNTRY_CODE)
    if not country.children.exists():
        AreaAlias.objects.bulk_create(proposal.build(country, Area.save))
        audit(by, "area.propose", country, areas=len(proposal.areas), merged=len(proposal.merges))
    for upload in uploads:
        assert upload.source is not None
        upload.source.name = names[upload.source.kind]
        save_source(by=by, source=upload.source)
        if upload.status == Upload.Status.STORED:  # on its own page, before there were areas
            look_up_areas(by=by, upload=upload)
        confirm_upload(by=by, upload=upload)
        # A later stage of its upload, so it waits until that is stored.
        subject = subject_of(upload)
        enqueue(FIRST_RUN, subject=subject, owner=by, stage=1, exclusive=FIRST_RUN, year=year)


def start_first_run(attempt: Attempt, year: int) -> None:
    """Each list's storing ends here, and the later of the two starts the run."""
    with attempt.finishing():
        uploads = first_lists()
        if uploads and all(upload.status == Upload.Status.STORED for upload in uploads):
            begin_run(by=attempt.job.owner, area=Area.objects.get(code=COUNTRY_CODE), year=year)
