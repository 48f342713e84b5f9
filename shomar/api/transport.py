"""How requests are parsed and long lists are paged."""

import json
from typing import IO, Any

from rest_framework import negotiation, pagination, parsers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request

from jobs.messages import Refusal
from registry.reading.limits import MEGABYTE

MOST_JSON_MEGABYTES = 20


class JSONParser(parsers.BaseParser):
    """Refuses JSON that is too large, or that could be parsed but not stored."""

    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        body = stream.read(MOST_JSON_MEGABYTES * MEGABYTE + 1)
        if len(body) > MOST_JSON_MEGABYTES * MEGABYTE:
            raise Refusal(
                "The request is larger than %(limit)s MB. Send it in parts.",
                limit=MOST_JSON_MEGABYTES,
            )
        try:
            parsed = json.loads(body, object_pairs_hook=without_repeats)
            json.dumps(parsed, ensure_ascii=False, allow_nan=False).encode()
        except (ValueError, RecursionError) as error:
            raise Refusal("The request is not valid JSON: %(why)s", why=str(error)) from None
        return parsed


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(members := dict(pairs)) < len(pairs):
        raise Refusal("An object in the request has the same key twice.")
    return members


class AnyAccept(negotiation.DefaultContentNegotiation):
    """Each route has one format, so a client that asks for a workbook by its type gets it too."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class Pages(pagination.CursorPagination):
    """By key, with no count: the last page of a national list costs as little as the first."""

    ordering = "pk"
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000
    page_size_query_description = "Rows on a page: 100 unless given, and at most 1000."

    def get_ordering(self, request: Request, queryset: Any, view: Any) -> tuple[str, ...]:
        return ("-pk",) if view.newest_first else ("pk",)

    def get_paginated_response_schema(self, schema: Any) -> dict[str, Any]:
        """The library's own says "nullable", which OpenAPI 3.1 no longer knows."""
        link = {"type": ["string", "null"], "format": "uri"}
        properties = {"next": link, "previous": link, "results": schema}
        return {"type": "object", "required": list(properties), "properties": properties}

    def decode_cursor(self, request: Request) -> pagination.Cursor | None:
        cursor = super().decode_cursor(request)
        position = str(cursor.position or 0) if cursor else "0"
        if not (position.isdecimal() and len(position) < 18):
            raise NotFound(self.invalid_cursor_message)
        return cursor
