from django.urls import URLPattern, URLResolver, path

from registry.views import downloads, records, tables, uploads

urlpatterns: list[URLPattern | URLResolver] = [
    path("uploads/", uploads.upload_list, name="upload_list"),
    path("uploads/<int:pk>/", uploads.upload_detail, name="upload_detail"),
    path("uploads/<int:pk>/progress/", uploads.upload_progress, name="upload_progress"),
    path("uploads/<int:pk>/choices/", uploads.upload_choices, name="upload_choices"),
    path("uploads/<int:pk>/confirm/", uploads.upload_confirm, name="upload_confirm"),
    path("uploads/<int:pk>/withdraw/", uploads.upload_withdraw, name="upload_withdraw"),
    path("uploads/<int:pk>/replace/", uploads.upload_replace, name="upload_replace"),
    path("uploads/<int:pk>/areas/", uploads.upload_areas, name="upload_areas"),
    path("uploads/<int:pk>/set-aside/", uploads.upload_set_aside, name="upload_set_aside"),
    path("uploads/<int:pk>/original/", downloads.upload_original, name="upload_original"),
    path("uploads/<int:pk>/rejected/", downloads.upload_rejected, name="upload_rejected"),
    path("uploads/<int:pk>/records/", records.upload_records, name="upload_records"),
    path("uploads/templates/<slug:kind>/", downloads.upload_template, name="upload_template"),
    path("uploads/records/", records.record_search, name="record_search"),
    path("uploads/records/new/", records.record_new, name="record_new"),
    path("uploads/records/<int:pk>/", records.record_detail, name="record_detail"),
    path("uploads/records/<int:pk>/correct/", records.record_correct, name="record_correct"),
    path("tables/", tables.table_list, name="table_list"),
    path("tables/<int:pk>/", tables.table_parts, name="table_parts"),
    path("tables/parts/<int:pk>/", tables.table_part, name="table_part"),
]
