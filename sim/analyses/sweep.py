"""Sweeping a netlist finely where its own response bends, and closing in on its extremes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Complexes, Floats, phase_step
from ...base.errors import InputError, SimulatorError
from ...netlists.circuit import GROUND, Circuit
from ...netlists.probe import Probe
from ...spec.requirements.requirement import Requirement, Span
from ..engines.simulators import Engine, Segment
from .eigenvalues import rough_poles
from .trace import Trace, chord_delay, local_maxima

_POINTS = 9  # to a segment
_PER_DECADE = 5  # segments to begin with
_BEND = 0.02  # nepers or radians of second difference: straight lines between points are then within 0.02 dB
_TURN = 0.3  # radians from one point to the next
NARROWEST = 1e-7  # a segment's least relative width, which is how closely a null is bracketed
_HAIR = 1 + 5e-13
_BALANCED = 1e-12  # between two nodes, less than this share of either is rounding
# Below these nothing is refined. A ladder keeps its digits at any depth; amplifiers' sums give only rounding there.
_FLOOR, _ACTIVE_FLOOR = 1e-270, 1e-12
_MOST_SEGMENTS = 6000
_MOST_EXTREMES = 48
_DELAY_PHASE = 2e-3  # radians each side, for the derivative


@dataclass(frozen=True)
class Bench:
    """A netlist in an engine. Finding the delay triples the work, so a survey does so only if `timed`."""

    engine: Engine
    netlist: str
    probe: Probe
    timed: bool = False

    def measure(self, segments: Sequence[Segment]) -> Trace:
        """The response at the segments' frequencies, in their order, without the delay."""
        probe = self.probe
        try:
            frequency, rows = self.engine.sweep(self.netlist, probe.nodes, segments)
        except SimulatorError as error:
            if "singular" not in str(error):
                raise
            # A lossless loop has no solution at exactly its resonance, but has one a hair beside it.
            beside = [(low * _HAIR, high * _HAIR, points) for low, high, points in segments]
            frequency, rows = self.engine.sweep(self.netlist, probe.nodes, beside)
        volts = dict(zip(probe.nodes, rows, strict=True)) | {GROUND: np.zeros(len(frequency), dtype=complex)}
        ratio = volts[probe.output[0]] - volts[probe.output[1]]
        if (abs(ratio) < _BALANCED * abs(volts[probe.output[1]])).all():
            ratio = np.zeros_like(ratio)
        with np.errstate(divide="ignore", invalid="ignore"):
            response = ratio / volts[probe.reference] if probe.reference else ratio
        s11 = 2 * volts[probe.port] - 1 if probe.port else None
        taps = np.array([volts[node] for node in probe.taps]) if probe.taps else None
        return Trace(frequency, ratio, response, ratio * probe.transducer_scale, s11, None, taps)

    def _with_delay(self, segments: Sequence[Segment], trace: Trace) -> Trace:
        """The trace of equally long segments, with the delay from two more sweeps just beside them."""
        if not self.timed:
            return trace
        f, h = trace.frequency_hz.reshape(len(segments), -1), trace.response.reshape(len(segments), -1)
        slope = np.median(abs(phase_step(h[:, :-1], h[:, 1:])) / np.diff(f), axis=1)
        widest = np.maximum((f[:, 1] - f[:, 0]) / 4, _DELAY_PHASE * f[:, 0])
        offsets = _DELAY_PHASE / np.maximum(np.nan_to_num(slope), _DELAY_PHASE / widest)
        below, above = (
            self.measure(
                [(low + sign * d, high + sign * d, n) for (low, high, n), d in zip(segments, offsets, strict=True)]
            )
            for sign in (-1, 1)
        )
        aperture = np.array([below.frequency_hz, above.frequency_hz])
        delay = chord_delay(aperture, np.array([below.response, above.response]))
        return replace(trace, delay_s=delay, aperture_hz=aperture)

    def survey(self, knots: Iterable[float], poles_hz: Complexes | None = None) -> Trace:
        """A sweep from the lowest knot to the highest, through each, cut finer wherever the response bends.

        `poles_hz`, the netlist's own, only add knots, so that no resonance can hide between two points.
        """
        edges = _first_edges(np.array(sorted(knots)), poles_hz)
        pending = np.c_[edges[:-1], edges[1:]]
        segments: list[Segment] = []
        traces: list[Trace] = []
        peak = 0.0
        while len(pending):
            batch = [(low, high, _POINTS) for low, high in pending]
            trace = self.measure(batch)
            peak = max(peak, float(abs(np.nan_to_num(trace.response)).max()))
            floor = peak * _ACTIVE_FLOOR if self.probe.taps else _FLOOR
            pieces = _pieces(trace.response.reshape(-1, _POINTS), max(floor, _FLOOR))
            pieces[pending[:, 1] - pending[:, 0] < NARROWEST * pending[:, 0]] = 1
            if len(segments) + pieces.sum() > _MOST_SEGMENTS:
                pieces[:] = 1
            segments += [segment for segment, count in zip(batch, pieces, strict=True) if count == 1]
            traces.append(trace.take(np.repeat(pieces == 1, _POINTS)))
            cuts = [np.linspace(a, b, count + 1) for (a, b), count in zip(pending, pieces, strict=True) if count > 1]
            pending = np.concatenate([np.c_[cut[:-1], cut[1:]] for cut in cuts] or [np.empty((0, 2))])
        return self._with_delay(segments, Trace.in_a_row(traces)).ordered()

    def sharpened(self, trace: Trace, requirements: Iterable[Requirement], passbands: Sequence[Span]) -> Trace:
        """The trace with points added at the true peak, and at the true worst of each requirement.

        It keeps its delay only if a requirement is about that.
        """
        targets = {(r.of, r.span, r.at_most) for r in requirements} | {("gain", span, True) for span in passbands}
        bench = replace(self, timed=any(of == "delay" for of, _, _ in targets))
        trace = trace if bench.timed else replace(trace, delay_s=None, aperture_hz=None)
        for _ in range(3):
            brackets = {b for target in targets for b in _brackets(trace, *target)}
            segments = [(low, high, 13) for low, high in sorted(brackets) if high - low > 1e-9 * low]
            if segments:
                trace = Trace.in_a_row([trace, bench._with_delay(segments, bench.measure(segments))]).ordered()
        return trace


def survey_for(
    bench: Bench, circuit: Circuit, unit_hz: float, knots: Iterable[float], spans: Iterable[Span] = ()
) -> Trace:
    """A survey through the knots and the spans' edges. `circuit` is the bench's netlist, flat."""
    poles = rough_poles(circuit, unit_hz) if circuit.is_linear else None
    trace = bench.survey([*knots, *(edge for span in spans for edge in (span.low, span.high))], poles)
    if not abs(np.nan_to_num(trace.ratio)).max() > 0:
        raise InputError("nothing reaches the output: the response is zero at every frequency")
    return trace


def _first_edges(knots: Floats, poles_hz: Complexes | None) -> Floats:
    low, high = knots[0], knots[-1]
    extra = 1.0123 * np.geomspace(low, high, 2 + int(_PER_DECADE * np.log10(high / low)))[1:-1]  # off the mid-band
    if poles_hz is not None:
        sharp = poles_hz[poles_hz.imag > 10 * abs(poles_hz.real)][:500]
        width = np.maximum(abs(sharp.real), NARROWEST * sharp.imag)
        extra = np.r_[extra, sharp.imag - 3 * width, sharp.imag + 3.1 * width]
    extra = extra[(extra > low) & (extra < high)]
    edges = np.sort(np.r_[knots, extra[abs(extra[:, None] / knots - 1).min(1, initial=1) > NARROWEST]])
    return np.asarray(edges[np.r_[True, np.diff(edges) > 1e-9 * edges[1:]]])


def _pieces(rows: Complexes, floor: float) -> np.typing.NDArray[np.intp]:
    """Into how many pieces each segment must be cut."""
    levels = np.log(np.maximum(abs(np.nan_to_num(rows)), 1e-280))
    turns = (np.diff(np.angle(rows), 2) + np.pi) % (2 * np.pi) - np.pi
    bend = np.nan_to_num(np.hypot(np.diff(levels, 2), turns)).max(1)
    turn = abs(np.nan_to_num(phase_step(rows[:, :-1], rows[:, 1:]))).max(1)
    needed = np.maximum(np.sqrt(bend / _BEND), turn / _TURN) * (levels.max(1) > np.log(floor))
    return np.asarray(np.clip(np.ceil(needed), 1, 6), dtype=np.intp)


def _brackets(trace: Trace, of: str, span: Span, highest: bool) -> list[tuple[float, float]]:
    """The pairs of points between which the worst value in a span could hide."""
    inside = trace.take(trace.within(span))
    level = inside.level(of)
    if level is None or len(level) < 3:
        return []
    level = np.nan_to_num(level if highest else -level)
    tops = local_maxima(level)
    before, after = np.maximum(tops - 1, 0), np.minimum(tops + 1, len(level) - 1)
    fall = level[tops] - np.minimum(level[before], level[after])
    could = (level[tops] + fall >= level.max()) & (fall > 1e-9 * (1 if of != "delay" else abs(level.max())))
    chosen = np.flatnonzero(could)[np.argsort(-(level[tops] + fall)[could])][:_MOST_EXTREMES]
    return list(zip(inside.frequency_hz[before[chosen]], inside.frequency_hz[after[chosen]], strict=True))
