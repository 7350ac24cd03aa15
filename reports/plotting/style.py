"""What all plots share: axes, curves and masks."""

import io
import math
from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, FixedLocator, MaxNLocator, NullLocator

from ...base.arrays import Floats
from ...optimise.tolerance.envelope import Envelope
from ...spec.measures.bands import Span
from ...spec.requirements.requirement import Requirement
from ..drawing.colours import BUILT, GRID, INK, LIMIT, PREDICTED

Bound = tuple[Requirement, float, bool]  # the level, and whether all above it is forbidden

_LEAST_LOG_DECADES = 0.8
_NARROW_DECADES = 0.05  # under this, a tick's label has so many digits that fewer fit
_MOST_TICKED_DECADES = 7
_LEGEND_CHARACTERS = 98  # that fit across a figure
_HANDLE_CHARACTERS = 7
_LEGEND_ROWS = 2  # that fit under a plot
_ROW_INCHES = 0.2
_LAYERS = {PREDICTED: 1.9, BUILT: 2.1}  # under and over the other lines, which Matplotlib draws at 2


class Plot(Axes):
    """Axes that remember all that they were given, in view or not, so that a page can draw other views of it.

    One that `is_still` is only ever a picture.
    """

    def __init__(self, figure: Figure, box: tuple[float, float, float, float]) -> None:
        super().__init__(figure, box)
        self.whole_curves: dict[Line2D, tuple[Floats, Floats]] = {}
        self.bounds: list[Bound] = []
        self.limit_lines: list[Line2D] = []
        self.envelope: Envelope | None = None
        self.is_still = False


def new_axes(title: str, label: str, left: float = 0.125, figure: Figure | None = None) -> Plot:
    """A plot, in a new figure unless one is given. Its margins are fixed: laying out takes longer than drawing."""
    figure = figure or Figure(figsize=(6.4, 3.9))
    axes = Plot(figure, (left, 0.185, 0.96 - left, 0.73))
    figure.add_axes(axes)
    set_title(axes, title)
    axes.set_ylabel(label, color=INK)
    axes.yaxis.set_label_coords((0.033 - left) / (0.96 - left), 0.5)
    axes.grid(color=GRID, linewidth=0.7)
    axes.set_axisbelow(True)
    axes.tick_params(labelsize=9, colors=INK, length=0)
    axes.ticklabel_format(useOffset=False)
    for spine in axes.spines.values():
        spine.set_color("#aab2bd")
    return axes


def as_text(words: str) -> str:
    """Words that may hold a user's name, so that Matplotlib will not take them for a formula."""
    return words.replace("$", r"\$")


def set_title(axes: Axes, title: str) -> None:
    """The plot's heading."""
    axes.set_title(title, loc="left", fontsize=11, fontweight="bold", color=INK, y=1.0)


def over_frequency(title: str, label: str, span: Span, linear: bool = False, figure: Figure | None = None) -> Plot:
    """A plot over a span: logarithmic, unless that is narrow."""
    axes = new_axes(title, label, figure=figure)
    decades = np.log10(span.high / span.low)
    if linear or decades < _LEAST_LOG_DECADES:
        axes.xaxis.set_major_locator(MaxNLocator(5 if decades < _NARROW_DECADES else 6, steps=[1, 2, 2.5, 5, 10]))
    else:
        axes.set_xscale("log")
        stride = 1 + decades // _MOST_TICKED_DECADES
        powers = 10.0 ** np.arange(np.floor(np.log10(span.low)), np.log10(span.high) + 1, stride)
        ticks = np.outer(powers, _marks(decades)).ravel()
        axes.xaxis.set_major_locator(FixedLocator(list(ticks[(ticks >= span.low) & (ticks <= span.high)])))
        axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(EngFormatter("Hz"))
    axes.set_xlim(span.low, span.high)
    return axes


def _marks(decades: float) -> list[int]:
    """Where each decade has ticks: as many as leave room for their labels."""
    if decades < 2.4:
        return [1, 2, 5]
    return [1, 3] if decades < 3.6 else [1]


def curve(
    axes: Plot,
    frequency_hz: Floats,
    values: Floats,
    label: str,
    color: str,
    width: float = 1.3,
    *,
    dashed: bool = False,
    longest_step: float | None = None,
) -> Floats:
    """Draw what of a curve is in view, with no line across a step that is too long; returns the values in view."""
    low, high = axes.get_xlim()
    first = max(np.searchsorted(frequency_hz, low) - 1, 0)
    last = np.searchsorted(frequency_hz, high)
    x = frequency_hz[first : last + 1]
    y = values[first : last + 1]
    if longest_step:
        jumps = np.flatnonzero(abs(np.diff(y)) > longest_step) + 1
        x = np.insert(x, jumps, x[jumps])
        y = np.insert(y, jumps, np.nan)
    (line,) = axes.plot(x, y, "--" if dashed else "-", color=color, linewidth=width, label=label)
    line.set_zorder(_LAYERS.get(color, line.get_zorder()))
    axes.whole_curves[line] = (frequency_hz, values)
    return values[(frequency_hz >= low) & (frequency_hz <= high)]


def forbid(axes: Plot, bounds: Iterable[Bound]) -> None:
    """Shade what each requirement forbids: all above, or else all below, a level. Call it once the view is set."""
    bottom, top = axes.get_ylim()
    left, right = axes.get_xlim()
    label = "limits"
    for requirement, level, above in bounds:
        axes.bounds.append((requirement, level, above))
        span = requirement.span
        ends = [left if span.open_low else max(span.low, left), right if span.open_high else min(span.high, right)]
        is_in_view = level < top if above else level > bottom
        if ends[0] <= ends[1] and is_in_view:
            axes.fill_between(ends, level, top if above else bottom, color=LIMIT, alpha=0.1, linewidth=0)
            arrow = "v" if above else "^"
            marker = arrow if span.low == span.high else ""
            axes.limit_lines += axes.plot(ends, [level, level], color=LIMIT, linewidth=1, marker=marker, label=label)
            label = "_"
    axes.set_ylim(bottom, top)


def finished(axes: Axes, columns: int = 5) -> Figure:
    """The figure, with its legend under the plot, where it covers nothing."""
    figure = axes.get_figure()
    assert isinstance(figure, Figure)
    handles, labels = axes.get_legend_handles_labels()
    if handles:
        columns = min(len(labels), columns)
        while columns > 1 and _legend_width(labels, columns) > _LEGEND_CHARACTERS:
            columns -= 1
        _make_room(figure, math.ceil(len(labels) / columns) - _LEGEND_ROWS)
        figure.legend(
            handles,
            labels,
            loc="lower center",
            ncols=columns,
            frameon=False,
            fontsize=9,
            columnspacing=1.2,
            borderaxespad=0.2,
        )
    return figure


def _legend_width(labels: Sequence[str], columns: int) -> int:
    """In characters. A legend fills its columns in turn."""
    return sum(max(map(len, column)) + _HANDLE_CHARACTERS for column in np.array_split(np.array(labels), columns))


def _make_room(figure: Figure, rows: int) -> None:
    """Make the figure taller at the bottom, for so many more rows of legend."""
    if rows <= 0:
        return
    before = figure.get_figheight()
    after = before + rows * _ROW_INCHES
    figure.set_figheight(after)
    for axes in figure.axes:
        left, bottom, width, height = axes.get_position().bounds
        axes.set_position((left, 1 - (1 - bottom) * before / after, width, height * before / after))


def png(figure: Figure) -> bytes:
    """The figure as a PNG."""
    stream = io.BytesIO()
    figure.savefig(
        stream, format="png", dpi=140, facecolor="white", metadata={"Software": None}, pil_kwargs={"compress_level": 3}
    )
    return stream.getvalue()
