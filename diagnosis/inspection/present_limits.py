"""Limits that lie a little outside what a circuit does now, so that they catch any later change."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...base.arrays import Flags, Floats, is_null
from ...base.display import show
from ...base.text import one_line
from ...netlists.own.ports import Driven
from ...netlists.own_parts import typical_frequency
from ...netlists.passivity import has_amplifiers
from ...netlists.setups.common_mode import COMMON_MODE, has_two_legs
from ...netlists.setups.setup import PLAIN, Setup
from ...netlists.spice.read import Netlist
from ...sim.analyses.benches import anonymous_bench, in_view
from ...sim.analyses.checks import AS_BUILT, judge
from ...sim.analyses.summary import summarise
from ...sim.analyses.sweep import Bench
from ...sim.analyses.trace import Trace
from ...sim.engines.simulators import Engine
from ...sim.loops.findings import RINGS_DEGREES, LoopFinding, loop_findings
from ...sim.loops.loop_gain import Loops
from ...sim.loops.ringing import clear_up_to
from ...sim.verdicts.judging import swept_for
from ...spec.measures.bands import Span
from ...spec.measures.deviation import NAMED_CURVES, TargetCurve
from ...spec.measures.table import MEASURES
from ...spec.requirements.requirement import MAIN_OUTPUT, Requirement, View
from .netlist_check import swept_alone

_PASSBAND_DB = 1.0  # past the ripple: where a passband is taken to end
_STOPBAND_DB = 20.0  # below the peak: where a stopband is taken to begin, if the response is twice as deep
_SHALLOWEST_DB = 2.0
_REACH = 10.0  # of a band that has no other end, from its edge
_PASSBAND_ROOM_DB = 0.3
_STOPBAND_ROOM_DB = 2.0
_MATCH_ROOM_DB = 2.0
_USEFUL_MATCH_DB = (6.0, 30.0)  # a worse match is not meant as one, and a better one cannot be built
_REJECTION_ROOM_DB = 3.0
_USEFUL_REJECTION_DB = (6.0, 100.0)  # likewise, of common mode
_FEWEST_CLEAR_POINTS = 10
_AUDIO = Span(20.0, 20e3)
_LEVEL_HZ = 1e3
_MOST_DEVIATION_DB = 2.0  # a circuit that is further from a named curve is not meant to follow it
_DEVIATION_ROOM_DB = 0.1
# For each margin: the room that is left, the least that will do, what is usually asked, and the most to ask.
_MARGINS = {"phase-margin": (5.0, RINGS_DEGREES, 45.0, 60.0), "gain-margin": (2.0, 3.0, 6.0, 12.0)}


@dataclass(frozen=True)
class Suggestion:
    """One [[limit]], what it is for, and the range that the circuit has there now. `keys` are its further ones."""

    purpose: str
    of: str
    span: Span | None
    least: float | None
    most: float | None
    now: tuple[float, float]
    keys: Mapping[str, str | list[str]] = field(default_factory=dict)
    is_met: bool = True


@dataclass(frozen=True)
class _Cases:
    """The circuit in each case that lets anything through; `keys` say so, if some do not."""

    benches: Sequence[Bench]
    unit_hz: float
    keys: Mapping[str, list[str]]

    def range(
        self, of: str, span: Span, setup: Setup = PLAIN, target: TargetCurve | None = None
    ) -> tuple[float, float]:
        """The least and the most of a measure over a span, in any case."""
        sides = [
            Requirement(of, MEASURES[of], span, 0, at_most=side, setup=setup, target=target) for side in (False, True)
        ]
        values = []
        for bench in self.benches:
            trace = swept_for(in_view({MAIN_OUTPUT: bench}, View(MAIN_OUTPUT, setup)), self.unit_hz, sides)
            values += [judge(trace, side, [span], AS_BUILT).value for side in sides]
        return float(np.min(values)), float(np.max(values))


def present_limits(netlist: Netlist, in_cases: Mapping[str, Driven], engine: Engine) -> list[Suggestion]:
    """Limits that suit the circuit, and hold in all of its cases. The bands are those of the middle one."""
    driven = list(in_cases.values())[len(in_cases) // 2]
    _, trace = swept_alone(netlist, driven, engine, [])
    unit_hz = typical_frequency(driven.circuit)
    loops = [loop_findings(Loops(each.circuit, each.probe, engine, unit_hz)) for each in in_cases.values()]
    trace = _without_ringing(trace, [finding for findings in loops for finding in findings])
    passbands, stopbands = _bands(trace)

    benches = {name: anonymous_bench(each.circuit, each.probe, engine) for name, each in in_cases.items()}
    peak_hz = summarise(trace).peak_hz
    heard = {name: bench for name, bench in benches.items() if not bench.measure([(peak_hz, peak_hz, 1)]).is_silent}
    cases = _Cases(list(heard.values()), unit_hz, {"case": list(heard)} if len(heard) < len(benches) else {})
    found = _on_level(cases, driven, passbands, stopbands)
    found += _on_curves(cases)
    if has_two_legs(driven.circuit):
        found += _on_common_mode(cases, passbands)
    found = [replace(suggestion, keys={**suggestion.keys, **cases.keys}) for suggestion in found]
    return found + _on_margins(loops)


def _without_ringing(trace: Trace, findings: Sequence[LoopFinding]) -> Trace:
    """A peak that comes of too little margin is no passband, and mending it must not fail a limit."""
    ringing = (finding for finding in findings if finding.phase_margin.value < RINGS_DEGREES)
    top_hz = clear_up_to(ringing, trace.frequency_hz, np.abs(trace.response))
    clear = trace.take(trace.frequency_hz <= (top_hz or math.inf))
    return clear if len(clear.frequency_hz) >= _FEWEST_CLEAR_POINTS else trace


def _on_level(cases: _Cases, driven: Driven, passbands: Sequence[Span], stopbands: Sequence[Span]) -> list[Suggestion]:
    is_s21 = driven.probe.terminated and not has_amplifiers(driven.circuit)
    of = "loss" if is_s21 else "gain"

    found = []
    for span in passbands:
        low, high = cases.range(of, span)
        least = None if is_s21 else _down(low - _PASSBAND_ROOM_DB)
        found.append(Suggestion("It passes", of, span, least, _up(high + _PASSBAND_ROOM_DB), (low, high)))
    for span in stopbands:
        low, high = cases.range(of, span)
        least = _down(max(low - _STOPBAND_ROOM_DB, low / 2)) if is_s21 else None
        most = None if is_s21 else _up(high + _STOPBAND_ROOM_DB)
        if least != 0:
            found.append(Suggestion("It stops", of, span, least, most, (low, high)))
    for span in passbands if is_s21 else ():
        low, high = cases.range("return-loss", span)
        if low > _USEFUL_MATCH_DB[0]:
            least = _down(min(low - _MATCH_ROOM_DB, _USEFUL_MATCH_DB[1]))
            found.append(Suggestion("Its input is matched", "return-loss", span, least, None, (low, high)))
    return found


def _on_curves(cases: _Cases) -> list[Suggestion]:
    found = []
    for name in NAMED_CURVES:
        _, worst = cases.range("deviation", _AUDIO, target=TargetCurve(name, _LEVEL_HZ))
        if worst < _MOST_DEVIATION_DB:
            most = _up(worst + _DEVIATION_ROOM_DB)
            keys = {"curve": name, "at": show(_LEVEL_HZ, "Hz")}
            found.append(Suggestion("It follows a standard curve", "deviation", _AUDIO, None, most, (0, worst), keys))
    return found


def _on_common_mode(cases: _Cases, passbands: Sequence[Span]) -> list[Suggestion]:
    """Nothing for a circuit in perfect balance: there only its tolerances set the figure."""
    found = []
    for span in passbands:
        low, high = cases.range("cmrr", span, COMMON_MODE)
        if low > _USEFUL_REJECTION_DB[0] and not is_null(low):
            least = _down(min(low - _REJECTION_ROOM_DB, _USEFUL_REJECTION_DB[1]))
            found.append(Suggestion("It rejects common mode", "cmrr", span, least, None, (low, high)))
    return found


def _on_margins(in_cases: Sequence[Sequence[LoopFinding]]) -> list[Suggestion]:
    """For each amplifier. No limit is fitted to one that rings, since that would hush the warning."""
    margins: dict[tuple[str, str], list[float]] = {}
    for findings in in_cases:
        for finding in findings:
            for of, reading in finding.margins.items():
                margins.setdefault((finding.loop.part, of), []).append(reading.value)

    found = []
    for (name, of), values in margins.items():
        room, lowest, usual, highest = _MARGINS[of]
        now = float(np.min(values))
        if len(values) < len(in_cases) or not math.isfinite(now):
            continue
        is_enough = now >= lowest
        trouble = "oscillates" if now < 0 else "rings"
        state = "is stable" if is_enough else f"{trouble}; mend that, then use this limit"
        purpose = f"{one_line(name)} {state}"
        least = min(math.floor(now - room), highest) if is_enough else usual
        found.append(Suggestion(purpose, of, None, least, None, (now, now), {"part": name}, is_met=is_enough))
    return found


def _down(level_db: float) -> float:
    return math.floor(10 * level_db) / 10


def _up(level_db: float) -> float:
    return math.ceil(10 * level_db) / 10


def _bands(trace: Trace) -> tuple[list[Span], list[Span]]:
    """The spans that pass, and those that stop."""
    f = trace.frequency_hz
    summary = summarise(trace)
    below_peak = summary.peak_db - trace.gain_db
    if not summary.edges_hz:
        return [_rounded(f[0], f[-1])], []
    lower = summary.edges_hz[0]
    upper = summary.edges_hz[-1]
    far_below = (f >= lower / _REACH) & (f <= lower)
    far_above = (f >= upper) & (f <= upper * _REACH)
    between = (f >= lower) & (f <= upper)
    all_below = (f >= lower / _REACH**2) & (f <= lower)
    passing, stopping = {
        "lowpass": ([all_below], [far_above]),
        "highpass": ([far_above], [far_below]),
        "bandpass": ([between], [far_below, far_above]),
        "bandstop": ([far_below, far_above], [between]),
    }[summary.shape]
    passbands = []
    for region in passing:
        allowed = below_peak[region].min(initial=np.inf) + summary.ripple_db + _PASSBAND_DB
        passbands += _extent(f, region & (below_peak <= allowed))
    stopbands = []
    for region in stopping:
        depth = min(below_peak[region].max(initial=0) / 2, _STOPBAND_DB)
        if depth > _SHALLOWEST_DB:
            stopbands += _extent(f, region & (below_peak >= depth))
    return passbands, stopbands


def _extent(frequency_hz: Floats, chosen: Flags) -> list[Span]:
    """The span from the first point chosen to the last, if there are any."""
    points = frequency_hz[chosen]
    return [_rounded(points[0], points[-1])] if len(points) else []


def _rounded(low: float, high: float) -> Span:
    """The span in round numbers, with more digits the narrower it is."""
    narrowness = math.log10(high / max(high - low, 1e-7 * high))
    digits = 3 + int(narrowness + 0.5)
    return Span(float(f"{low:.{digits}g}"), float(f"{high:.{digits}g}"))
