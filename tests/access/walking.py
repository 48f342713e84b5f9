"""Calling every address as one user, and noting all that came back or was written."""

import io
import re
import zipfile
from dataclasses import dataclass
from functools import cached_property
from html.parser import HTMLParser
from urllib.parse import unquote

from django.db import connection

from tests.access.populated import browser_of, undone
from tests.access.routes import Address, requests

WRITE = re.compile(r'\s*(?:INSERT(?: OR \w+)? INTO|UPDATE|DELETE FROM) "?(\w+)')
# Written by merely calling.
BOOKKEEPING = re.compile("token use|django_session|axes_|registry_auditentry")


@dataclass(frozen=True)
class Visit:
    address: Address
    method: str
    path: str
    status: int
    headers: dict
    parts: dict  # the body's text; for a workbook, that of each file inside
    changed: set  # tables
    audited: bool

    def __repr__(self):
        return f"{self.method.upper()} {self.path} {self.status}"

    @cached_property
    def text(self):
        return "\n".join([*self.parts.values(), unquote(str(self.headers))])

    @property
    def media_type(self):
        return self.headers.get("Content-Type", "").partition(";")[0]


def parts_of(response):
    body = response.getvalue()
    if not body.startswith(b"PK"):
        return {"": body.decode("utf-8-sig")}
    with zipfile.ZipFile(io.BytesIO(body)) as book:
        # Pictures are no text, but are searched all the same.
        return {name: book.read(name).decode(errors="replace") for name in book.namelist()}


def visit(client, address, method, path, arguments):
    written = set()

    def watch(execute, sql, params, many, context):
        result = execute(sql, params, many, context)
        table = WRITE.match(sql)
        # SQLite counts the rows of an insert only once they are fetched.
        if table and (context["cursor"].rowcount or "INSERT" in table[0]):
            written.add("token use" if 'SET "used_at"' in sql else table[1])
        return result

    cookies = {name: cookie.value for name, cookie in client.cookies.items()}
    with undone(), connection.execute_wrapper(watch):
        response = getattr(client, method)(path, **arguments)
        parts = parts_of(response)
    client.cookies.clear()
    client.cookies.load(cookies)  # logging out was undone too
    headers = dict(response.headers) | {"cookies": str(response.cookies)}
    changed = {table for table in written if not BOOKKEEPING.match(table)}
    audited = "registry_auditentry" in written
    return Visit(address, method, path, response.status_code, headers, parts, changed, audited)


def walk(site, user, addresses, methods=("get", "post", "put", "patch", "delete")):
    """Pages by session, and the API by token."""
    browser, program = browser_of(user), browser_of(None)
    if user:
        program.defaults["HTTP_AUTHORIZATION"] = f"Bearer {site.secrets[user.username]}"
    return [
        visit(program if address.is_api else browser, address, method, path, arguments)
        for address in addresses
        for method, path, arguments in requests(site, address)
        if method in methods
    ]


class Markup(HTMLParser):
    """A page or chart as a browser would take it apart."""

    def __init__(self, text):
        super().__init__()
        self.attributes, self.words = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.attributes += attributes

    def handle_data(self, data):
        self.words.append(data)

    @property
    def urls(self):
        linking = ("href", "src", "action", "formaction", "hx-get", "hx-post")
        return [value for name, value in self.attributes if name in linking and value]
