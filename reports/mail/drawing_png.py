"""A drawing as a small PNG, since mail clients show no SVG."""

import io
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.text import Text
from PIL import Image

from reports.mail.drawing import Area, Dot, Drawing, Label, Polyline, Shape

_COLOURS = 40


def as_png(drawing: Drawing, dpi: int = 180) -> bytes:
    figure = Figure(figsize=(drawing.width, drawing.height), dpi=dpi, facecolor="white")
    for artist in map(_artist, drawing.back_to_front()):
        artist.set_transform(figure.dpi_scale_trans)
        artist.set_zorder(1)
        figure.add_artist(artist)
    canvas: Any = FigureCanvasAgg(figure)
    canvas.draw()
    return _small_png(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))


def _artist(shape: Shape) -> Artist:
    match shape:
        case Area(points, colour, opacity):
            return Polygon(points, facecolor=colour, alpha=opacity, lw=0)
        case Polyline(points, pen):
            xs, ys = np.reshape(points, (-1, 2)).T
            line = Line2D(xs, ys, lw=pen.width, color=pen.colour, solid_capstyle="butt")
            line.set(alpha=pen.opacity, linestyle=(0, pen.dashes) if pen.dashes else "solid")
            return line
        case Dot((x, y), colour, size, is_ringed):
            ring = "white" if is_ringed else colour
            return Line2D([x], [y], marker="o", color=colour, ms=size, mec=ring)
        case Label((x, y), text, colour, size, side, is_bold):
            weight = "bold" if is_bold else "normal"
            return Text(
                x, y, text, color=colour, size=size, ha=side, weight=weight, parse_math=False
            )
    raise AssertionError(shape)


def _small_png(picture: Image.Image) -> bytes:
    """A palette makes it a third of the size. Averaging greys the white, so that is put back."""
    indexed = picture.quantize(_COLOURS, Image.Quantize.FASTOCTREE)
    palette = np.array(indexed.getpalette()).reshape(-1, 3)
    palette[palette.min(axis=1) >= 250] = 255
    indexed.putpalette(palette.ravel().tolist())
    png = io.BytesIO()
    indexed.save(png, "PNG")
    return png.getvalue()
