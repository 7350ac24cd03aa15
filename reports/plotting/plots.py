"""The plots. Each takes curves and returns a Matplotlib figure."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator

from ...base.arrays import Complexes, Floats
from ...sim.tolerance.envelope import Envelope
from ...spec.requirements.bands import Bands, Span
from ...spec.requirements.requirement import Requirement
from .style import BUILT, INK, LIMIT, PREDICTED, SIMULATED, curve, finished, forbid, new_axes, over_frequency, set_title

Roots = tuple[Complexes, Complexes]  # poles and zeros
Bounds = Sequence[tuple[Requirement, float, bool]]  # the level, and whether all above it is forbidden


@dataclass(frozen=True)
class Curve:
    """Values over frequency. The prediction is drawn wide and pale, so that the simulation shows on top of it."""

    label: str
    frequency_hz: Floats
    values: Floats
    color: str = SIMULATED
    dashed: bool = False

    @property
    def width(self) -> float:
        """The line's width in points."""
        return 4.0 if self.color == PREDICTED else 1.3


def wide_view(bands: Bands, requirements: Sequence[Requirement]) -> Span:
    """The passband with both skirts, and the near edge of every requirement that the user gave."""
    low = bands.edges[0]
    high = bands.edges[-1]
    ratio = 10.0
    if low < high:
        ratio = min((high / low) ** (1.0 if bands.shape == "bandstop" else 3.5), ratio)
    spans = [requirement.span for requirement in requirements if not requirement.implied]
    near = [*bands.landmarks]
    near += [span.low for span in spans if span.low > high]
    near += [span.high for span in spans if span.high < low]
    lowest = min([low / ratio, *(f / ratio**0.3 for f in near)])
    highest = max([high * ratio, *(f * ratio**0.3 for f in near)])
    return Span(lowest, highest)


def close_view(bands: Bands) -> tuple[Span, bool]:
    """The passband and a little more, and whether it is best seen on a linear axis."""
    low = bands.edges[0]
    high = bands.edges[-1]
    if bands.shape == "lowpass":
        return Span(high / 1000, high * 1.15), True
    if bands.shape == "highpass":
        return Span(low / 1.3, low * 20), False
    if bands.shape == "bandpass":
        ratio = min((high / low) ** 0.12, 1.3)
    else:
        ratio = min((high / low) ** 3, 10) if low < high else 2
    return Span(low / ratio, high * ratio), False


def levels(
    title: str,
    span: Span,
    curves: Sequence[Curve],
    bounds: Bounds = (),
    limits_db: tuple[float, float] | None = None,
    linear: bool = False,
    envelope: Envelope | None = None,
    label: str = "Gain (dB)",
) -> Figure:
    """Levels in dB, over what is forbidden. Unless told, it shows the top 100 dB and every limit."""
    axes = over_frequency(title, label, span, linear)
    if envelope:
        name = f"range of {envelope.trials:,} trials"
        axes.fill_between(
            envelope.frequency_hz, envelope.low_db, envelope.high_db, color=BUILT, alpha=0.2, linewidth=0, label=name
        )
    seen = np.concatenate([curve(axes, c.frequency_hz, c.values, c.label, c.color, c.width, c.dashed) for c in curves])
    if limits_db is None:
        top = seen.max(initial=-300)
        lowest_seen = max(seen.min(initial=top), top - 100)
        under_the_limits = [level - 15 for _, level, _ in bounds if level < top - 10]
        bottom = min(lowest_seen, top - 3, *under_the_limits)
        limits_db = bottom, top + 0.06 * (top - bottom)
    axes.set_ylim(*limits_db)
    forbid(axes, bounds)
    return finished(axes)


def residual(span: Span, frequency_hz: Floats, error_db: Floats, limit_db: float) -> Figure:
    """How far the simulated magnitude is from the predicted."""
    axes = over_frequency("Residual", "|simulated − predicted| (dB)", span)
    seen = curve(axes, frequency_hz, np.log10(np.maximum(abs(error_db), 1e-16)), "residual", SIMULATED, 0.7)
    axes.axhline(np.log10(limit_db), color=LIMIT, linewidth=1, label="limit")
    axes.set_ylim(-16.5, seen.max(initial=-5) + 1)
    axes.yaxis.set_major_locator(MaxNLocator(7, integer=True))
    axes.yaxis.set_major_formatter(lambda power, _: f"1e{power:.0f}".replace("-", "−"))
    return finished(axes)


def phase(span: Span, curves: Sequence[Curve]) -> Figure:
    """Angles from −180° to 180°, with no line drawn across a jump."""
    axes = over_frequency("Phase", "Phase (degrees)", span)
    for c in curves:
        jumps = np.flatnonzero(abs(np.diff(c.values)) > 150) + 1
        curve(
            axes,
            np.insert(c.frequency_hz, jumps, c.frequency_hz[jumps]),
            np.insert(c.values, jumps, np.nan),
            c.label,
            c.color,
            c.width,
        )
    axes.set_ylim(-195, 195)
    axes.set_yticks([-180, -90, 0, 90, 180])
    return finished(axes)


def delay(span: Span, linear: bool, curves: Sequence[Curve], bounds: Bounds) -> Figure:
    """Group delay."""
    axes = over_frequency("Group delay", "", span, linear)
    seen = np.concatenate([curve(axes, c.frequency_hz, c.values, c.label, c.color, c.width) for c in curves])
    wanted = [level for _, level, _ in bounds]
    finite = seen[np.isfinite(seen)]
    top = max([finite.max(initial=1e-15), *wanted])
    bottom = min(finite.min(), *wanted) if wanted else 0
    room = 0.1 * (top - bottom)
    axes.set_ylim(bottom - room if wanted else 0, top + room)
    axes.yaxis.set_major_formatter(EngFormatter("s"))
    forbid(axes, bounds)
    return finished(axes)


def stages(span: Span, frequency_hz: Floats, gains_db: Floats) -> Figure:
    """Each stage's own gain."""
    colors = [tuple(c) for c in colormaps["tab10"](np.arange(len(gains_db)) % 10)]
    word = "stage " if len(gains_db) <= 5 else ""  # more would not fit in the legend
    names = [f"{word}{n}" if n <= 10 else "_" for n in range(1, len(gains_db) + 1)]
    axes = over_frequency("Each stage, grid to plate", "Gain (dB)", span)
    for name, color, gain in zip(names, colors, gains_db, strict=True):
        axes.plot(frequency_hz, gain, color=color, linewidth=1.3, label=name)
    axes.set_ylim(gains_db.max(1).min() - 25, gains_db.max() + 4)
    return finished(axes)


def s_plane(found: Roots, label: str = "", predicted: Roots | None = None) -> Figure:
    """The upper half of the s-plane. Roots far from the rest are counted in the title, not drawn."""
    poles, zeros = predicted or found
    sizes = np.sort(abs(poles[poles.imag > 0] if (poles.imag > 0).any() else poles))
    sharp = sizes[-1] < 2 * sizes[0] and (poles.imag > 5 * abs(poles.real)).any()
    if not predicted:
        reach = 30 * np.median(sizes) or 1
    elif sharp:
        reach = 3 * sizes[-1]
    else:
        reach = 8 * abs(poles).max()
    narrow = sharp and abs(poles.imag[abs(poles) <= reach]).min() > 0
    axes = new_axes("", "Imaginary part of s/2π", left=0.17)
    for roots, marker, color, size, name in (
        *([(poles, "s", PREDICTED, 9, "predicted"), (zeros, "o", PREDICTED, 11, "_")] if predicted else []),
        (found[0], "x", SIMULATED, 7, f"poles{label}"),
        (found[1], "o", SIMULATED, 6, "zeros"),
    ):
        shown = roots[(roots.imag >= -1e-9 * abs(roots)) & (abs(roots) <= reach) & ((roots != 0) | (not narrow))]
        if len(shown):
            face = color if color == PREDICTED else "none"
            axes.plot(shown.real, shown.imag, marker, ms=size, color=color, mfc=face, mew=1.4, label=name)
    at_origin = int((zeros == 0).sum())
    hidden = int((abs(np.r_[poles, zeros]) > reach).sum())
    noun = "zero" if at_origin == 1 else "zeros"
    remarks = [f"{at_origin} {noun} at the origin"] if at_origin else []
    remarks += [f"{hidden} out of view"] if hidden else []
    set_title(axes, "s-plane, upper half" + (f" ({', '.join(remarks)})" if remarks else ""))
    axes.axvline(0, color=INK, linewidth=0.8)
    axes.margins(0.08)
    axes.xaxis.set_major_locator(MaxNLocator(5))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(EngFormatter("Hz"))
    return finished(axes)
