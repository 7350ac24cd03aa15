"""The figures of a design's report, by the names of their PNGs."""

import numpy as np

from ...base.arrays import decibels
from ...sim.analyses.trace import Trace, chord_delay
from ...sim.validation import DesignResult, Simulation
from ...sim.verdicts.comparison import MAGNITUDE_DB, compared, compared_span
from ...spec.output import Output
from ...spec.requirements.bands import Span
from ...spec.requirements.requirement import Requirement
from ...spec.under_test import CircuitUnderTest
from ..drawing.schematic import schematic
from . import plots
from .findings import findings_figures
from .levels import Figures, LevelPlots, return_loss, shown_bands
from .output_figures import output_figures
from .plots import Curve
from .style import BUILT, INK, PREDICTED


def circuit_figures(under_test: CircuitUnderTest) -> Figures:
    """The schematic, if it can be drawn; and the one as built, if its values differ."""
    if not under_test.blocks:
        return {}
    figures = {"schematic": schematic(under_test)}
    pieces = under_test.built.pieces if under_test.built else {}
    if any(pieces.get(name, (value,)) != (value,) for name, value in under_test.values.items()):
        figures["schematic-built"] = schematic(under_test, pieces)
    return figures


def design_figures(result: DesignResult) -> Figures:
    """Every figure of a design's report. Those of a further output end in its number: response-2."""
    under_test = result.synthesis
    simulation = result.simulation
    if not under_test or not simulation:
        return {}
    figures = circuit_figures(under_test)
    for number, output in enumerate(under_test.outputs, 1):
        levels = _ideal_levels(result, under_test, simulation, output)
        levels |= _built_levels(result, under_test, simulation, output)
        figures |= {name if number == 1 else f"{name}-{number}": figure for name, figure in levels.items()}
    if simulation.findings:
        figures |= findings_figures(simulation.findings)
    return figures | output_figures(under_test, simulation) | _main_figures(under_test, simulation)


def _ideal_demands(under_test: CircuitUnderTest, output: Output) -> list[Requirement]:
    demands = under_test.ideal_requirements if under_test.prediction else under_test.real_requirements
    return [requirement for requirement in demands if requirement.port == output.name]


def _ideal_levels(
    result: DesignResult, under_test: CircuitUnderTest, simulation: Simulation, output: Output
) -> Figures:
    trace = simulation.ideal.traces[output.name]
    f = trace.frequency_hz
    curves = []
    if output.curve and output.peak_db is not None:
        label = "predicted" if under_test.prediction else "asked for"
        curves.append(Curve(label, f, decibels(output.curve.at(f)), PREDICTED))
    curves.append(Curve(f"simulated ({result.engine})", f, decibels(trace.response)))
    if output.probe.reference:
        curves.append(Curve("with the input's pole", f, decibels(2 * trace.ratio), INK, dashed=True))
    titles = (under_test.named_at("Response", output), under_test.named_at("Passband", output))
    return LevelPlots(output, trace, curves, _ideal_demands(under_test, output)).pair(titles)


def _built_levels(
    result: DesignResult, under_test: CircuitUnderTest, simulation: Simulation, output: Output
) -> Figures:
    if simulation.built is None:
        return {}
    ideal = simulation.ideal.traces[output.name]
    built = simulation.built.traces[output.name]
    curves = [
        Curve("ideal" if under_test.prediction else "as drawn", ideal.frequency_hz, decibels(ideal.response)),
        Curve("as built", built.frequency_hz, decibels(built.response), BUILT),
    ]
    envelope = result.tolerance.envelope if result.tolerance and output is under_test.main else None
    demands = [requirement for requirement in under_test.real_requirements if requirement.port == output.name]
    titles = (under_test.named_at("As built", output), under_test.named_at("As built: passband", output))
    pair = LevelPlots(output, built, curves, demands, envelope).pair(titles)
    return {f"built-{name}": figure for name, figure in pair.items()}


def _main_figures(under_test: CircuitUnderTest, simulation: Simulation) -> Figures:
    """Phase, delay, match, roots and stages, of the main output."""
    main = under_test.main
    trace = simulation.ideal.trace
    f = trace.frequency_hz
    demands = _ideal_demands(under_test, main)
    bands = shown_bands(main, trace)
    wide = plots.wide_view(bands, demands)
    prediction = under_test.prediction
    figures = {}
    angles = [Curve("simulated", f, np.degrees(np.angle(trace.response)))]
    delays = [_delay_curve(trace)]
    if prediction:
        shown, predicted = compared(trace.take(trace.within(compared_span(bands))), prediction)
        g = shown.frequency_hz
        error_db = decibels(shown.response) - decibels(predicted)
        figures["residual"] = plots.residual(Span(g[0], g[-1]), g, error_db, MAGNITUDE_DB)
        angles.insert(0, Curve("predicted", f, np.degrees(np.angle(prediction.at(f))), PREDICTED))
        delays = [Curve("predicted", f, prediction.delay(f), PREDICTED), _delay_curve(shown)]
    figures["phase"] = plots.phase(wide, angles)
    on_delay = [(r, r.bound, r.at_most) for r in demands if r.measure.signal == "delay" and not r.slip]
    figures["delay"] = plots.delay(*plots.close_view(bands), delays, on_delay)
    if sides := _match_curves(simulation):
        figures["return-loss"] = return_loss(wide, sides, demands)
    roots = simulation.roots
    if roots and len(roots.poles):
        found = (roots.poles, np.empty(0, dtype=complex) if roots.zeros is None else roots.zeros)
        expected = (prediction.poles_hz, prediction.zeros_hz) if prediction else None
        figures["s-plane"] = plots.s_plane(found, f" from the {roots.method}", expected)
    if main.probe.reference and trace.taps is not None:
        grids = np.r_[(trace.ratio / trace.response)[None], trace.taps[:-1]]
        figures["stages"] = plots.stages(wide, f, decibels(trace.taps) - decibels(grids))
    return figures


def _delay_curve(trace: Trace) -> Curve:
    """The simulated delay; where that was not found, the slope of the phase from point to point."""
    f = trace.frequency_hz
    if trace.delay_s is not None:
        return Curve("simulated", f, trace.delay_s)
    ends = np.array([f[:-1], f[1:]])
    responses = np.array([trace.response[:-1], trace.response[1:]])
    return Curve("simulated", ends.mean(0), chord_delay(ends, responses))


def _match_curves(simulation: Simulation) -> list[Curve]:
    ideal = simulation.ideal
    if ideal.scattering is None or ideal.trace.s11 is None:
        return []
    curves = [
        Curve("input", ideal.trace.frequency_hz, -decibels(ideal.trace.s11)),
        Curve("output", ideal.scattering.frequency_hz, -decibels(ideal.scattering.s[:, 1, 1]), INK, dashed=True),
    ]
    built = simulation.built.trace if simulation.built else None
    if built and built.s11 is not None:
        curves.append(Curve("input, as built", built.frequency_hz, -decibels(built.s11), BUILT))
    return curves
