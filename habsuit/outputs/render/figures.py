"""One look for every figure, and figures as files."""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.image import imread, imsave
from matplotlib.layout_engine import ConstrainedLayoutEngine

from habsuit.outputs.render.palette import COLOURS, SERIES

WIDTH_IN = 7.0
DPI = 180
_LARGEST_PNG = 700_000  # bytes; maps and charts with no backdrop are smaller
_STYLE: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 8.5,
    "text.color": COLOURS["ink"],
    "text.usetex": False,
    "figure.facecolor": "white",
    "axes.facecolor": "white",
    "axes.titlesize": 9,
    "axes.labelcolor": COLOURS["ink"],
    "axes.edgecolor": COLOURS["muted"],
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.prop_cycle": f"cycler(color={list(SERIES)})",
    "grid.color": COLOURS["rule"],
    "grid.linewidth": 0.5,
    "xtick.color": COLOURS["ink"],
    "ytick.color": COLOURS["ink"],
    "legend.frameon": False,
    "legend.fontsize": 8,
    "savefig.bbox": None,
}


def font_file(variant: str = "") -> str:
    """DejaVu Sans, which comes with matplotlib and has most of the world's letters."""
    return str(Path(mpl.get_data_path(), "fonts", "ttf", f"DejaVuSans{variant}.ttf"))


@contextmanager
def _styled() -> Iterator[None]:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # it is drawn as a box
        yield


def finished(draw: Callable[[], Figure], *, simulated: bool = False) -> Figure:
    """A figure in the reports' style, which Jupyter shows whether or not pyplot is loaded."""
    with _styled():
        figure = draw()
        if simulated:
            _stamp(figure)
    vars(figure)["_repr_png_"] = partial(as_png, figure, 120)
    return figure


def as_png(figure: Figure, dpi: int = DPI) -> bytes:
    file = io.BytesIO()
    with _styled():
        figure.savefig(file, format="png", dpi=dpi, pil_kwargs={"compress_level": 3})
    return file.getvalue()


def compact(png: bytes) -> bytes:
    """The picture as it is, or as JPEG if a photograph in it would make a PDF too large to send."""
    if len(png) < _LARGEST_PNG:
        return png
    pixels, file = imread(io.BytesIO(png)), io.BytesIO()
    imsave(file, pixels, format="jpeg", pil_kwargs={"quality": 88, "subsampling": 0})
    return file.getvalue()


def _stamp(figure: Figure) -> None:
    """Say that the data are simulated, in a strip that figures of fixed layout leave free."""
    strip = 0.15 / figure.get_figheight()
    if isinstance(engine := figure.get_layout_engine(), ConstrainedLayoutEngine):
        engine.set(rect=(0, strip, 1, 1 - strip))
    figure.text(0.995, strip / 5, "Simulated data", ha="right", size=7, color=COLOURS["muted"])
