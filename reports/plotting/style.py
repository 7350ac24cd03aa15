"""What all plots share: colours that colour-blind readers can tell apart, axes, and masks."""

import io
from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FixedLocator, MaxNLocator, NullLocator

from ...base.arrays import Floats
from ...spec.requirements.bands import Span
from ...spec.requirements.requirement import Requirement

INK = "#1d2530"
GRID = "#dfe3e8"
PREDICTED = "#f0b45a"
SIMULATED = "#0b62a4"
BUILT = "#00875f"
LIMIT = "#c0392b"


def new_axes(title: str, label: str, left: float = 0.125, figure: Figure | None = None) -> Axes:
    """A plot, in a new figure unless one is given. Its margins are fixed: laying out takes longer than drawing."""
    axes = (figure or Figure(figsize=(6.4, 3.9))).add_axes((left, 0.185, 0.96 - left, 0.73))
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


def set_title(axes: Axes, title: str) -> None:
    """The plot's heading."""
    axes.set_title(title, loc="left", fontsize=11, fontweight="bold", color=INK, y=1.0)


def over_frequency(title: str, label: str, span: Span, linear: bool = False, figure: Figure | None = None) -> Axes:
    """A plot over a span: logarithmic, unless that is narrow."""
    axes = new_axes(title, label, figure=figure)
    decades = np.log10(span.high / span.low)
    if linear or decades < 0.8:
        axes.xaxis.set_major_locator(MaxNLocator(5 if decades < 0.05 else 6, steps=[1, 2, 2.5, 5, 10]))
    else:
        axes.set_xscale("log")
        powers = 10.0 ** np.arange(np.floor(np.log10(span.low)), np.log10(span.high) + 1, 1 + decades // 7)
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
    axes: Axes, frequency_hz: Floats, values: Floats, label: str, color: str, width: float = 1.3, dashed: bool = False
) -> Floats:
    """Draw what of a curve is in view; returns those values."""
    low, high = axes.get_xlim()
    view = slice(max(np.searchsorted(frequency_hz, low) - 1, 0), np.searchsorted(frequency_hz, high) + 1)
    axes.plot(frequency_hz[view], values[view], "--" if dashed else "-", color=color, linewidth=width, label=label)
    return values[(frequency_hz >= low) & (frequency_hz <= high)]


def forbid(axes: Axes, bounds: Iterable[tuple[Requirement, float, bool]]) -> None:
    """Shade what each requirement forbids: all above, or else all below, a level. Call it once the view is set."""
    bottom, top = axes.get_ylim()
    left, right = axes.get_xlim()
    label = "limits"
    for requirement, level, above in bounds:
        span = requirement.span
        ends = [left if span.open_low else max(span.low, left), right if span.open_high else min(span.high, right)]
        is_in_view = level < top if above else level > bottom
        if ends[0] <= ends[1] and is_in_view:
            axes.fill_between(ends, level, top if above else bottom, color=LIMIT, alpha=0.1, linewidth=0)
            arrow = "v" if above else "^"
            marker = arrow if span.low == span.high else ""
            axes.plot(ends, [level, level], color=LIMIT, linewidth=1, marker=marker, label=label)
            label = "_"
    axes.set_ylim(bottom, top)


def finished(axes: Axes, columns: int = 5) -> Figure:
    """The figure, with its legend under the plot, where it covers nothing."""
    figure = axes.get_figure()
    assert isinstance(figure, Figure)
    handles, labels = axes.get_legend_handles_labels()
    if handles:
        figure.legend(
            handles,
            labels,
            loc="lower center",
            ncols=min(len(labels), columns),
            frameon=False,
            fontsize=9,
            columnspacing=1.2,
            borderaxespad=0.2,
        )
    return figure


def png(figure: Figure) -> bytes:
    """The figure as a PNG."""
    stream = io.BytesIO()
    figure.savefig(
        stream, format="png", dpi=140, facecolor="white", metadata={"Software": None}, pil_kwargs={"compress_level": 3}
    )
    return stream.getvalue()
