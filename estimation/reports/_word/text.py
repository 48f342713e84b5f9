"""Runs of text. Word does not find a run's direction by itself, and draws isolates as boxes."""

import re
from collections.abc import Iterator
from itertools import islice, takewhile
from typing import Any

from docx.oxml.ns import qn
from lxml import etree

Node = Any  # an element of the page, or of the Word file

OPENING = 3  # paragraphs, with the heading

_RTL = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
_LTR = "0-9A-Za-z\u00c0-\u058f\u0900-\u1fff\u3000-\ud7ff"
# The stretches that run against the paragraph, by whether that is right to left.
_AGAINST = {
    True: re.compile(f"(\u2066.*?\u2069|\u200e[^ ]+|[{_LTR}](?:[^{_RTL}\u2069]*[{_LTR}%])?)"),
    False: re.compile(f"([{_RTL}](?:[^{_LTR}]*[{_RTL}])?)"),
}
_ISOLATES = re.compile("[\u2066-\u2069]")
_MARKS = {True: "\u200f", False: "\u200e"}


def add(parent: Node, tag: str, **attributes: object) -> Node:
    values = {qn(f"w:{name}"): str(value) for name, value in attributes.items()}
    return etree.SubElement(parent, qn(f"w:{tag}"), values)


def add_paragraph(parent: Node, style: str, rtl: bool, *, align: str = "") -> Node:
    """In a right-to-left paragraph, Word's "left" and "right" mean the start and the end."""
    paragraph = add(parent, "p")
    settings = add(paragraph, "pPr")
    add(settings, "pStyle", val=style)
    if rtl:
        add(settings, "bidi")
    if align:
        add(settings, "jc", val=align)
    return paragraph


def keep_with_next(block: Node) -> None:
    for style in block.iter(qn("w:pStyle")):
        if style.getparent().find(qn("w:keepNext")) is None:
            style.addnext(add(style.getparent(), "keepNext"))


def keep_with_heading(parent: Node) -> None:
    """A heading and its few opening lines go to the page of the table that is about to follow."""
    last = list(takewhile(lambda each: each.tag == qn("w:p"), islice(reversed(parent), OPENING)))
    for place, paragraph in enumerate(last):
        if next(paragraph.iter(qn("w:pStyle"))).get(qn("w:val")).startswith("Heading"):
            for opening in last[:place]:
                keep_with_next(opening)


def add_text(paragraph: Node, text: str, rtl: bool, style: str = "") -> None:
    for piece, is_rtl in _by_direction(text, rtl):
        run = add(paragraph, "r")
        settings = add(run, "rPr")
        if style:
            add(settings, "rStyle", val=style)
        if is_rtl:
            add(settings, "rtl")
        written = add(run, "t")
        written.text = piece
        written.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")


def _by_direction(text: str, rtl: bool) -> Iterator[tuple[str, bool]]:
    for place, piece in enumerate(_AGAINST[rtl].split(text)):
        if piece.startswith("\u2066"):
            piece = _MARKS[False] + piece
        elif place and not place % 2 and piece.strip():
            piece = _MARKS[rtl] + piece  # or a number that follows would join the name before it
        if piece := _ISOLATES.sub("", piece):
            yield piece, rtl != bool(place % 2)


def mark_field(paragraph: Node, part: str, code: str = "") -> None:
    """`part` is "begin", with the field's code, or "end". What it now shows lies between."""
    add(add(paragraph, "r"), "fldChar", fldCharType=part)
    if code:
        add(add(paragraph, "r"), "instrText").text = code
        add(add(paragraph, "r"), "fldChar", fldCharType="separate")


def for_word_alone(paragraph: Node) -> Node:
    """A place for runs that only a reader of Word 2013's markup takes (ECMA-376, part 3)."""
    names = {
        "mc": "http://schemas.openxmlformats.org/markup-compatibility/2006",
        "w15": "http://schemas.microsoft.com/office/word/2012/wordml",
    }
    either = etree.SubElement(paragraph, f"{{{names['mc']}}}AlternateContent", nsmap=names)
    choice = etree.SubElement(either, f"{{{names['mc']}}}Choice", Requires="w15")
    etree.SubElement(either, f"{{{names['mc']}}}Fallback")
    return choice
