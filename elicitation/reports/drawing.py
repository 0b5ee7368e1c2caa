"""One style for every figure, and its rendering."""

import textwrap
import threading
import warnings
from collections.abc import Sequence
from io import BytesIO
from typing import TYPE_CHECKING, Any

from elicitation.reports.exhibits import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

WIDE, NARROW = 8.0, 3.7  # inches
FORMATS = {"svg": "image/svg+xml", "png": "image/png"}
INK, MUTED, FAINT = "#1d2b30", "#55666c", "#dde5e6"
# The site's teal, then colours from Okabe and Ito's set, which stay distinct under colour blindness.
PALETTE = ["#0b6b6f", "#e69f00", "#56b4e9", "#d55e00", "#cc79a7", "#0072b2", "#999999"]
MAIN, ACCENT, WARNING = PALETTE[0], PALETTE[1], PALETTE[3]

_STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.size": 9.5,
    "grid.color": FAINT,
    "legend.frameon": False,
    "svg.hashsalt": "castalia",
    "text.color": INK,
    "text.parse_math": False,  # users' dollar signs are text
    "xtick.color": MUTED,
    "xtick.labelcolor": INK,
    "ytick.color": MUTED,
    "ytick.labelcolor": INK,
}
# Matplotlib's style is global to the process.
_drawing = threading.Lock()


def render(chart: Chart, file_format: str = "svg", *, narrow: bool = False) -> bytes:
    import matplotlib
    from matplotlib.figure import Figure
    from matplotlib.rcsetup import cycler

    image = BytesIO()
    with _drawing, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        matplotlib.rcParams["axes.prop_cycle"] = cycler(color=PALETTE)
        if file_format == "svg":
            # Left as text, labels are drawn by the reader's own fonts, in any script.
            matplotlib.rcParams["svg.fonttype"] = "none"
        figure = Figure(figsize=(NARROW if narrow else WIDE, chart.height), layout="constrained")
        chart.draw(figure)
        figure.savefig(image, format=file_format, dpi=200, metadata={"Date": None} if file_format == "svg" else None)
    return image.getvalue()


def is_narrow(figure: "Figure") -> bool:
    return figure.get_figwidth() < WIDE


def label(text: str, width: int = 30, lines: int = 2) -> str:
    """Users' text, fit for a figure: wrapped, cut short, and free of characters that XML forbids."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    return textwrap.fill(printable, width, max_lines=lines, placeholder="…")


def name_rows(axes: Any, names: Sequence[str], *, one_line: bool = False) -> None:
    """Label the rows at heights 0, 1, 2 and so on, with the first at the top."""
    width = 20 if is_narrow(axes.figure) else 44
    axes.set_yticks(range(len(names)), [label(name, 16, 1) if one_line else label(name, width) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)


def log_scale(axis: Any) -> None:
    """Make `axes.xaxis` or `axes.yaxis` logarithmic. The usual labels need maths parsing, which is off."""
    from matplotlib.ticker import FuncFormatter, NullFormatter

    from elicitation.reports.numbers import number

    getattr(axis.axes, f"set_{axis.axis_name}scale")("log")
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(float(value), 1).removeprefix("1\u202f×\u202f")))
    axis.set_minor_formatter(NullFormatter())
