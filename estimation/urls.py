from django.urls import path

from estimation.views import _anacod, analyses, areas, erasure, methods, report, results, runs

urlpatterns = [
    path("completeness/", areas.area_index, name="area_index"),
    path("completeness/<int:pk>/", areas.area_detail, name="area_detail"),
    path("runs/", runs.run_list, name="run_list"),
    path("runs/new/", runs.run_new, name="run_new"),
    path("runs/readiness/", runs.run_readiness, name="run_readiness"),
    path("runs/erase/", erasure.erase_year, name="erase_year"),
    path("runs/<int:pk>/", report.run_detail, name="run_detail"),
    path("runs/<int:run>/<int:area>/<slug:anchor>/", results.result_detail, name="result_detail"),
    path("runs/<int:run>/<int:area>/<slug:anchor>/chart/<int:number>.svg", results.result_chart),
    path("runs/<int:run>/<int:area>/chart/<int:number>.svg", report.run_chart, name="run_chart"),
    path("runs/<int:pk>/anacod3.csv", _anacod.run_anacod, name="run_anacod"),
    path("runs/<int:pk>/compare/", report.run_compare, name="run_compare"),
    path("runs/<int:pk>/freshness/", runs.run_freshness, name="run_freshness"),
    *(
        path(f"runs/<int:pk>/report.{each}", report.run_download, {"format": each}, f"run_{each}")
        for each in ("xlsx", "csv", "docx")
    ),
    *(
        path(f"runs/<int:pk>/{each}/", runs.run_steer, {"action": each}, f"run_{each}")
        for each in runs.STEERING
    ),
    path("methods/", methods.method_list, name="method_list"),
    path("methods/<slug:slug>/", methods.method_detail, name="method_detail"),
    path("methods/<slug:slug>/<slug:name>.xlsx", methods.method_template, name="method_template"),
    path("methods/saved/<int:pk>/forget/", methods.options_forget, name="options_forget"),
    path("methods/analyses/<int:pk>/", analyses.analysis_detail, name="analysis_detail"),
    path("methods/analyses/<int:pk>/chart/<int:number>.svg", analyses.analysis_chart),
    path("methods/analyses/<int:pk>/save/", analyses.analysis_save, name="analysis_save"),
    path("methods/analyses/<int:pk>/delete/", analyses.analysis_delete, name="analysis_delete"),
    *(
        path(
            f"methods/analyses/<int:pk>/result.{f}",
            analyses.analysis_download,
            {"format": f},
            f"analysis_{f}",
        )
        for f in ("xlsx", "json")
    ),
]
