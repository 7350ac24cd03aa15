"""Which figures each result gets."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from ...base.arrays import decibels
from ...sim.analyses.trace import Trace
from ...sim.inspection.result import CheckResult
from ...sim.tolerance.monte_carlo import Envelope
from ...sim.validation import DesignResult, Simulation
from ...sim.verdicts.comparison import MAGNITUDE_DB, compared, compared_span
from ...spec.requirements.requirement import REAL_REACH, Requirement, Span, passbands
from ...synth.synthesis import Synthesis
from ..drawing.schematic import schematic
from . import plots
from .plots import Bounds, Curve
from .style import BUILT, INK, PREDICTED, SIMULATED

Figures = dict[str, Figure]


def synthesis_figures(synthesis: Synthesis) -> Figures:
    """The schematic; and the one as built, if its values differ."""
    figures = {"schematic": schematic(synthesis)}
    pieces = synthesis.built.pieces if synthesis.built else {}
    if any(pieces.get(name, (value,)) != (value,) for name, value in synthesis.values.items()):
        figures["schematic-built"] = schematic(synthesis, pieces)
    return figures


def design_figures(result: DesignResult) -> Figures:
    """Every figure of a design's report, by the name of its PNG."""
    synthesis, simulation = result.synthesis, result.simulation
    if not synthesis or not simulation:
        return {}
    response, prediction, trace = synthesis.design.response, synthesis.prediction, simulation.ideal
    demands = synthesis.ideal_requirements
    wide, (close, linear) = plots.wide_view(response, demands), plots.close_view(response)
    f, expected = trace.frequency_hz, prediction.at(trace.frequency_hz)
    curves = [
        Curve("predicted", f, decibels(expected), PREDICTED),
        Curve(f"simulated ({result.engine})", f, decibels(trace.response)),
    ]
    if synthesis.probe.reference:
        curves.append(Curve("with the input's pole", f, decibels(2 * trace.ratio), INK, dashed=True))
    figures = synthesis_figures(synthesis) | _level_pair(synthesis, trace, curves, demands)
    shown, predicted = compared(trace.take(trace.within(compared_span(response))), prediction)
    g = shown.frequency_hz
    figures["residual"] = plots.residual(
        Span(g[0], g[-1]), g, decibels(shown.response) - decibels(predicted), MAGNITUDE_DB
    )
    angles = [
        Curve("predicted", f, np.degrees(np.angle(expected)), PREDICTED),
        Curve("simulated", f, np.degrees(np.angle(trace.response))),
    ]
    figures["phase"] = plots.phase(wide, angles)
    assert shown.delay_s is not None
    delays = [Curve("predicted", f, prediction.delay(f), PREDICTED), Curve("simulated", g, shown.delay_s)]
    figures["delay"] = plots.delay(close, linear, delays, [(r, r.bound, r.at_most) for r in demands if r.of == "delay"])
    if simulation.two_port and trace.s11 is not None:
        sides = [
            Curve("input", f, -decibels(trace.s11)),
            Curve("output", simulation.two_port.frequency_hz, -decibels(simulation.two_port.s[:, 1, 1]), INK, True),
        ]
        if simulation.built and simulation.built.s11 is not None:
            sides.append(
                Curve("input, as built", simulation.built.frequency_hz, -decibels(simulation.built.s11), BUILT)
            )
        figures["return-loss"] = _return_loss(wide, sides, demands)
    roots = simulation.roots
    figures["s-plane"] = plots.s_plane(
        (roots.poles, roots.zeros), f" from the {roots.method}", (prediction.poles_hz, prediction.zeros_hz)
    )
    if synthesis.probe.reference and trace.taps is not None:
        grids = np.r_[(trace.ratio / trace.response)[None], trace.taps[:-1]]
        figures["stages"] = plots.stages(wide, f, decibels(trace.taps) - decibels(grids))
    return figures | _built_figures(result, synthesis, simulation)


def _built_figures(result: DesignResult, synthesis: Synthesis, simulation: Simulation) -> Figures:
    ideal, built = simulation.ideal, simulation.built
    if built is None:
        return {}
    curves = [
        Curve("ideal", ideal.frequency_hz, decibels(ideal.response)),
        Curve("as built", built.frequency_hz, decibels(built.response), BUILT),
    ]
    envelope = result.tolerance.envelope if result.tolerance else None
    titles = "As built", "As built: passband"
    pair = _level_pair(synthesis, built, curves, synthesis.real_requirements, envelope=envelope, titles=titles)
    return {f"built-{name}": figure for name, figure in pair.items()}


def _level_pair(
    synthesis: Synthesis,
    trace: Trace,
    curves: Sequence[Curve],
    demands: Sequence[Requirement],
    span: Span | None = None,
    envelope: Envelope | None = None,
    titles: tuple[str, str] = ("Response", "Passband"),
) -> Figures:
    """The whole response and its passband, over what the requirements forbid for this trace."""
    response = synthesis.design.response
    passband, (close, linear) = passbands(response, REAL_REACH), plots.close_view(response)
    ideal_peak = float(decibels(synthesis.prediction.peak()))
    peak = float(np.nan_to_num(trace.peak_db(passband), nan=ideal_peak))
    bounds = _level_bounds([r for r in demands if not r.implied], synthesis, peak)
    inside = decibels(trace.response[trace.within(*passband) & trace.within(close)])
    near = [
        level
        for r, level, above in bounds
        if abs(level - peak) < 10 and r.span.low < close.high and r.span.high > close.low
    ]
    top = max(peak, ideal_peak, *near)
    if envelope:
        top = max(
            top, envelope.high_db[(envelope.frequency_hz > close.low) & (envelope.frequency_hz < close.high)].max()
        )
    bottom = min(max(inside.min(initial=peak), peak - 10), min(ideal_peak, peak) - response.edge_db, *near)
    shift = float(decibels(synthesis.probe.transducer_scale)) if synthesis.passive_ends else 0.0
    label = "S21 (dB)" if synthesis.passive_ends else "Gain (dB)"
    curves = [replace(curve, values=curve.values + shift) for curve in curves]
    bounds = [(requirement, level + shift, above) for requirement, level, above in bounds]
    if envelope:
        envelope = replace(envelope, low_db=envelope.low_db + shift, high_db=envelope.high_db + shift)
    zoom = shift + bottom - 0.6 * (top - bottom), shift + top + 0.2 * (top - bottom)
    whole = plots.levels(
        titles[0], span or plots.wide_view(response, demands), curves, bounds, None, False, envelope, label
    )
    return {
        "response": whole,
        "passband": plots.levels(titles[1], close, curves, bounds, zoom, linear, envelope, label),
    }


def _level_bounds(demands: Sequence[Requirement], synthesis: Synthesis, peak_db: float) -> Bounds:
    """Each requirement as a level of the plotted response. A cascade's loss leaves out its input's pole here."""
    lossless = -float(decibels(synthesis.probe.transducer_scale * (0.5 if synthesis.probe.reference else 1)))
    zero = {"attenuation": peak_db, "loss": lossless}
    return [
        (r, r.bound, r.at_most) if r.of == "gain" else (r, zero[r.of] - r.bound, not r.at_most)
        for r in demands
        if r.of in ("gain", *zero)
    ]


def _return_loss(span: Span, curves: Sequence[Curve], demands: Sequence[Requirement]) -> Figure:
    bounds = [(r, r.bound, r.at_most) for r in demands if r.of == "return-loss"]
    return plots.levels(
        "Return loss",
        span,
        curves,
        bounds,
        (-2, max([50, *(level + 10 for _, level, _ in bounds)])),
        label="Return loss (dB)",
    )


def check_figures(result: CheckResult) -> Figures:
    """Every figure of a checked file's report."""
    own, synthesis, label = result.response, result.synthesis, "simulated" if result.engine else "measured"
    f = own.frequency_hz
    span, demands = Span(f[0], f[-1]), synthesis.real_requirements if synthesis else ()
    if synthesis and (trace := result.judged):
        g = trace.frequency_hz
        fine = np.unique(
            np.r_[
                g[:: 1 + len(g) // 3000],
                np.geomspace(*_ends(plots.wide_view(synthesis.design.response, demands)), 1500),
            ]
        )
        curves = [
            Curve("design", fine, decibels(synthesis.prediction.at(fine)), PREDICTED),
            Curve(label, g, decibels(trace.response)),
        ]
        if result.noise_db is not None and result.noise_db > decibels(trace.response).max() - 100:
            curves.append(Curve("noise, rms", g[[0, -1]], np.full(2, result.noise_db), INK, dashed=True))
        figures = _level_pair(
            synthesis,
            trace,
            curves,
            demands,
            span=None if result.engine else span,
        )
        figures |= synthesis_figures(synthesis)
    else:
        curves, s = [Curve(label, f, own.gain_db, SIMULATED)], result.summary
        figures = {"response": plots.levels("Response", span, curves)}
        if s.edges_hz:
            ratio = min((s.edges_hz[-1] / s.edges_hz[0]) ** 0.4, 2) if len(s.edges_hz) == 2 else 2
            low = f[0] if s.shape == "lowpass" else s.edges_hz[0] / ratio
            high = f[-1] if s.shape == "highpass" else s.edges_hz[-1] * ratio
            figures["passband"] = plots.levels(
                "Passband", Span(max(low, f[0]), min(high, f[-1])), curves, (), (s.peak_db - 6, s.peak_db + 0.6)
            )
    if result.has_phase:
        figures["phase"] = plots.phase(span, [Curve(label, f, own.phase_deg)])
    if own.s11 is not None:
        figures["return-loss"] = _return_loss(span, [Curve("input", f, -decibels(own.s11))], demands)
    if result.poles is not None and len(result.poles):
        figures["s-plane"] = plots.s_plane(
            (result.poles, np.empty(0, dtype=complex) if result.zeros is None else result.zeros)
        )
    return figures


def _ends(span: Span) -> tuple[float, float]:
    return span.low, span.high
