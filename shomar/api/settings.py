"""Settings of the API's libraries. They name classes as text, so that none loads at start-up."""

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "shomar.api.access.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_THROTTLE_CLASSES": ["shomar.api.access.Throttle"],
    "DEFAULT_PARSER_CLASSES": [
        "shomar.api.transport.JSONParser",
        "rest_framework.parsers.MultiPartParser",
    ],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "shomar.api.transport.AnyAccept",
    "DEFAULT_PAGINATION_CLASS": "shomar.api.transport.Pages",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_SCHEMA_CLASS": "shomar.api.schema.AutoSchema",
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "shomar.api.errors.error_response",
}

SPECTACULAR_SETTINGS = {
    "TITLE": "Shomar API",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {
        "UploadKind": "registry.models.Upload.Kind",
        "UploadStatus": "registry.models.Upload.Status",
        "SourceKind": "registry.models.Source.Kind",
        "RunStatus": "estimation.models.Run.Status",
        "JobStatus": "jobs.models.Job.Status",
    },
}
