from django.urls import path, register_converter
from django.urls.converters import IntConverter

from linkage.views import _groups, deaths, followup, review


class KeyConverter(IntConverter):
    regex = "[0-9]{1,17}"  # a longer number would overflow the database's


register_converter(KeyConverter, "key")

urlpatterns = [
    path("review/", review.queue, name="review_queue"),
    path("review/link/", review.link_now, name="review_link"),
    path("review/link/progress/", review.link_progress, name="review_link_progress"),
    path("review/pairs/<key:left>/<key:right>/", review.pair, name="review_pair"),
    path("review/groups/<key:left>/<key:right>/", _groups.group, name="review_group"),
    path("review/decisions/", review.decision_list, name="review_decisions"),
    path("review/decisions/<key:pk>/undo/", review.undo, name="review_undo"),
    path("review/sample/", review.sample, name="review_sample"),
    path("review/sample/next/", review.sample_pair, name="review_sample_pair"),
    path("deaths/", deaths.search, name="death_search"),
    path("deaths/<key:record>/", deaths.detail, name="death_detail"),
    path("deaths/<key:record>/split/", deaths.split, name="death_split"),
    path("deaths/<key:record>/merge/<key:other>/", deaths.merge, name="death_merge"),
    path("followup/", followup.case_list, name="followup_list"),
    path("followup/act/", followup.act, name="followup_act"),
    path("followup/cases/<key:pk>/", followup.case_detail, name="followup_case"),
    path("followup/exports/<key:pk>/", followup.export_page, name="followup_export"),
    path("followup/exports/<key:pk>/file/", followup.export_file, name="followup_export_file"),
]
