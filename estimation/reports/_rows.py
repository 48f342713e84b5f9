"""The rows of a run that its report reads: a site's from the database, `assess`'s from memory."""

from collections.abc import Iterable, Sequence

from django.db.models import Max

from estimation.models import AreaResult, MethodRecord
from estimation.running.inputs import is_outdated
from registry.models import Area, Role, User
from registry.reading._alphabet import alphabetical

EARLIER_YEARS = 4


class Rows:
    """What one user may see of the stored runs."""

    def __init__(self, user: User) -> None:
        self.user = user

    def methods_of(self, result: AreaResult) -> Iterable[MethodRecord]:
        records = MethodRecord.objects.visible_to(self.user)
        return records.filter(run=result.run_id, area=result.area_id)

    def parts_of(self, result: AreaResult) -> Iterable[AreaResult]:
        """The areas one level down. Only their headlines can be relied on."""
        results = AreaResult.objects.visible_to(self.user).defer("details", "warnings")
        return results.filter(run=result.run_id, parent=result.area_id)

    def results_within(self, top: AreaResult) -> Iterable[AreaResult]:
        results = AreaResult.objects.visible_to(self.user)
        return results.filter(run=top.run_id, area__in=Area.objects.within(top.area))

    def methods_within(self, top: AreaResult) -> Iterable[MethodRecord]:
        records = MethodRecord.objects.visible_to(self.user)
        return records.filter(run=top.run_id, area__in=Area.objects.within(top.area)).iterator()

    def earlier_years(self, result: AreaResult) -> Iterable[AreaResult]:
        """The area in the few years before, each from the newest run that began before this."""
        run = result.run
        own = AreaResult.objects.visible_to(self.user).filter(
            area=result.area_id,
            run__lt=run.pk,
            run__calendar=run.calendar,
            run__year__range=(run.year - EARLIER_YEARS, run.year - 1),
        )
        newest = own.order_by().values("run__year").annotate(newest=Max("run")).values("newest")
        return own.filter(run__in=newest).select_related("run").order_by("run__year")

    def is_outdated(self, result: AreaResult) -> bool:
        return is_outdated(result.run, result.area)


class HeldRows(Rows):
    """One run that was never stored. Whoever made it from the lists may see all of it."""

    def __init__(self, results: Sequence[AreaResult], records: Sequence[MethodRecord]) -> None:
        super().__init__(User(role=Role.ADMINISTRATOR, sees_cause=True))
        self.results = sorted(results, key=lambda result: (result.level, alphabetical(result.name)))
        self.records = records
        self._records_by_area: dict[int, list[MethodRecord]] = {}
        for record in records:
            self._records_by_area.setdefault(record.area_id, []).append(record)

    def methods_of(self, result: AreaResult) -> Iterable[MethodRecord]:
        return self._records_by_area.get(result.area_id, [])

    def parts_of(self, result: AreaResult) -> Iterable[AreaResult]:
        return [each for each in self.results if each.parent_id == result.area_id]

    def results_within(self, top: AreaResult) -> Iterable[AreaResult]:
        return [each for each in self.results if top.area.contains(each.area)]

    def methods_within(self, top: AreaResult) -> Iterable[MethodRecord]:
        areas = {each.area_id for each in self.results_within(top)}
        return [record for record in self.records if record.area_id in areas]

    def earlier_years(self, result: AreaResult) -> Iterable[AreaResult]:
        return []

    def is_outdated(self, result: AreaResult) -> bool:
        return False
