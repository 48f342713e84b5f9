"""A report that stands alone, as one HTML file or for Word.

Both are made from the page that the site shows, so a new section appears in all three.
"""

import base64
import io
import re
from collections.abc import Sequence
from copy import deepcopy
from functools import cached_property
from pathlib import Path

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils.translation import get_language, get_language_bidi
from lxml import html

from estimation.methods.outcome import Chart
from estimation.models import AreaResult
from estimation.reports._contents import report_contents
from estimation.reports._methods_used import methods_used
from estimation.reports._presenting import _chart_png, _gathering_charts, chart_svg
from estimation.reports._printed_map import printed_map
from estimation.reports._rows import Rows
from estimation.reports._summary import summarise
from estimation.reports._word import write_word
from estimation.reports.disclosure import disclose
from estimation.reports.sections import ranking
from jobs.messages import Message
from registry._holdings import is_held
from registry.models import Area, Site

STYLES = ("frame", "site", "figures", "outcome", "document")
MAP = "map"
ON_SITE_ONLY = "//form | //button | //*[contains(concat(' ', @class, ' '), ' screen-only ')]"
# XML cannot hold these, and a name may.
UNWRITABLE = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Document:
    def __init__(
        self, rows: Rows, site: Site, result: AreaResult, inferred: Sequence[Message] = ()
    ) -> None:
        contents = report_contents(rows, site, result)
        target, parts = contents["target"], contents["ranking"]
        # Paper has no links to follow, so the districts of all provinces are listed too.
        districts = None
        if parts and any(part.level == Area.Level.PROVINCE for part in parts["areas"]):
            within = (r for r in rows.results_within(result) if r.level == Area.Level.DISTRICT)
            shown = [disclose(rows.user, each) for each in within]
            districts = ranking(contents["shown"], shown, site, target)
        drawn = (printed_map(result.area, r["areas"], target) for r in (districts, parts) if r)
        self.map = next(filter(None, drawn), None)
        self.contents = contents | {"districts": districts}
        self.summary = summarise(self.contents)
        self.contents |= {
            "user": rows.user,
            "site": site,
            "summary": self.summary,
            "used": methods_used(contents),
            "inferred": inferred,
            "is_stored": not is_held(),
            "map_source": self.map and MAP,
        }
        self.charts: dict[str, Chart] = {}

    @cached_property
    def page(self) -> html.HtmlElement:
        """With no link to the site. Each picture's `src` is `MAP`, or a key of `charts`."""
        with _gathering_charts(self.charts):
            text = render_to_string("estimation/report/document.html", self.contents)
        page = html.document_fromstring(UNWRITABLE.sub("", text))
        for element in page.xpath(ON_SITE_ONLY):
            element.drop_tree()
        for link in page.xpath("//a[not(starts-with(@href, '#'))]"):
            link.drop_tag()
        entries = page.get_element_by_id("contents").find("ol")
        for number, heading in enumerate(page.xpath("//section//h2"), start=1):
            heading.set("id", f"section{number}")
            link = html.Element("a", href=f"#section{number}")
            link.text = heading.text_content()
            entries.append(html.Element("li"))
            entries[-1].append(link)
        return page

    def html(self) -> str:
        page = deepcopy(self.page)
        for picture in page.iter("img"):
            key = picture.get("src")
            svg = (
                self.map.picture("svg") if self.map and key == MAP else chart_svg(self.charts[key])
            )
            picture.set("src", _data("image/svg+xml", svg))
        page.find("head/style").text = _styles()
        return html.tostring(page, encoding="unicode", doctype="<!doctype html>")

    def word(self) -> bytes:
        def picture(key: str) -> bytes:
            return (
                self.map.picture("png") if self.map and key == MAP else _chart_png(self.charts[key])
            )

        write_word(
            self.page, file := io.BytesIO(), picture, str(get_language()), get_language_bidi()
        )
        return file.getvalue()


def _data(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def _static(name: str) -> bytes:
    return Path(str(finders.find(name))).read_bytes()


def _styles() -> str:
    sheets = "".join(_static(f"css/{name}.css").decode() for name in STYLES)
    font = _data("font/woff2", _static("fonts/Vazirmatn.woff2"))
    printed = _static("css/print.css").decode()
    return f"{sheets.replace('../fonts/Vazirmatn.woff2', font)}@media print {{\n{printed}}}"
