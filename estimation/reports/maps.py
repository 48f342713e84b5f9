"""GeoJSON boundaries as the paths of one SVG picture."""

import hashlib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.core.cache import cache
from django.db.models import Max

from registry.models import Area, Upload

SIZE = 700  # the longer side, in whole SVG units: finer detail is dropped


@dataclass(frozen=True)
class Drawing:
    width: int
    height: int
    paths: dict[int, str]  # by area


def drawing_of(areas: Collection[int]) -> Drawing | None:
    """A country's boundaries take a second to read, so the drawing is kept until they change."""
    bounded = Area.objects.filter(pk__in=areas, boundary__isnull=False).order_by("pk")
    changed = Upload.objects.filter(kind=Upload.Kind.BOUNDARIES).aggregate(Max("effective_at"))
    state = repr((list(bounded.values_list("pk", "code")), changed))
    return cache.get_or_set(
        f"map:{hashlib.sha256(state.encode()).hexdigest()}",
        lambda: draw({pk: shape for pk, shape in bounded.values_list("pk", "boundary") if shape}),
        timeout=None,
    )


def draw(boundaries: Mapping[int, Mapping[str, Any]]) -> Drawing | None:
    shapes = {area: found for area, shape in boundaries.items() if (found := list(rings(shape)))}
    if not shapes:
        return None
    all_rings = [ring for shape in shapes.values() for ring in shape]
    project(all_rings)
    points = np.concatenate(all_rings)
    corner, extent = points.min(axis=0), np.ptp(points, axis=0)
    if not extent.all():
        return None
    scale = SIZE / extent.max()
    paths = {
        area: "".join(outline((ring - corner) * scale) for ring in shape)
        for area, shape in shapes.items()
    }
    width, height = np.ceil(extent * scale).astype(int).tolist()
    return Drawing(width, height, paths)


def rings(geometry: Mapping[str, Any]) -> Iterator[np.ndarray]:
    kind, coordinates = geometry.get("type"), geometry.get("coordinates", [])
    for part in geometry.get("geometries", []):
        yield from rings(part)
    for polygon in {"Polygon": [coordinates], "MultiPolygon": coordinates}.get(str(kind), []):
        for ring in polygon:
            if len(ring) >= 3:
                yield np.array([point[:2] for point in ring], dtype=float)


def project(all_rings: list[np.ndarray]) -> None:
    """In place: north up, and east-west distances true at the middle latitude."""
    longitude, latitude = np.concatenate(all_rings).T
    in_degrees = np.abs(latitude).max() <= 90
    crosses_date_line = in_degrees and np.ptp(longitude % 360) < np.ptp(longitude) - 1
    shrink = np.cos(np.radians((latitude.min() + latitude.max()) / 2)) if in_degrees else 1
    for ring in all_rings:
        if crosses_date_line:
            ring[:, 0] %= 360
        ring *= (shrink, -1)


def outline(ring: np.ndarray) -> str:
    points = np.rint(ring).astype(int)
    steps = np.diff(points, axis=0)
    steps = steps[steps.any(axis=1)]
    if not len(steps):
        return ""
    return f"M{points[0, 0]} {points[0, 1]}l{' '.join(map(str, steps.ravel().tolist()))}z"
