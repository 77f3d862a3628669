"""Charts that travel inside the page."""

import base64
import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from reports.page import palette

_NARROW_IN = 5.0
_STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "text.color": palette.INK,
    "text.parse_math": False,  # a dollar sign in a user's name is a dollar sign
    "axes.prop_cycle": cycler(color=palette.SERIES),
    "axes.edgecolor": palette.GREY,
    "axes.labelcolor": palette.MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "grid.color": palette.RULE,
    "grid.linewidth": 0.6,
    "xtick.color": palette.MUTED,
    "ytick.color": palette.MUTED,
    "legend.frameon": False,
    "lines.linewidth": 1.6,
}


@contextmanager
def chart(width_in: float = 8.4, height_in: float = 3.4) -> Iterator[Figure]:
    """A figure in the house style. Draw on it, and call `data_uri`, inside the block."""
    with matplotlib.rc_context(_STYLE):
        yield Figure(figsize=(width_in, height_in), layout="constrained")


class ChartUri(str):
    """The picture for an `img` tag. It carries a second drawing, whose text a phone can show."""

    narrow: str


def data_uri(figure: Figure) -> ChartUri:
    """PNGs that are sharp on dense screens. The same figure gives the same bytes."""
    uri = ChartUri(_png_uri(figure, dpi=180))
    width_in, height_in = figure.get_size_inches()
    figure.set_size_inches(min(width_in, _NARROW_IN), height_in)
    uri.narrow = _png_uri(figure, dpi=140, is_fitted=True)
    figure.set_size_inches(width_in, height_in)
    return uri


def _png_uri(figure: Figure, dpi: int, *, is_fitted: bool = False) -> str:
    """If it `is_fitted`, a long title or legend widens the picture, and is not cut."""
    figure.set_dpi(dpi)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)  # or saving would draw it once more, only to lay it out
    box = figure.get_tightbbox().padded(0.1) if is_fitted else None
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=dpi, bbox_inches=box, metadata={"Software": None})
    figure.set_layout_engine(engine)
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode("ascii")
