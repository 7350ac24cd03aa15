"""A response over frequency, simulated or measured."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Complexes, Floats, decibels
from ...spec.measures.bands import Span
from ...spec.measures.measure import Signal
from ...spec.requirements.requirement import Requirement

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Trace:
    """Arrays over rising frequencies.

    `ratio` is the output over the source, or a measurement as it was read. `response` is what a design's gain and
    mask refer to. `s21` is the transducer gain, or `ratio` where there is none. `taps` has a row for each inner node.
    A simulated delay is the phase's slope between the two frequencies in the rows of `aperture_hz`.
    `unresolved` is where a sweep ran out of work before it was fine enough. Some measurements have no phase.
    """

    frequency_hz: Floats
    ratio: Complexes
    response: Complexes
    s21: Complexes
    s11: Complexes | None = None
    delay_s: Floats | None = None
    taps: Complexes | None = None
    aperture_hz: Floats | None = None
    unresolved: Span | None = None
    has_phase: bool = True

    @property
    def gain_db(self) -> Floats:
        """`ratio` in dB."""
        return decibels(self.ratio)

    @property
    def phase_deg(self) -> Floats:
        """The angle of `ratio`, from −180° to 180°."""
        return np.degrees(np.angle(self.ratio))

    @property
    def is_silent(self) -> bool:
        """Whether nothing gets through at any frequency."""
        return not np.nan_to_num(self.ratio).any()

    def _arrays(self) -> dict[str, Any]:
        return {f.name: getattr(self, f.name) for f in fields(self) if isinstance(getattr(self, f.name), np.ndarray)}

    def take(self, which: NDArray[Any] | slice) -> "Trace":
        """Some of the points."""
        return replace(self, **{name: array[..., which] for name, array in self._arrays().items()})

    @staticmethod
    def in_a_row(traces: Sequence["Trace"]) -> "Trace":
        """The traces' points, one after another."""
        names = traces[0]._arrays()
        joined: dict[str, Any] = {name: np.concatenate([getattr(t, name) for t in traces], axis=-1) for name in names}
        return replace(traces[0], **joined)

    def ordered(self) -> "Trace":
        """The points by rising frequency, each frequency once."""
        order = np.argsort(self.frequency_hz, kind="stable")
        rising = self.frequency_hz[order]
        return self.take(order[np.r_[True, np.diff(rising) > _ROUNDING / 10 * rising[1:]]])

    def within(self, *spans: Span) -> NDArray[np.bool_]:
        """Which points lie in any of the spans, edges included."""
        f = self.frequency_hz
        inside = [(f >= span.low * (1 - _ROUNDING)) & (f <= span.high * (1 + _ROUNDING)) for span in spans]
        return np.asarray(np.any(inside, axis=0))

    def signal(self, signal: Signal) -> NDArray[Any] | None:
        """One of the signals of a sweep; None if this trace lacks it."""
        signals = {"response": self.response, "s21": self.s21, "s11": self.s11, "delay": self.delay_s}
        return self.response if signal == "derived" else signals[signal]

    def values(self, requirement: Requirement, peak_db: float = 0.0) -> Floats | None:
        """What a requirement bounds, at each point; None if this trace lacks it. `peak_db` is the passband's."""
        values = self._through(requirement.values, requirement, slice(None), peak_db)
        if values is not None and requirement.measure.over_span:
            values[self.within(requirement.span)] = self.values_within(requirement, peak_db)
        return values

    def values_within(self, requirement: Requirement, peak_db: float = 0.0) -> Floats | None:
        """The same at the points in its span."""
        return self._through(requirement.values, requirement, self.within(requirement.span), peak_db)

    def curve_within(self, requirement: Requirement, peak_db: float = 0.0) -> Floats | None:
        """Its measure at the points in its span, with its sign even if it counts both ways."""
        return self._through(requirement.curve, requirement, self.within(requirement.span), peak_db)

    def _through(
        self, function: Callable[..., Floats], requirement: Requirement, which: NDArray[Any] | slice, peak_db: float
    ) -> Floats | None:
        measure = requirement.measure
        signal = self.signal(measure.signal) if measure.is_swept else None
        if signal is None or (measure.needs_phase and not self.has_phase):
            return None
        frequency_hz = self.frequency_hz[which]
        if not len(frequency_hz):
            return np.empty(0)
        reference_db = peak_db if measure.over_peak else 0.0
        if requirement.target and requirement.target.level_hz:
            reference_db = np.interp(np.log(requirement.target.level_hz), np.log(self.frequency_hz), decibels(signal))
        return function(signal[which], frequency_hz, 10 ** (reference_db / 20))

    def peak_db(self, spans: Sequence[Span]) -> float:
        """The response's highest level in the spans; NaN if no point lies there."""
        levels = decibels(self.response[self.within(*spans)])
        return float(levels.max()) if len(levels) else np.nan
