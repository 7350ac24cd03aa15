"""The Bode plot of a loop's gain, with its margins and the limits on them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from ...base.arrays import Floats, decibels
from ...base.text import one_line
from ...sim.loops.findings import LoopFinding, worst_of_each
from ...spec.measures.bands import Span
from ..drawing.colours import INK, SIMULATED
from ..tables.loops import plotted_loops
from .levels import Figures
from .overlays import Pen, pens
from .style import Bound, Plot, as_text, curve, finished, forbid, over_frequency

_BELOW = 1e4  # times under the lowest crossing
_ABOVE = 30.0
_LABEL_ROOM = 50.0  # times its frequency, that a margin's figure may take up
_AT_A_CROSSING = 1.6  # a limit is drawn this far each way
_DEPTH_DB = (-80.0, 140.0)


def loop_figures(loops: Sequence[LoopFinding], cases: int) -> Figures:
    """One for each loop that is of interest, in a design with so many cases."""
    return {name: _figure(group, cases) for name, group in plotted_loops(loops).items()}


def _figure(group: Sequence[LoopFinding], cases: int) -> Figure:
    (worst,) = worst_of_each(group)
    by_case = {finding.case: finding for finding in group}
    span = _span(group)
    name = as_text(one_line(worst.loop.name, 40))
    figure = Figure(figsize=(6.4, 5.6))
    upper = over_frequency(f"Loop gain round {name}", "Gain (dB)", span, figure=figure)
    lower = over_frequency("", "Phase (degrees)", span, figure=figure)
    for axes, bottom in ((upper, 0.57), (lower, 0.14)):
        axes.set_position((0.125, bottom, 0.835, 0.37))

    levels: list[float] = []
    angles: list[float] = []
    for pen in pens(list(by_case), worst.case, cases) if cases else [Pen("", "return ratio", SIMULATED)]:
        frequency_hz, level_db, degrees = _curves(by_case[pen.case])
        levels += curve(upper, frequency_hz, level_db, pen.label, pen.color).tolist()
        angles += curve(lower, frequency_hz, degrees, pen.label, pen.color).tolist()
    upper.set_ylim(max(min(levels), _DEPTH_DB[0]) - 10, min(max(levels), _DEPTH_DB[1]) + 10)
    upper.axhline(0, color=INK, linewidth=0.7)

    half_turn, side = _half_turn(worst)
    lower.set_ylim(
        max(min(*angles, half_turn), half_turn - 270) - 25, min(max(*angles, half_turn), half_turn + 360) + 25
    )
    lower.yaxis.set_major_locator(MultipleLocator(45 if np.ptp(lower.get_ylim()) < 360 else 90))
    lower.axhline(half_turn, color=INK, linewidth=0.7)
    _mark(upper, lower, worst)
    forbid(upper, _gain_bounds(worst))
    forbid(lower, _phase_bounds(worst, half_turn, side))
    return finished(lower if lower.limit_lines else upper)


def _span(group: Sequence[LoopFinding]) -> Span:
    crossings = [r.frequency_hz for each in group for r in (each.phase_margin, each.gain_margin) if r.frequency_hz]
    swept_hz = _curves(group[0])[0]
    low = max(min(crossings, default=0) / _BELOW, swept_hz[0])
    return Span(low, min(max(crossings, default=np.inf) * _ABOVE, swept_hz[-1]))


def _curves(finding: LoopFinding) -> tuple[Floats, Floats, Floats]:
    """The frequencies, the dB, and a phase with no jumps that is within half a turn of 0 at the greatest gain."""
    loop = finding.loop
    assert loop.frequency_hz is not None
    assert loop.gain is not None
    degrees = np.degrees(np.unwrap(np.angle(loop.gain)))
    degrees -= 360 * np.round(degrees[abs(loop.gain).argmax()] / 360)
    return loop.frequency_hz, decibels(loop.gain), degrees


def _at(finding: LoopFinding, frequency_hz: float) -> tuple[float, float]:
    swept_hz, level_db, degrees = _curves(finding)
    return float(np.interp(frequency_hz, swept_hz, level_db)), float(np.interp(frequency_hz, swept_hz, degrees))


def _half_turn(finding: LoopFinding) -> tuple[float, float]:
    """The angle from which the phase margin counts, and the side of it on which the margin is positive."""
    margin = finding.phase_margin
    if margin.frequency_hz is None:
        return -180.0, 1.0
    _, degrees = _at(finding, margin.frequency_hz)
    half_turn = 360 * round((degrees - 180) / 360) + 180
    return half_turn, float(np.sign((degrees - half_turn) * margin.value) or 1)


def _mark(upper: Plot, lower: Plot, finding: LoopFinding) -> None:
    """A point at each margin, with its figure."""
    for axes, column, reading, unit in ((lower, 1, finding.phase_margin, "°"), (upper, 0, finding.gain_margin, " dB")):
        if reading.frequency_hz is None:
            continue
        point = (reading.frequency_hz, _at(finding, reading.frequency_hz)[column])
        axes.plot(*point, marker="o", markersize=4, color=INK, label="_")
        text = f"margin {reading.value:.1f}{unit}"
        is_at_the_right = point[0] * _LABEL_ROOM > axes.get_xlim()[1]
        offset, side = ((-6, -12), "right") if is_at_the_right else ((6, 6), "left")
        axes.annotate(text, point, xytext=offset, textcoords="offset points", ha=side, fontsize=9, color=INK)


def _around(frequency_hz: float) -> Span:
    return Span(frequency_hz / _AT_A_CROSSING, frequency_hz * _AT_A_CROSSING)


def _phase_bounds(finding: LoopFinding, half_turn: float, side: float) -> list[Bound]:
    crossing_hz = finding.phase_margin.frequency_hz
    asked = [r for r in finding.requirements if r.measure.signal == "phase-margin" and not r.slip]
    if crossing_hz is None:
        return []
    return [(replace(r, span=_around(crossing_hz)), half_turn + side * r.bound, r.at_most == (side > 0)) for r in asked]


def _gain_bounds(finding: LoopFinding) -> list[Bound]:
    margin = finding.gain_margin
    asked = [r for r in finding.requirements if r.measure.signal == "gain-margin" and not r.slip]
    if margin.frequency_hz is None:
        return []
    side = float(np.sign(_at(finding, margin.frequency_hz)[0] * margin.value) or -1)
    return [(replace(r, span=_around(margin.frequency_hz)), side * r.bound, r.at_most == (side > 0)) for r in asked]
