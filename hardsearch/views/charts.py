"""What the charts of all pages share: their style, and their form as SVG to set inside HTML."""

import io
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib.style
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from hardsearch.views.scene import GREY, RULE

STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "hardsearch",
    "text.parse_math": False,
    "font.size": 8.5,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": RULE,
    "grid.linewidth": 0.4,
    "legend.frameon": False,
}
UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}  # a file's metadata, by format


def plain_log_ticks(axes: Axes) -> None:
    axes.xaxis.set_major_locator(LogLocator(numticks=5))
    axes.xaxis.set_major_formatter(
        lambda value, _: f"{value:,.10g}" if value < 1e4 else f"1e{math.log10(value):.0f}"
    )
    axes.xaxis.set_minor_locator(NullLocator())


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser sets the text, in its own fonts
        yield


def inline(figure: Figure) -> Markup:
    """Matplotlib escapes the text in its SVG."""
    file = io.StringIO()
    figure.savefig(file, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"]))
    svg = file.getvalue()
    return Markup(svg[svg.index("<svg") :].replace(' target="_blank"', ""))
