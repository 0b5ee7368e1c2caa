"""A tree's diagram as a figure, for the report and to download."""

import re
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

from django.template.loader import render_to_string

from elicitation.reports.drawing import INK, MAIN, MUTED, WIDE
from elicitation.reports.exhibits import Chart
from elicitation.reports.trees.diagrams import Box, Diagram

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.path import Path

_PIXELS_AN_INCH, _POINTS_AN_INCH = 96, 72
_MOST_INCHES = 4 * WIDE
_WASH, _BORDER = "#e3f1f1", "#93a3a7"


def diagram_chart(name: str, title: str, diagram: Callable[[], Diagram], note: str = "") -> Chart:
    description = "Boxes joined by lines. The tables give the same events and figures."
    return Chart(name, title, description, lambda figure: _draw(figure, diagram()), note=note)


def _draw(figure: "Figure", diagram: Diagram) -> None:
    """The figure takes the diagram's own shape, and the axes count in its pixels."""
    from matplotlib.patches import PathPatch

    inches = min(1 / _PIXELS_AN_INCH, _MOST_INCHES / max(diagram.width, diagram.height))
    points = inches * _POINTS_AN_INCH
    figure.set_layout_engine("none")
    figure.set_size_inches(diagram.width * inches, diagram.height * inches)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, diagram.width), ylim=(diagram.height, 0))
    axes.set_axis_off()
    if diagram.lines:
        axes.add_artist(PathPatch(_path("".join(diagram.lines)), fill=False, color=MUTED, linewidth=1.3 * points))
    for x, y, text in diagram.notes:
        axes.text(x, y, text, color=MUTED, size=10 * points)
    for box in diagram.boxes:
        _draw_box(axes, box, points)


def _draw_box(axes: "Axes", box: Box, points: float) -> None:
    from matplotlib.patches import FancyBboxPatch, PathPatch
    from matplotlib.transforms import Affine2D

    shape, middle = "round,pad=0,rounding_size=5", box.x + box.middle
    axes.add_artist(FancyBboxPatch((box.x, box.y), box.width, box.height, shape, fc="white", ec=_BORDER, lw=points))
    for y, line in box.lines:
        axes.text(middle, box.y + y, line, color=INK, size=11 * points, ha="center")
    axes.text(middle, box.y + box.footer[0], box.footer[1], color=MAIN, size=10 * points, ha="center")
    if box.symbol:
        symbol = _symbols()[box.symbol].transformed(Affine2D().translate(middle, box.y + box.height))
        dashes = "--" if box.symbol == "unbound" else "-"
        axes.add_artist(PathPatch(symbol, fc=_WASH, ec=MAIN, lw=1.4 * points, ls=dashes))
    if box.mark:
        axes.text(middle, box.y + box.height + 20, box.mark, size=10 * points, ha="center", weight="bold")


@cache
def _symbols() -> dict[str, "Path"]:
    """The very shapes that the pages use."""
    shapes = re.findall(r'id="symbol-(\w+)" d="([^"]+)"', render_to_string("trees/symbols.html"))
    return {name: _path(data) for name, data in shapes}


def _path(data: str) -> "Path":
    """SVG path data, in the absolute commands M, L, H, V, Q, C and Z."""
    from matplotlib.path import Path

    kinds = {"M": Path.MOVETO, "Q": Path.CURVE3, "C": Path.CURVE4, "Z": Path.CLOSEPOLY}
    corners, codes = [(0.0, 0.0)], [Path.MOVETO]
    for command, arguments in re.findall(r"([A-Z])([^A-Z]*)", data):
        numbers, (x, y) = [float(each) for each in re.findall(r"-?[\d.]+", arguments)], corners[-1]
        numbers = {"H": [*numbers, y], "V": [x, *numbers], "Z": [x, y]}.get(command, numbers)
        corners += zip(numbers[::2], numbers[1::2], strict=True)
        codes += [kinds.get(command, Path.LINETO)] * (len(numbers) // 2)
    return Path(corners, codes)
