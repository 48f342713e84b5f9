"""An empty Word document with the report's page and styles."""

from datetime import UTC, datetime
from typing import Any

import docx
from docx.document import Document
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm

from estimation.reports._word.text import add, add_paragraph, mark_field

TEXT_WIDTH = Mm(170)
INK, MUTED, ACCENT, LINE = "1B2A30", "52646B", "0B6E75", "D9E1E3"
# Fonts that offices have. The second is for Persian.
FONTS = 'w:ascii="Arial" w:hAnsi="Arial" w:cs="Tahoma"'


def _spacing(before: int, after: int) -> str:
    return f'<w:spacing w:before="{20 * before}" w:after="{20 * after}"/>'


def _heading(level: int, before: int) -> str:
    return f'<w:keepNext/>{_spacing(before, 5)}<w:outlineLvl w:val="{level}"/>'


def _shaded(fill: str) -> str:
    return f'<w:keepLines/><w:shd w:val="clear" w:color="auto" w:fill="{fill}"/>{_spacing(6, 6)}'


_DOTS = f'<w:tabs><w:tab w:val="right" w:leader="dot" w:pos="{TEXT_WIDTH.twips}"/></w:tabs>'
# By identifier: name, size in points, colour, whether bold, and the paragraph's settings.
PARAGRAPHS = {
    "Normal": ("Normal", 10.5, INK, False, _spacing(0, 6)),
    "Title": ("Title", 26, INK, True, _spacing(0, 8)),
    "Subtitle": ("Subtitle", 13, ACCENT, True, _spacing(0, 2)),
    "Heading1": ("heading 1", 16, ACCENT, True, _heading(0, 18)),
    "Heading2": ("heading 2", 13, INK, True, _heading(1, 12)),
    "Heading3": ("heading 3", 11, INK, True, _heading(2, 8)),
    "TOCHeading": ("TOC Heading", 16, ACCENT, True, f"<w:pageBreakBefore/>{_spacing(0, 6)}"),
    "TOC1": ("toc 1", 11, INK, False, _DOTS + _spacing(0, 3)),
    "Caption": ("caption", 10, INK, True, f"<w:keepNext/>{_spacing(8, 3)}"),
    "Answer": ("Answer", 14, INK, True, _spacing(0, 10)),
    "Remark": ("Remark", 9.5, MUTED, False, _spacing(3, 6)),
    "Note": ("Note", 10.5, INK, False, _shaded("E3F1F1")),
    "Warning": ("Warning", 10.5, INK, False, _shaded("FDF3DC")),
    "TableText": ("Table Text", 8.5, INK, False, _spacing(1, 1)),
    "TableHeading": ("Table Heading", 8, MUTED, True, f"<w:keepNext/>{_spacing(1, 1)}"),
    "KeyFigure": ("Key Figure", 18, ACCENT, True, _spacing(0, 0)),
    "AfterTable": ("After Table", 4, INK, False, _spacing(0, 0)),
}
TABLE = (
    '<w:name w:val="Report Table"/><w:basedOn w:val="TableNormal"/><w:tblPr><w:tblBorders>'
    f'<w:bottom w:val="single" w:sz="4" w:color="{LINE}"/>'
    f'<w:insideH w:val="single" w:sz="4" w:color="{LINE}"/></w:tblBorders>'
    '<w:tblCellMar><w:left w:w="70" w:type="dxa"/><w:right w:w="70" w:type="dxa"/></w:tblCellMar>'
    "</w:tblPr>"
)


def new_document(title: str, language: str, rtl: bool) -> Document:
    document = docx.Document()
    facts = document.core_properties
    facts.title, facts.language, facts.author, facts.comments = title[:255], language, "", ""
    facts.created = facts.modified = datetime.now(UTC)
    relations: Any = document.part.package.rels
    for key in [key for key in relations if relations[key].reltype == RELATIONSHIP_TYPE.THUMBNAIL]:
        del relations[key]  # a picture of the library's blank page
    _set_page(document, rtl)
    for key, (name, size, colour, bold, settings) in PARAGRAPHS.items():
        base = "" if key == "Normal" else '<w:basedOn w:val="Normal"/>'
        # Persian takes its size and weight from the tags that end in Cs, and from no others.
        letters = (
            f'<w:rFonts {FONTS}/>{"<w:b/><w:bCs/>" * bold}<w:color w:val="{colour}"/>'
            f'<w:sz w:val="{round(2 * size)}"/><w:szCs w:val="{round(2 * size)}"/>'
            f'<w:lang w:val="{"en" if rtl else language}" w:bidi="{language if rtl else "fa"}"/>'
        )
        body = f'<w:name w:val="{name}"/>{base}<w:qFormat/><w:pPr>{settings}</w:pPr>'
        _define(document, "paragraph", key, f"{body}<w:rPr>{letters}</w:rPr>")
    _define(
        document,
        "character",
        "Faint",
        f'<w:name w:val="Faint"/><w:rPr><w:color w:val="{MUTED}"/></w:rPr>',
    )
    _define(document, "table", "ReportTable", TABLE)
    return document


def _define(document: Document, kind: str, key: str, body: str) -> None:
    styles: Any = document.styles.element
    default = ' w:default="1"' * (key == "Normal")
    if (usual := styles.get_by_id(key)) is not None:
        styles.remove(usual)
    opening = f'<w:style {nsdecls("w")} w:type="{kind}" w:styleId="{key}"{default}>'
    styles.append(parse_xml(f"{opening}{body}</w:style>"))


def _set_page(document: Document, rtl: bool) -> None:
    section: Any = document.sections[0]
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Mm(20)
    footer = section.footer._element
    footer.clear()
    number = add_paragraph(footer, "Remark", rtl, align="center")
    mark_field(number, "begin", "PAGE")
    mark_field(number, "end")
    if rtl:
        section._sectPr.find(qn("w:docGrid")).addprevious(add(section._sectPr, "bidi"))
    # Only the program that lays the pages out can number the contents.
    settings: Any = document.settings.element
    settings.find(qn("w:compat")).addprevious(add(settings, "updateFields", val="true"))
    for each in settings.iter(qn("w:compatSetting")):
        if each.get(qn("w:name")) == "compatibilityMode":
            each.set(qn("w:val"), "15")
