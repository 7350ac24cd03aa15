"""A response over frequency, simulated or measured."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Complexes, Floats, decibels, phase_step
from ...spec.requirements.requirement import Span

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Trace:
    """Arrays over rising frequencies.

    `ratio` is the output over the source, or a measurement as it was read. `response` is what a design's gain and
    mask refer to. `s21` is the transducer gain, or `ratio` where there is none. `taps` has a row for each inner node.
    A simulated delay is the phase's slope between the two frequencies in the rows of `aperture_hz`.
    """

    frequency_hz: Floats
    ratio: Complexes
    response: Complexes
    s21: Complexes
    s11: Complexes | None = None
    delay_s: Floats | None = None
    taps: Complexes | None = None
    aperture_hz: Floats | None = None

    @property
    def gain_db(self) -> Floats:
        """`ratio` in dB."""
        return decibels(self.ratio)

    @property
    def phase_deg(self) -> Floats:
        """The angle of `ratio`, from −180° to 180°."""
        return np.degrees(np.angle(self.ratio))

    def _arrays(self) -> dict[str, Any]:
        return {f.name: getattr(self, f.name) for f in fields(self) if getattr(self, f.name) is not None}

    def take(self, which: NDArray[Any] | slice) -> "Trace":
        """Some of the points."""
        return replace(self, **{name: array[..., which] for name, array in self._arrays().items()})

    @staticmethod
    def in_a_row(traces: Sequence["Trace"]) -> "Trace":
        """The traces' points, one after another."""
        names = traces[0]._arrays()
        return Trace(**{name: np.concatenate([getattr(trace, name) for trace in traces], axis=-1) for name in names})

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

    def level(self, of: str, peak_db: float = 0.0) -> Floats | None:
        """The quantity that a requirement is about; None if this trace lacks it."""
        if of == "delay":
            return self.delay_s
        if of == "return-loss":
            return None if self.s11 is None else -decibels(self.s11)
        if of == "loss":
            return -decibels(self.s21)
        return decibels(self.response) if of == "gain" else peak_db - decibels(self.response)

    def peak_db(self, spans: Sequence[Span]) -> float:
        """The response's highest level in the spans; NaN if no point lies there."""
        levels = decibels(self.response[self.within(*spans)])
        return float(levels.max()) if len(levels) else np.nan


def chord_delay(frequency_hz: Floats, response: Complexes) -> Floats:
    """The group delay between two rows of close frequencies."""
    return np.asarray(-phase_step(response[0], response[1]) / (2 * np.pi * (frequency_hz[1] - frequency_hz[0])))


def local_maxima(values: Floats) -> NDArray[np.intp]:
    """The indices of the peaks, the ends among them where the values fall away from them."""
    return np.flatnonzero((values >= np.r_[-np.inf, values[:-1]]) & (values > np.r_[values[1:], -np.inf]))
