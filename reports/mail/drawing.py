"""A picture as plain shapes, from which the desk's SVG and the mail's PNG are both made.

Places are in inches from the lower left corner. Widths and sizes are in points.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Literal

from reports.mail.letter import one_line

Point = tuple[float, float]
Side = Literal["left", "center", "right"]

POINTS_PER_INCH = 72
_ANCHORS = {"left": "start", "center": "middle", "right": "end"}
_FONTS = "DejaVu Sans,Verdana,sans-serif"  # the labels are spaced for the first


@dataclass(frozen=True)
class Pen:
    colour: str
    width: float
    dashes: tuple[float, ...] = ()  # in widths
    opacity: float = 1


@dataclass(frozen=True)
class Area:
    points: Sequence[Point]
    colour: str
    opacity: float = 1


@dataclass(frozen=True)
class Polyline:
    points: Sequence[Point]
    pen: Pen


@dataclass(frozen=True)
class Dot:
    at: Point
    colour: str
    size: float
    is_ringed: bool = False  # in white


@dataclass(frozen=True)
class Label:
    at: Point  # on its baseline
    text: str
    colour: str
    size: float
    side: Side
    is_bold: bool


Shape = Area | Polyline | Label | Dot


@dataclass(frozen=True)
class Drawing:
    width: float
    height: float
    shapes: list[Shape] = field(default_factory=list)

    def back_to_front(self) -> list[Shape]:
        return sorted(
            self.shapes, key=lambda shape: (Area, Polyline, Label, Dot).index(type(shape))
        )


def as_svg(drawing: Drawing) -> str:
    width, height = drawing.width * POINTS_PER_INCH, drawing.height * POINTS_PER_INCH
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.1f} {height:.1f}" '
        f'font-family="{_FONTS}" stroke-linejoin="round">'
        f'<rect width="100%" height="100%" fill="#fff"/>{"".join(_elements(drawing))}</svg>'
    )


def _elements(drawing: Drawing) -> Iterator[str]:
    def placed(point: Point) -> Point:
        return point[0] * POINTS_PER_INCH, (drawing.height - point[1]) * POINTS_PER_INCH

    def path(points: Sequence[Point]) -> str:
        """A point that is not a number breaks it."""
        steps, step = [], "M"
        for x, y in map(placed, points):
            if math.isfinite(y):
                steps.append(f"{step}{x:.1f} {y:.1f}")
            step = "L" if math.isfinite(y) else "M"
        return "".join(steps)

    for shape in drawing.back_to_front():
        match shape:
            case Area(points, colour, opacity):
                yield f'<path d="{path(points)}Z" fill="{colour}" opacity="{opacity}"/>'
            case Polyline(points, pen):
                dashes = " ".join(f"{dash * pen.width:.1f}" for dash in pen.dashes) or "none"
                yield (
                    f'<path d="{path(points)}" fill="none" stroke="{pen.colour}" '
                    f'stroke-width="{pen.width}" stroke-dasharray="{dashes}" '
                    f'opacity="{pen.opacity}"/>'
                )
            case Dot(at, colour, size, is_ringed):
                (x, y), ring = placed(at), "#fff" if is_ringed else colour
                yield (
                    f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{size / 2}" fill="{colour}" '
                    f'stroke="{ring}"/>'
                )
            case Label(at, text, colour, size, side, is_bold):
                (x, y), weight = placed(at), "bold" if is_bold else "normal"
                yield (
                    f'<text x="{x:.1f}" y="{y:.1f}" fill="{colour}" font-size="{size}" '
                    f'font-weight="{weight}" text-anchor="{_ANCHORS[side]}">'
                    f"{escape(one_line(text))}</text>"
                )
