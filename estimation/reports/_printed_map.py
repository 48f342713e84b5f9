"""The map for a report that stands alone. Shade, pattern and name tell all that colour does."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from django.utils.translation import get_language_bidi
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from estimation.reports import maps
from estimation.reports._charts import FONT, INK, WIDTH
from estimation.reports._disclosed import DisclosedArea
from estimation.reports.counts import VERDICTS
from estimation.reports.findings import percentage
from registry._holdings import areas_within, is_held
from registry.display import in_sentence, say
from registry.models import Area

# Fill and hatching. In grey they run from dark for the worst to white for no answer.
LOOKS = {
    "below": ("#a33f00", ""),
    "meets": ("#9fd0d3", ""),
    "unclear": ("#f3f6f6", "--"),
    "cannot_tell": ("#f3f0f8", "..."),
    "gaps": ("#fdf3dc", "xx"),
    "none": ("#ffffff", "//"),
}
MOST_NAMED, WORST_NAMED = 40, 10
TALLEST = 4.0  # inches, so that it fits under the summary


@dataclass(frozen=True)
class PrintedMap:
    drawing: maps.Drawing
    parts: Sequence[DisclosedArea]  # the least complete first
    target: float

    def verdict(self, part: DisclosedArea) -> str:
        return part.headline.verdict(self.target) if part.headline else "none"

    def picture(self, format: str) -> bytes:
        width, height = self.drawing.width, self.drawing.height
        figure = Figure((WIDTH, min(WIDTH * height / width, TALLEST) + 0.5), layout="constrained")
        axes = figure.add_subplot(xlim=(-4, width + 4), ylim=(height + 4, -4), aspect="equal")
        axes.set_axis_off()
        font = FontProperties(fname=FONT, size=8)
        for place, part in enumerate(self.parts):
            if not (rings := _rings(self.drawing.paths[part.area_id])):
                continue
            axes.add_artist(PathPatch(_shape(rings), **_look(self.verdict(part))))
            if len(self.parts) <= MOST_NAMED or place < WORST_NAMED:
                box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0}
                x, y = _centre(max(rings, key=lambda ring: abs(_area(ring))))
                place_as: dict = {"ha": "center", "va": "center", "parse_math": False, "bbox": box}
                axes.text(x, y, _label(part), fontproperties=font, color=INK, **place_as)
        shown = {"below", "meets", *map(self.verdict, self.parts)}
        keys = [Patch(label=say(VERDICTS[v]), **_look(v)) for v in LOOKS if v in shown]
        figure.legend(
            handles=keys[::-1] if get_language_bidi() else keys,
            loc="outside lower center",
            ncols=len(keys),
            prop=FontProperties(fname=FONT, size=9),
            frameon=False,
            handleheight=1.6,
            markerfirst=not get_language_bidi(),
        )
        figure.savefig(output := io.BytesIO(), format=format, dpi=180)
        return output.getvalue()


def printed_map(top: Area, parts: Sequence[DisclosedArea], target: float) -> PrintedMap | None:
    keys = {part.area_id for part in parts}
    if is_held():
        drawing = maps.draw(
            {a.pk: a.boundary for a in areas_within(top) if a.pk in keys and a.boundary}
        )
    else:
        drawing = maps.drawing_of(keys)
    if drawing is None:
        return None
    return PrintedMap(drawing, [part for part in parts if part.area_id in drawing.paths], target)


def _label(part: DisclosedArea) -> str:
    """With its figure, since every area of a map may have the same verdict."""
    share = in_sentence(percentage(part.headline)) if part.completeness and part.headline else ""
    return f"{part.name[:30]}\n{share}".strip()


def _look(verdict: str) -> dict:
    fill, hatch = LOOKS[verdict]
    return {
        "facecolor": fill,
        "hatch": hatch,
        "edgecolor": INK,
        "linewidth": 0.5,
        "hatchcolor": "#6b7b80",
    }


def _rings(outline: str) -> list[np.ndarray]:
    """The points of a path that `maps.outline` wrote."""
    steps = (np.array(re.findall(r"-?\d+", ring), int) for ring in outline.split("z") if ring)
    return [each.reshape(-1, 2).cumsum(axis=0) for each in steps]


def _shape(rings: list[np.ndarray]) -> Path:
    """A hole is left unfilled only if it runs against the ring around it."""
    turned = []
    for ring in rings:
        around = sum(Path(other).contains_point(ring[0]) for other in rings if other is not ring)
        ring = ring if (_area(ring) > 0) == (around % 2 == 0) else ring[::-1]
        turned.append(Path(np.vstack([ring, ring[:1]]), closed=True))
    return Path.make_compound_path(*turned)


def _crosses(ring: np.ndarray) -> np.ndarray:
    following = np.roll(ring, -1, axis=0)
    return ring[:, 0] * following[:, 1] - following[:, 0] * ring[:, 1]


def _area(ring: np.ndarray) -> float:
    return float(_crosses(ring).sum() / 2)


def _centre(ring: np.ndarray) -> np.ndarray:
    if not _area(ring):
        return ring.mean(axis=0)
    return _crosses(ring) @ (ring + np.roll(ring, -1, axis=0)) / (6 * _area(ring))
