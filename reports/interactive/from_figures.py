"""Reading panels off Matplotlib figures, so that a page's plot and its PNG cannot differ."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.text import Annotation
from matplotlib.ticker import EngFormatter, PercentFormatter

from ...base.arrays import Floats
from ...sim.analyses.trace import Trace
from ..drawing.colours import BUILT, LIMIT, PREDICTED
from ..plotting.style import Plot
from .panels import Panel, Region, Series, View

_SAME = 1e-9  # dB or degrees


def panels_of(figures: Mapping[str, Figure], exported: Mapping[str, Trace]) -> dict[str, list[Panel]]:
    """The panels of each figure that has any. `exported` is the sweep that a figure's CSV holds, by its name."""
    found = {}
    for name, figure in figures.items():
        plots = [axes for axes in figure.axes if isinstance(axes, Plot) and not axes.is_still]
        panels = [panel for panel in map(_panel, plots) if panel.series]
        if panels:
            found[name] = panels
    for name, panels in found.items():
        if name in exported:
            panels[0] = _with_csv_column(panels[0], exported[name])
        close = found.get(name.replace("response", "passband")) if "response" in name else None
        if close:
            panels[0] = replace(panels[0], passband=close[0].view)
        elif name in ("phase", "return-loss", "stages") and "passband" in found:
            panels[0] = replace(panels[0], passband=replace(found["passband"][0].view, y=panels[0].view.y))
    return found


def _with_csv_column(panel: Panel, trace: Trace) -> Panel:
    """A plot may show S21, or the gain from a first grid. The cursor then gives the CSV's figure as well."""
    column, values = ("phase_deg", trace.phase_deg) if panel.y_unit == "°" else ("gain_db", trace.gain_db)
    shown = panel.lead.y
    if shown.shape == values.shape and np.allclose(shown, values, rtol=0, atol=_SAME):
        return panel
    series = list(panel.series)
    lead_at = next(index for index, each in enumerate(series) if each is panel.lead)
    series.insert(lead_at + 1, Series(f"{column} in the CSV", trace.frequency_hz, values))
    return replace(panel, series=series)


def _panel(plot: Plot) -> Panel:
    x_format = plot.xaxis.get_major_formatter()
    y_format = plot.yaxis.get_major_formatter()
    scale = 100 / y_format.xmax if isinstance(y_format, PercentFormatter) else 1.0
    bottom, top = plot.get_ylim()
    return Panel(
        title=_plain(plot.get_title("left")) or plot.get_ylabel(),
        y_label=plot.get_ylabel(),
        x_unit=x_format.unit if isinstance(x_format, EngFormatter) else "",
        y_unit=_y_unit(plot),
        is_prefixed=isinstance(y_format, EngFormatter),
        view=View(plot.get_xlim(), (scale * bottom, scale * top), is_log=plot.get_xscale() == "log"),
        series=_series(plot, scale),
        regions=_regions(plot, scale),
    )


def _y_unit(plot: Plot) -> str:
    y_format = plot.yaxis.get_major_formatter()
    if isinstance(y_format, EngFormatter):
        return str(y_format.unit)
    if isinstance(y_format, PercentFormatter):
        return "%"
    bracketed = re.search(r"\((.*)\)$", plot.get_ylabel())
    return bracketed[1].replace("degrees", "°") if bracketed else ""


def _plain(text: str) -> str:
    return text.replace(r"\$", "$")


def _label(line: Line2D) -> str:
    label = str(line.get_label())
    return "" if label.startswith("_") else _plain(label)


def _points(line: Line2D) -> tuple[Floats, Floats]:
    return np.asarray(line.get_xdata(), dtype=float), np.asarray(line.get_ydata(), dtype=float)


def _series(plot: Plot, scale: float) -> list[Series]:
    """The curves. An unnamed line in the style of the one before it is a further piece of that, after a gap.

    If the two overlap, it is another curve under the same name.
    """
    notes = {tuple(text.xy): _plain(text.get_text()) for text in plot.texts if isinstance(text, Annotation)}
    found: list[Series] = []
    for line in plot.lines:
        if line in plot.limit_lines or line.get_transform() is not plot.transData:
            continue
        x, y = plot.whole_curves.get(line) or _points(line)
        if not len(x):
            continue
        color = to_hex(line.get_color())
        label = _label(line) or notes.get((x[0], y[0]), "")
        is_dashed = line.get_linestyle() == "--"
        piece = Series(label, x, scale * y, color, line.get_linewidth(), is_dashed, is_backdrop=color == PREDICTED)
        if label or not found or (found[-1].color, found[-1].is_dashed) != (color, is_dashed):
            found.append(piece)
        elif _overlap(found[-1], piece):
            found.append(replace(piece, label=found[-1].label))
        else:
            found[-1] = _joined(found[-1], piece)
    if band := plot.envelope:
        label = f"range of {band.trials:,} trials"
        found.append(Series(label, band.frequency_hz, band.low_db, BUILT, upper=band.high_db, is_backdrop=True))
    return found


def _overlap(first: Series, second: Series) -> bool:
    return bool(max(first.x[0], second.x[0]) < min(first.x[-1], second.x[-1]))


def _joined(first: Series, second: Series) -> Series:
    lower, upper = sorted((first, second), key=lambda piece: piece.x[0])
    x = np.r_[lower.x, lower.x[-1], upper.x]
    y = np.r_[lower.y, np.nan, upper.y]
    order = np.argsort(x, kind="stable")
    return replace(first, x=x[order], y=y[order])


def _regions(plot: Plot, scale: float) -> list[Region]:
    """What the limits forbid, and the lines and bands that run right across the plot."""
    found = []
    for requirement, level, above in plot.bounds:
        span = requirement.span
        x = (None if span.open_low else span.low, None if span.open_high else span.high)
        found.append(Region("limits", LIMIT, x, (level, None) if above else (None, level)))
    for line in plot.lines:
        if line.get_transform() is plot.get_xaxis_transform():
            at = _points(line)[0][0]
            found.append(Region(_label(line), to_hex(line.get_color()), x=(at, at)))
        elif line.get_transform() is plot.get_yaxis_transform():
            at = scale * _points(line)[1][0]
            found.append(Region(_label(line), to_hex(line.get_color()), y=(at, at)))
    for band in plot.patches:
        if isinstance(band, Rectangle):
            color = to_hex(band.get_facecolor())
            label = next((region.label for region in found if region.color == color), "")
            found.append(Region(label, color, y=(scale * band.get_y(), scale * (band.get_y() + band.get_height()))))
    return found
