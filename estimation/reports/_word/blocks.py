"""Walks a page and writes each block. A tag that it does not know passes its contents on."""

import io
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import count, takewhile
from math import ceil
from typing import IO, Any

from docx.image.image import Image
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml.shape import CT_Inline
from docx.parts.image import ImagePart
from docx.shared import Mm, Twips

from estimation.reports._word.sketches import colour_of, sketch, swatch
from estimation.reports._word.styles import TEXT_WIDTH, new_document
from estimation.reports._word.text import (
    Node,
    add,
    add_paragraph,
    add_text,
    for_word_alone,
    keep_with_heading,
    keep_with_next,
    mark_field,
)

# The first of an element's classes that is here, or else its tag, gives its paragraphs a style.
STYLES = {
    **{"h1": "Title", "h2": "Heading1", "h3": "Heading2", "h4": "Heading3", "summary": "Heading2"},
    **{"caption": "Caption", "figcaption": "Caption", "li": "ListBullet"},
}
CLASS_STYLES = {
    "warning": "Warning",
    "note": "Note",
    "answer": "Answer",
    "kicker": "Subtitle",
    "muted": "Remark",
}
INLINE = {"a", "abbr", "b", "bdi", "br", "code", "em", "i", "small", "span", "strong", "sub", "sup"}
OWN_LINE = {"limits", "kicker"}
# What other methods would need is for the analyst, and not for whoever is sent the file.
UNSEEN = {"visually-hidden", "in-workbook", "axis", "needs"}
FIGURES_ACROSS = 4
# As wide as in the widest font that stands in for Arial, so that no word is broken.
LETTERS_ACROSS, LONGEST_WORD, BOLD = 96, 20, 1.15
SHORT_TABLE = 8  # rows, which are kept on one page
PLOT_LETTERS = 8, 20  # the least and the most

Piece = tuple[str, str]  # text or a line break, and its style


def write_word(
    page: Node, target: IO[bytes], picture: Callable[[str], bytes], language: str, rtl: bool
) -> None:
    """`picture` gives the PNG for an image's `src`."""
    document = new_document(page.findtext("head/title"), language, rtl)
    body: Any = document.element.body
    Writer(document.part, picture, rtl).contents(page.find("body"), body, "Normal")
    body.append(body.sectPr)
    document.save(target)


def classes(element: Node) -> set[str]:
    return set(element.get("class", "").split())


def is_unseen(element: Node) -> bool:
    return not isinstance(element.tag, str) or bool(classes(element) & UNSEEN)


def pieces(element: Node, style: str = "") -> Iterator[Piece]:
    if is_unseen(element):
        return
    is_badge = "badge" in classes(element)
    labels_row = is_badge and element.getparent().tag == "th"
    if element.tag == "br" or classes(element) & OWN_LINE or labels_row:
        yield "\n", ""
    if element.tag in ("strong", "b"):
        style = "Strong"
    elif classes(element) & {"muted", "limits", "year"}:
        style = "Faint"
    yield squeezed(element.text), style
    for child in element:
        yield from pieces(child, style)
        yield squeezed(child.tail), style
    if "kicker" in classes(element) or (is_badge and element.getparent().tag == "dd"):
        yield "\n", ""


def squeezed(text: str | None) -> str:
    return re.sub(r"[ \t\r\n]+", " ", text or "")


def tidied(line: Sequence[Piece]) -> list[Piece]:
    """As a browser shows it: no space or break at either end, and none doubled."""
    kept: list[Piece] = []
    for text, style in line:
        if not kept or kept[-1][0][-1] in " \n":
            text = text.lstrip(" " if kept else " \n")
        if text:
            kept.append((text, style))
    while kept and not kept[-1][0].strip():
        kept.pop()
    return [*kept[:-1], *((text.rstrip(), style) for text, style in kept[-1:])]


class Writer:
    def __init__(self, part: Any, picture: Callable[[str], bytes], rtl: bool) -> None:
        self.part, self.picture, self.rtl = part, picture, rtl
        self.numbers = count(1)
        self.images: dict[bytes, tuple[str, Image]] = {}
        self.width, self.align = TEXT_WIDTH.mm, ""  # of the page, or of the cell being written

    def contents(self, element: Node, parent: Node, style: str) -> None:
        rtl = self.rtl and element.get("dir") != "ltr"
        line = [(squeezed(element.text), "")]
        for child in element:
            if child.tag in INLINE:
                line += pieces(child)
            elif not is_unseen(child):
                self.paragraph(line, parent, style, rtl)
                line = []
                self.block(child, parent, style)
            line.append((squeezed(child.tail), ""))
        self.paragraph(line, parent, style, rtl)

    def paragraph(self, line: Sequence[Piece], parent: Node, style: str, rtl: bool) -> None:
        if line := tidied(line):
            self.write_line(add_paragraph(parent, style, rtl, align=self.align), line, rtl)

    def write_line(self, paragraph: Node, line: Sequence[Piece], rtl: bool) -> None:
        for text, style in line:
            if text == "\n":
                add(add(paragraph, "r"), "br")
            else:
                add_text(paragraph, text, rtl, style)

    def block(self, element: Node, parent: Node, style: str) -> None:
        special = {
            "table": self.table,
            "dl": self.definitions,
            "img": self.image,
            "svg": self.drawing,
            "nav": self.list_of_contents,
            "details": self.fold,
        }.get(element.tag)
        if special or (element.tag == "ul" and "key" in classes(element)):
            (special or self.key)(element, parent)
            return
        named = (CLASS_STYLES[name] for name in CLASS_STYLES if name in classes(element))
        style = STYLES.get(element.tag) or (next(named, style) if element.tag == "p" else style)
        self.contents(element, parent, style)
        if element.tag == "h2" and element.get("id"):
            number = next(self.numbers)
            parent[-1].insert(
                1, add(parent[-1], "bookmarkStart", id=number, name=element.get("id"))
            )
            add(parent[-1], "bookmarkEnd", id=number)

    def fold(self, element: Node, parent: Node) -> None:
        """As in print, a closed one among `.folds` is not spread out."""
        if "folds" in classes(element.getparent()) and element.get("open") is None:
            self.contents(element.find("summary"), parent, "ListBullet")
        else:
            self.contents(element, parent, "Normal")

    def list_of_contents(self, nav: Node, parent: Node) -> None:
        """LibreOffice would not number the pages inside a TOC field, so only Word is shown one."""
        self.contents(nav.find("h2"), parent, "TOCHeading")
        unseen = {
            f"#{heading.get('id')}"
            for heading in nav.xpath("//h2")
            if any(map(is_unseen, heading.iterancestors()))
        }
        for place, link in enumerate(a for a in nav.iter("a") if a.get("href") not in unseen):
            paragraph, anchor = add_paragraph(parent, "TOC1", self.rtl), link.get("href")[1:]
            if not place:
                mark_field(for_word_alone(paragraph), "begin", r'TOC \o "1-1" \h')
            entry = add(paragraph, "hyperlink", anchor=anchor)
            add_text(entry, squeezed(link.text), self.rtl)
            add(add(entry, "r"), "tab")
            add(add(add(entry, "fldSimple", instr=rf"PAGEREF {anchor} \h"), "r"), "t").text = "–"
        mark_field(for_word_alone(parent[-1]), "end")

    def place(self, png: bytes, paragraph: Node, width_mm: float, words: str = "") -> None:
        """python-docx would search all earlier pictures for each, and a ranking has hundreds."""
        number = next(self.numbers)
        if png not in self.images:
            image = Image.from_file(io.BytesIO(png))
            stored = ImagePart.from_image(image, PackURI(f"/word/media/image{number}.png"))
            self.part.rels.add_relationship(RELATIONSHIP_TYPE.IMAGE, stored, f"picture{number}")
            self.images[png] = f"picture{number}", image
        key, image = self.images[png]
        size = image.scaled_dimensions(Mm(width_mm))
        inline = CT_Inline.new_pic_inline(number, key, f"image{number}.png", *size)
        inline.docPr.set("descr", words)
        inline.attrib.update(dict.fromkeys(("distL", "distR"), "0"))
        add(add(paragraph, "r"), "drawing").append(inline)

    def image(self, element: Node, parent: Node) -> None:
        paragraph = add_paragraph(parent, "Normal", self.rtl, align="center")
        png = self.picture(element.get("src"))
        self.place(png, paragraph, 0.9 * self.width, element.get("alt", ""))

    def drawing(self, svg: Node, parent: Node) -> None:
        """Other drawings are left out: the table beside each has its figures."""
        if height := {"stack": 8, "bar": 3, "interval": 4}.get(
            svg.get("class", "").partition(" ")[0]
        ):
            paragraph = add_paragraph(parent, "TableText", self.rtl)
            self.place(sketch(svg, self.width, height, self.rtl), paragraph, self.width)

    def key(self, element: Node, parent: Node) -> None:
        for item in element:
            paragraph = add_paragraph(parent, "TableText", self.rtl)
            self.place(swatch(colour_of(item)), paragraph, 2.5)
            self.write_line(paragraph, [(" ", ""), *tidied(list(pieces(item)))], self.rtl)
        add_paragraph(parent, "AfterTable", self.rtl)

    def start_table(self, parent: Node, shares: Sequence[float]) -> tuple[Node, list[int]]:
        widths = [int(Mm(self.width).twips * share / sum(shares)) for share in shares]
        keep_with_heading(parent)
        table = add(parent, "tbl")
        settings = add(table, "tblPr")
        add(settings, "tblStyle", val="ReportTable")
        if self.rtl:
            add(settings, "bidiVisual")
        add(settings, "tblW", w=sum(widths), type="dxa")
        add(settings, "tblLayout", type="fixed")
        grid = add(table, "tblGrid")
        for width in widths:
            add(grid, "gridCol", w=width)
        add_paragraph(parent, "AfterTable", self.rtl)
        return table, widths

    def start_row(self, table: Node, *, is_heading: bool = False) -> Node:
        row = add(table, "tr")
        settings = add(row, "trPr")
        add(settings, "cantSplit")
        if is_heading:
            add(settings, "tblHeader")
        return row

    def cell(
        self,
        row: Node,
        widths: Sequence[int],
        parts: Sequence[tuple[Node, str]],
        middle: bool = False,
    ) -> None:
        cell = add(row, "tc")
        settings = add(cell, "tcPr")
        add(settings, "tcW", w=sum(widths), type="dxa")
        if len(widths) > 1:
            add(settings, "gridSpan", val=len(widths))
        if middle:
            add(settings, "vAlign", val="center")
        outer = self.width, self.align
        for element, style in parts:
            # Units line up on the right in Persian too, where that is the start of the line.
            self.align = "right" if "number" in classes(element) and not self.rtl else ""
            self.width = max(Twips(sum(widths)).mm - 3, 5)
            self.contents(element, cell, style)
        self.width, self.align = outer
        if cell[-1] is settings:
            add_paragraph(cell, "TableText", self.rtl)

    def table(self, element: Node, parent: Node) -> None:
        for caption in element.findall("caption"):
            if not is_unseen(caption):
                self.contents(caption, parent, "Caption")
        lines = [(line, line.xpath("th|td")) for line in element.xpath("tr|*/tr")]
        if not (shares := column_shares([cells for _, cells in lines])):
            return
        table, widths = self.start_table(parent, shares)
        for line, cells in lines:
            is_heading = line.getparent().tag == "thead"
            row, start = self.start_row(table, is_heading=is_heading), 0
            for cell in cells:
                end = start + int(cell.get("colspan", 1))
                style = "TableHeading" if is_heading else "TableText"
                self.cell(row, widths[start:end], [(cell, style)], middle=True)
                start = end
            if len(lines) <= SHORT_TABLE and line is not lines[-1][0]:
                keep_with_next(row)

    def definitions(self, element: Node, parent: Node) -> None:
        """Key figures side by side, or terms with their meanings."""
        if figures := element.findall("div"):
            table, widths = self.start_table(parent, [1] * min(len(figures), FIGURES_ACROSS))
            for start in range(0, len(figures), len(widths)):
                row = self.start_row(table)
                for place, width in enumerate(widths, start):
                    parts = figures[place] if place < len(figures) else []
                    styles = ["TableText", "KeyFigure", *["TableText"] * len(parts)]
                    self.cell(row, [width], list(zip(parts, styles, strict=False)))
        elif terms := element.findall("dt"):
            table, widths = self.start_table(parent, [1, 3])
            for term in terms:
                row = self.start_row(table)
                meanings = takewhile(lambda each: each.tag == "dd", term.itersiblings())
                self.cell(row, widths[:1], [(term, "TableText")])
                self.cell(row, widths[1:], [(each, "TableText") for each in meanings])


def column_shares(rows: Sequence[Sequence[Node]]) -> list[float]:
    """In letters. Each column gets its longest word, and the rest goes to those that would wrap."""
    least: dict[int, int] = defaultdict(int)
    most: dict[int, int] = defaultdict(int)
    for cells in rows:
        place = 0
        for cell in cells:
            span = int(cell.get("colspan", 1))
            text = "".join(text for text, _ in pieces(cell)) if span == 1 else ""
            word, line = (
                max(map(len, each), default=0) for each in (text.split(), text.split("\n"))
            )
            if "plot" in classes(cell):
                word, line = PLOT_LETTERS
            elif cell.get("scope") == "col":  # a heading is bold, and may wrap
                word = line = ceil(BOLD * word)
            for column in range(place, place + span):
                least[column] = max(least[column], min(word, LONGEST_WORD) + 2)
                most[column] = max(most[column], min(line, LETTERS_ACROSS) + 2, least[column])
            place += span
    spare = max(LETTERS_ACROSS - sum(least.values()), 0)
    given = min(spare / max(sum(most.values()) - sum(least.values()), 1), 1)
    return [least[column] + given * (most[column] - least[column]) for column in least]
