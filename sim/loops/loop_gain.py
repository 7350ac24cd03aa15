"""One amplifier's loop gain in one circuit, and the margins that limits bound."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ...base.arrays import Complexes, Floats
from ...base.text import listing, one_line
from ...netlists.circuit import Circuit
from ...netlists.probe import Probe
from ...netlists.setups.loop import breakable, has_no_bandwidth, injected, opamps
from ...netlists.setups.metering import Leg
from ...spec.requirements.requirement import Requirement
from ..analyses.benches import anonymous_bench, hooked_up
from ..analyses.checks import AS_BUILT
from ..analyses.peaks import Bracket, closed_in
from ..analyses.stability import bench_stability
from ..analyses.subject import Reading, Subject
from ..analyses.sweep import Bench, survey_for
from ..analyses.trace import Trace
from ..engines.simulators import Engine, Segment
from .crossings import MOST_GAIN_MARGIN_DB, Nyquist, return_ratio
from .outputs import outputs_of

_SCOUTED_HZ = np.geomspace(1e-3, 1e11, 29)
_PAST_UNITY = 1e4  # times the last frequency with a gain over unity: how far the sweep goes
_PAST_UNITY_WITH_LINES = 100.0  # less, since a line's phase turns without end
_LEAST_LOOP = 0.1  # a loop whose gain stays under this is none
_ZOOMS = 2
_ZOOM_POINTS = 13
_MOST_CROSSINGS = 8  # of each kind, that are looked at closely
_SAME = 6  # decimals to which two margins must agree to count as equal


@dataclass(frozen=True)
class LoopGain:
    """The return ratio round an amplifier, whose output is at `legs`. If it has no margins, `obstacle` says why.

    One with no gain round it at all is not `is_closed`. `pin` tells apart the amplifiers of one `part`.
    """

    part: str
    pin: str = ""
    legs: tuple[Leg, ...] = ()
    frequency_hz: Floats | None = None
    gain: Complexes | None = None
    is_unstable: bool = False
    obstacle: str = ""
    is_closed: bool = True

    @property
    def name(self) -> str:
        """What results call it."""
        return f"{self.part} at {self.pin}" if self.pin else self.part

    def reading(self, signal: str) -> Reading:
        """Its phase margin or its gain margin."""
        if self.obstacle or self.gain is None or self.frequency_hz is None:
            return Reading.unknown(self.obstacle)
        crossings = Nyquist(self.gain[None]).crossings(signal)
        if len(crossings.rows):
            least = int(abs(crossings.margins).round(_SAME).argmin())
            value = float(abs(crossings.margins[least])) * (-1 if self.is_unstable else 1)
            return Reading(value, float(crossings.frequency_hz(self.frequency_hz)[least]))
        if self.is_unstable:
            return Reading(-MOST_GAIN_MARGIN_DB if signal == "gain-margin" else -180.0, note="its feedback is positive")
        if signal == "phase-margin":
            return Reading.unknown(f"the gain round {one_line(self.name)} never reaches 1; is it biased and working?")
        return Reading(math.inf, note="the phase never reaches −180° in this model")


@dataclass(frozen=True)
class Loops:
    """A flat circuit in an engine. `probe` is any place where it is read, and `unit_hz` a frequency that suits it."""

    circuit: Circuit
    probe: Probe
    engine: Engine
    unit_hz: float

    @staticmethod
    def of(subject: Subject) -> "Loops":
        """Those of a subject."""
        return Loops(
            subject.circuit, next(iter(subject.probes.values())), subject.engine, subject.under_test.reference_hz
        )

    def round(self, name: str) -> tuple[LoopGain, ...]:
        """The gain round each amplifier in one part. U1 is XU1, as a schematic's netlist names it."""
        known = breakable(self.circuit)
        found = next((spelling for spelling in (name, f"X{name}") if spelling in known), None)
        if found is None:
            return (LoopGain(name, obstacle=f"the circuit has no amplifier {one_line(name)}"),)
        return _loop_gains(self.circuit, self.probe, found, self.engine, self.unit_hz)

    def bounded_by(self, requirement: Requirement) -> list[LoopGain]:
        """The loop that a requirement names, or else those of all the op-amps."""
        parts = [requirement.part] if requirement.part else opamps(self.circuit)
        return [loop for part in parts for loop in self.round(part)]


@lru_cache(maxsize=32)
def _loop_gains(circuit: Circuit, probe: Probe, part: str, engine: Engine, unit_hz: float) -> tuple[LoopGain, ...]:
    if has_no_bandwidth(part, circuit):
        return (_too_fast(LoopGain(part)),)
    outputs = outputs_of(circuit, part, engine, unit_hz)
    loops = (LoopGain(part, pin if len(outputs) > 1 else "", legs) for pin, legs in outputs.items())
    return tuple(_measured(loop, circuit, probe, engine, unit_hz) for loop in loops) or (_open(LoopGain(part)),)


def _open(loop: LoopGain) -> LoopGain:
    obstacle = f"{one_line(loop.name)} has no gain round it: no feedback, or no bias"
    return replace(loop, obstacle=obstacle, is_closed=False)


def _too_fast(loop: LoopGain) -> LoopGain:
    obstacle = f"{one_line(loop.name)} has no bandwidth, and so no margin; give it gbw, or a maker's model"
    return replace(loop, obstacle=obstacle)


def _measured(loop: LoopGain, circuit: Circuit, probe: Probe, engine: Engine, unit_hz: float) -> LoopGain:
    bench = hooked_up(injected(circuit, loop.legs), engine)
    trace = _swept(bench, unit_hz, _PAST_UNITY if circuit.is_rational else _PAST_UNITY_WITH_LINES)
    gain = return_ratio(trace.response)
    if not abs(gain).max() >= _LEAST_LOOP:
        return _open(loop)
    if abs(gain[-1]) >= 1:
        return _too_fast(loop)
    if trace.unresolved and (abs(gain[trace.within(trace.unresolved)]) > _LEAST_LOOP).any():
        return replace(loop, obstacle=f"its loop gain has more detail than the sweep could follow, {trace.unresolved}")

    found = replace(loop, frequency_hz=trace.frequency_hz, gain=gain)
    if not Nyquist(gain[None]).encircles[0]:
        return found
    # Nyquist's count would need the poles of the opened loop. Those of the closed one settle it.
    stable = bench_stability(anonymous_bench(circuit, probe, engine), unit_hz, (unit_hz, unit_hz), AS_BUILT)
    if not stable.judged:
        return replace(loop, obstacle=f"its loop gain goes round −1, and its stability is not known: {stable.note}")
    return replace(found, is_unstable=not stable.passed)


def _swept(bench: Bench, unit_hz: float, past_unity: float) -> Trace:
    """X, from far below any loop to well past this one's last crossing, with close points at each crossing."""
    scouted = bench.measure([(hz, hz, 1) for hz in _SCOUTED_HZ])
    over_unity_hz = _SCOUTED_HZ[abs(return_ratio(scouted.response)) >= 1]
    top_hz = min(past_unity * over_unity_hz.max(initial=unit_hz), _SCOUTED_HZ[-1])
    survey = survey_for(bench, unit_hz, (_SCOUTED_HZ[0], top_hz), may_be_silent=True)

    def hiding_places(known: Trace) -> list[Bracket]:
        nyquist = Nyquist(return_ratio(known.response)[None])
        kinds = (nyquist.at_unity, nyquist.at_half_a_turn)
        nearest = (each.points[np.argsort(abs(each.margins), kind="stable")[:_MOST_CROSSINGS]] for each in kinds)
        return [(known.frequency_hz[point], known.frequency_hz[point + 1]) for points in nearest for point in points]

    def with_points(known: Trace, segments: Sequence[Segment]) -> Trace:
        return Trace.in_a_row([known, bench.measure(segments)]).ordered()

    return closed_in(survey, hiding_places, with_points, _ZOOMS, _ZOOM_POINTS)


def loop_readings(subject: Subject, requirements: Sequence[Requirement]) -> dict[Requirement, Reading]:
    """The figure of each requirement on a margin."""
    loops = Loops.of(subject)
    return {requirement: _worst(loops.bounded_by(requirement), requirement) for requirement in requirements}


def _worst(loops: Sequence[LoopGain], requirement: Requirement) -> Reading:
    """The least margin of any loop that is closed. A miss stands though another loop's margin is unknown."""
    closed = [loop for loop in loops if loop.is_closed]
    if not closed:
        return Reading.unknown(loops[0].obstacle if loops else "the circuit has no op-amp")
    readings = {loop.name: loop.reading(requirement.measure.signal) for loop in closed}
    known = {name: reading for name, reading in readings.items() if not math.isnan(reading.value)}
    unknown = next((reading for name, reading in readings.items() if name not in known), None)
    name = min(known, key=lambda name: round(min(known[name].value, 1e9), _SAME), default=None)
    is_missed = name is not None and not requirement.at_most and known[name].value < requirement.bound
    if unknown and not is_missed:
        return unknown

    assert name is not None
    notes = [] if requirement.part and len(loops) == 1 else [f"of {one_line(name)}"]
    if left_out := [loop.name for loop in loops if not loop.is_closed]:
        notes.append(f"no gain goes round {listing(left_out)}")
    return replace(known[name], note="; ".join(filter(None, [*notes, known[name].note])))
