"""What the OpenAPI schema says beyond what is read from the routes."""

from typing import Any

from drf_spectacular import openapi
from drf_spectacular.extensions import OpenApiAuthenticationExtension

from shomar.api.errors import ErrorSerializer


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = "shomar.api.access.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "Made under Your account."}


class AutoSchema(openapi.AutoSchema):
    def get_operation(self, *args: Any, **options: Any) -> Any:
        operation = super().get_operation(*args, **options)
        if operation:
            for parameter in operation.get("parameters", []):
                if parameter["name"] == "id":  # its pattern would make it a string
                    parameter["schema"] = {"type": "integer"}
            error = self.resolve_serializer(ErrorSerializer, "response").ref
            operation["responses"]["4XX"] = {
                "description": "400 refused or invalid, 401 no valid token, 403 not for this "
                "role, 404 absent or outside your area, 429 too many requests.",
                "content": {"application/json": {"schema": error}},
            }
        return operation
