"""The page's small SVG bars as PNG. They hold lines, circles and rectangles, in percent."""

import io

from PIL import Image, ImageDraw, ImageOps

from estimation.reports._word.text import Node

# As in figures.css.
COLOURS = {
    **dict.fromkeys(("registered", "meets"), "#0b6e75"),
    **dict.fromkeys(("missed", "below"), "#c2510a"),
    "recovered": "#6fb3b8",
    "known": "#eeb168",
    "gaps": "#9a6700",
    "track": "#d9e1e3",
    "target": "#1b2a30",
}
PLAIN = "#52646b"
PIXELS_A_MM = 10


def colour_of(*elements: Node, usual: str = PLAIN) -> str:
    classes = (name for each in elements for name in each.get("class", "").split())
    return next((COLOURS[name] for name in classes if name in COLOURS), usual)


def sketch(svg: Node, width_mm: float, height_mm: float, rtl: bool) -> bytes:
    size = round(width_mm * PIXELS_A_MM), round(height_mm * PIXELS_A_MM)
    image = Image.new("RGB", size, "white")
    pen, height = ImageDraw.Draw(image), size[1]
    is_scale = svg.find("rect") is None
    margin = height / 3 * is_scale

    def across(shape: Node, name: str) -> float:
        return margin + float(shape.get(name, "0").rstrip("%")) / 100 * (size[0] - 2 * margin)

    for shape in svg:
        if shape.tag == "rect" and across(shape, "width") >= 1:
            start = across(shape, "x")
            fill = colour_of(shape, *svg.iterancestors("tr"), usual=COLOURS["registered"])
            pen.rectangle((start, 0, start + across(shape, "width") - 1, height), fill)
        elif shape.tag == "circle":
            pen.circle((across(shape, "cx"), height / 2), height / 4, colour_of(shape, svg))
        elif shape.tag == "line" and shape.get("y1") != shape.get("y2"):
            for top in range(0, height, 10):
                pen.line(
                    (across(shape, "x1"), top, across(shape, "x1"), top + 5), COLOURS["target"], 2
                )
        elif shape.tag == "line":
            ends = across(shape, "x1"), height / 2, across(shape, "x2"), height / 2
            pen.line(ends, colour_of(shape, svg), 2 if shape.get("class") == "track" else 6)
    # A bar grows from where reading starts, and a number line always from the left.
    (ImageOps.mirror(image) if rtl and not is_scale else image).save(file := io.BytesIO(), "png")
    return file.getvalue()


def swatch(colour: str) -> bytes:
    Image.new("RGB", (8, 8), colour).save(file := io.BytesIO(), "png")
    return file.getvalue()
