"""A client with a token, which checks every answer against the OpenAPI schema."""

import json
import re
from functools import cache

from django.test import Client
from jsonschema import Draft202012Validator

from registry.actions.tokens import create_token
from shomar.api.pages import schema_text


@cache
def schema():
    return json.loads(schema_text())


def check(response, method):
    path = response.request["PATH_INFO"]
    routes = sorted(schema()["paths"], key=lambda route: route.count("{"))
    route = next(each for each in routes if re.fullmatch(re.sub(r"{\w+}", "[^/]+", each), path))
    answers = schema()["paths"][route][method]["responses"]
    described = answers["4XX" if response.status_code >= 400 else str(response.status_code)]
    if shape := described.get("content", {}).get("application/json"):
        whole = shape["schema"] | {"components": schema()["components"]}
        Draft202012Validator(whole).validate(response.json())
        return response.json()
    return response.getvalue()


class Program:
    def __init__(self, user, **options):
        self.secret = create_token(by=user, name="Test", **options)
        self.client = Client(headers={"Authorization": f"Bearer {self.secret}"})

    def call(self, method, route, status, *args, **options):
        response = getattr(self.client, method)(f"/api/v1/{route}", *args, **options)
        assert response.status_code == status, response.getvalue()
        return check(response, method)

    def get(self, route, status=200, /, **query):
        return self.call("get", route, status, query)

    def rows(self, route, /, **query):
        return self.get(route, **query)["results"]

    def post(self, route, status=200, /, **body):
        return self.call("post", route, status, body, content_type="application/json")

    def send(self, route, status=202, /, **form):
        return self.call("post", route, status, form)
