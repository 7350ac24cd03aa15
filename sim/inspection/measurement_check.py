"""A measurement's verdict against a design: only what it really shows counts as passed."""

from dataclasses import replace

import numpy as np

from ...base.arrays import Complexes, Floats, decibels
from ...base.display import show
from ...spec.requirements.requirement import REAL_REACH, Requirement, Span, passbands
from ...synth.synthesis import Synthesis
from ..analyses.summary import summarise
from ..analyses.trace import Trace
from ..analyses.two_port import TwoPort
from ..diagnosis.suspects import diagnose
from ..measurements.measurement import Measurement, noise_of
from ..verdicts.checks import AS_BUILT, Check, judge, not_judged
from .result import CheckResult

_OPEN_END = 2.0  # a band with no other end counts as measured once the sweep reaches an octave into it
_NOISE_PEAKS = 4.0  # in rms values: how far noise alone may move the worst of a few thousand points
_FEWEST_POINTS = 3
_MOST_PASSIVE = 1.03  # of S21, with some error of calibration


def check_measurement(measured: Measurement, against: Synthesis | None) -> CheckResult:
    """Describe a measurement; and judge it and seek wrong parts, if a design is given."""
    measured = measured.tidied()
    own = Trace(measured.frequency_hz, measured.through, measured.through, measured.through, measured.s11)
    result = CheckResult(
        measured.file, None, own, summarise(own, noise_of(measured.through)), measured.has_phase, notes=measured.notes
    )
    if against is None:
        return result
    notes = list(measured.notes)
    referred, mismatch = _referred(measured, against, notes)
    trace = _in_design_terms(referred, against, notes)
    passband = passbands(against.design.response, REAL_REACH)
    checks = []
    for requirement in against.real_requirements:
        why = mismatch or _why_unseen(requirement, measured, passband)
        checks.append(not_judged(requirement, AS_BUILT, why) if why else _judged(trace, requirement, passband))
    found = diagnose(against, measured)
    noise = float(decibels(noise_of(trace.response)))
    return replace(
        result,
        synthesis=against,
        judged=trace,
        checks=tuple(checks),
        suspects=found.suspects,
        notes=(*notes, *found.notes),
        noise_db=noise,
    )


def _referred(measured: Measurement, against: Synthesis, notes: list[str]) -> tuple[Measurement, str]:
    """The measurement between the design's terminations, or why it cannot be put there."""
    wanted = against.probe.source_ohms, against.probe.load_ohms
    ports = 1 if measured.reflection_only else 2
    if (
        not measured.ohms
        or not against.probe.terminated
        or np.allclose(measured.ohms[:ports], wanted[:ports], rtol=1e-3)
    ):
        return measured, ""
    own, asked = (" and ".join(show(ohms, "Ω") for ohms in dict.fromkeys(pair)) for pair in (measured.ohms, wanted))
    if measured.s11 is None or measured.s22 is None:
        return measured, f"it was measured in {own} but designed for {asked}, and without S22 it cannot be converted"
    s12 = measured.through * against.passive_ends if measured.s12 is None else measured.s12
    s = np.array([[measured.s11, s12], [measured.through, measured.s22]]).transpose(2, 0, 1)
    s = TwoPort(measured.frequency_hz, s, measured.ohms).referred_to(wanted).s
    notes.append(f"Its S-parameters were converted from {own} to the design's {asked}.")
    return replace(measured, through=s[:, 1, 0], s11=s[:, 0, 0]), ""


def _in_design_terms(measured: Measurement, against: Synthesis, notes: list[str]) -> Trace:
    probe, through = against.probe, measured.through
    is_s21 = measured.is_s21
    if probe.terminated and not is_s21 and not measured.reflection_only:
        # No passive circuit gives more than all the power, so a higher trace was levelled to a through connection.
        is_s21 = (
            not against.probe.taps and float(np.quantile(abs(through), 0.99)) * probe.transducer_scale > _MOST_PASSIVE
        )
        notes.append(
            "Its trace was taken as S21."
            if is_s21
            else "Its trace was taken as the output over the source's open-circuit voltage; if it is levelled to a "
            "through connection, put S21 in its column's name."
        )
    ratio = through / probe.transducer_scale if is_s21 else through
    divider = against.realisation.input_prediction
    response = ratio / divider.at(measured.frequency_hz) if divider else ratio
    delay = _delay(measured.frequency_hz, response) if measured.has_phase else None
    return Trace(measured.frequency_hz, ratio, response, ratio * probe.transducer_scale, measured.s11, delay)


def _delay(frequency_hz: Floats, response: Complexes) -> Floats:
    return np.asarray(-np.gradient(np.unwrap(np.angle(response)), 2 * np.pi * frequency_hz))


def _covered(span: Span, frequency_hz: Floats) -> bool:
    low = span.high / _OPEN_END if span.open_low else span.low
    high = span.low * _OPEN_END if span.open_high else span.high
    return bool(frequency_hz[0] <= low * (1 + 1e-9) and high <= frequency_hz[-1] * (1 + 1e-9))


def _why_unseen(requirement: Requirement, measured: Measurement, passband: tuple[Span, ...]) -> str:
    f = measured.frequency_hz
    if measured.reflection_only and requirement.of != "return-loss":
        return "the file has no transmission"
    if requirement.span.high < f[0] or requirement.span.low > f[-1]:
        return f"it lies outside the measured span, {Span(f[0], f[-1])}"
    if requirement.of == "attenuation" and not any(((f >= span.low) & (f <= span.high)).any() for span in passband):
        return "the passband, which it refers to, lies outside the measured span"
    return ""


def _judged(trace: Trace, requirement: Requirement, passband: tuple[Span, ...]) -> Check:
    """A failure that the data shows stands. A pass stands only if the whole span was seen, above the noise."""
    r, f = requirement, trace.frequency_hz
    check = judge(_with_edges(trace, r.span), r, passband, AS_BUILT)
    if not check.judged:
        return check
    if r.of == "delay":
        at = int(abs(f - (check.frequency_hz or 0)).argmin())
        jitter = noise_of(trace.response) / abs(trace.response[at]) / (4 * np.pi * np.gradient(f)[at])
        if not check.passed and -check.margin < _NOISE_PEAKS * jitter:
            return not_judged(r, AS_BUILT, "it is missed by less than the noise; sweep in wider steps", check.value)
    else:
        values = {"loss": trace.s21, "return-loss": trace.s11}.get(r.of, trace.response)
        assert values is not None
        noise, peak = noise_of(values), trace.peak_db(passband) if r.of == "attenuation" else 0
        bound, seen = (10 ** ((peak + (level if r.of == "gain" else -level)) / 20) for level in (r.bound, check.value))
        reach = noise * _NOISE_PEAKS * (1.5 if r.of == "attenuation" and r.at_most else 1)
        if bound < reach and seen < bound + reach:
            return not_judged(
                r, AS_BUILT, f"it lies under the noise floor, about {decibels(noise):.0f} dB rms", check.value
            )
        if not check.passed and abs(seen - bound) < reach:
            return not_judged(r, AS_BUILT, "it is missed by less than the noise; average more sweeps", check.value)
    if check.passed and not _covered(r.span, f):
        return not_judged(r, AS_BUILT, f"part of it lies outside the measured span, {Span(f[0], f[-1])}", check.value)
    around = f[max(np.searchsorted(f, r.span.low) - 1, 0) : np.searchsorted(f, r.span.high) + 1]
    coarse = (
        trace.within(r.span).sum() < _FEWEST_POINTS
        if r.span.high > 1.001 * r.span.low
        else around[-1] > 1.1 * around[0]
    )
    if check.passed and coarse and not (r.span.low == r.span.high and trace.within(r.span).any()):
        return not_judged(r, AS_BUILT, "too few points lie in its span; sweep it more finely", check.value)
    return check


def _with_edges(trace: Trace, span: Span) -> Trace:
    """The trace with a point at each of the span's edges, interpolated in dB."""
    f = trace.frequency_hz
    edges = np.array([edge for edge in (span.low, span.high) if f[0] < edge < f[-1]])

    def between(values: Complexes) -> Complexes:
        return np.asarray(10 ** (np.interp(edges, f, decibels(values)) / 20), dtype=complex)

    s11 = None if trace.s11 is None else between(trace.s11)
    delay = None if trace.delay_s is None else np.interp(edges, f, trace.delay_s)
    added = Trace(edges, between(trace.ratio), between(trace.response), between(trace.s21), s11, delay)
    return Trace.in_a_row([trace, added]).ordered()
