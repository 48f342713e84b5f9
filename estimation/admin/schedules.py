from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from estimation._labels import month_name
from estimation.actions.schedules import delete_schedule, save_schedule
from estimation.models import Schedule
from jobs.messages import message
from registry.display import NO_VALUE, moment, say


@admin.register(Schedule)
class ScheduleAdmin(admin.ModelAdmin):
    list_display = ["area", "when", "covers", "active", "next_run", "latest"]
    list_select_related = ["area", "last_run"]
    fields = ["area", "calendar", "month", "day", "hour", "covers", "active", "next_run"]
    readonly_fields = ["next_run"]

    @admin.display(description=_("when"))
    def when(self, schedule: Schedule) -> str:
        month = month_name(schedule.month, schedule.calendar)
        return say(message("Every %(day)s %(month)s", day=schedule.day, month=month))

    @admin.display(description=_("next run"), ordering="next_due")
    def next_run(self, schedule: Schedule) -> str:
        return moment(schedule.next_due)

    @admin.display(description=_("latest run"))
    def latest(self, schedule: Schedule) -> str:
        run = schedule.last_run
        if run is None:
            return NO_VALUE
        return format_html('<a href="{}">{}</a>', run.get_absolute_url(), moment(run.started_at))

    def get_changeform_initial_data(self, request: Any) -> dict[str, Any]:
        return {"calendar": request.site.calendar_name} | super().get_changeform_initial_data(
            request
        )

    def save_model(self, request: Any, obj: Schedule, form: Any, change: bool) -> None:
        save_schedule(by=request.user, schedule=obj)

    def delete_model(self, request: Any, obj: Schedule) -> None:
        delete_schedule(by=request.user, schedule=obj)

    def delete_queryset(self, request: Any, queryset: QuerySet[Schedule]) -> None:
        for schedule in queryset:
            self.delete_model(request, schedule)
