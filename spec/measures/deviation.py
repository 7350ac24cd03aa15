"""The distance from a target curve."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ...base.arrays import Floats, decibels
from .bands import Span
from .measure import Bound, Measure, Slip
from .scales import GAIN
from .sides import less_is_better

_LEVEL_HZ = 1e3  # where the named curves are 0 dB
_RIAA_POLES_S = (3180e-6, 75e-6)
_RIAA_ZERO_S = 318e-6
_A_WEIGHTING_POLES_HZ = (20.598997, 20.598997, 107.65265, 737.86223, 12194.217, 12194.217)  # of IEC 61672-1
_A_WEIGHTING_ZEROS = 4  # at the origin


def _riaa(frequency_hz: Floats) -> Floats:
    """The playback curve, without the IEC's pole at 20 Hz."""
    s = 2j * np.pi * frequency_hz
    return decibels(1 + s * _RIAA_ZERO_S) - sum(decibels(1 + s * seconds) for seconds in _RIAA_POLES_S)


def _a_weighting(frequency_hz: Floats) -> Floats:
    poles_db = sum(decibels(1j * frequency_hz + pole_hz) for pole_hz in _A_WEIGHTING_POLES_HZ)
    return _A_WEIGHTING_ZEROS * decibels(frequency_hz) - poles_db


NAMED_CURVES: dict[str, Callable[[Floats], Floats]] = {"riaa": _riaa, "a-weighting": _a_weighting}
_TITLES = {"riaa": "RIAA", "a-weighting": "A-weighting"}


@dataclass(frozen=True)
class TargetCurve:
    """One of the named curves, or else a file's points, joined by straight lines in dB over log f.

    With `level_hz`, the curve and the circuit are both set level there. A file that `is_s21` is held against S21.
    """

    name: str
    level_hz: float | None = None
    frequency_hz: tuple[float, ...] = field(default=(), repr=False, hash=False)
    level_db: tuple[float, ...] = field(default=(), repr=False, hash=False)
    is_s21: bool = False

    @property
    def title(self) -> str:
        """What a check calls it."""
        return _TITLES.get(self.name, self.name)

    @property
    def span(self) -> Span:
        """Where it is known."""
        return Span(self.frequency_hz[0], self.frequency_hz[-1]) if self.frequency_hz else Span(0, math.inf)

    def corners_in(self, span: Span) -> dict[float, float]:
        """A file's points inside a span, each with the dB by which it lies off the line between its neighbours."""
        logs = np.log(self.frequency_hz)
        levels = np.array(self.level_db)
        shares = (logs[1:-1] - logs[:-2]) / (logs[2:] - logs[:-2])
        bends = abs(levels[1:-1] - levels[:-2] - shares * (levels[2:] - levels[:-2]))
        corners = zip(self.frequency_hz[1:-1], bends.tolist(), strict=True)
        return {hz: bend for hz, bend in corners if span.low < hz < span.high}

    def at(self, frequency_hz: Floats) -> Floats:
        """Its level in dB, which is 0 at any `level_hz`."""
        level_db = self._as_given(frequency_hz)
        return level_db - self._as_given(np.array([self.level_hz])) if self.level_hz else level_db

    def _as_given(self, frequency_hz: Floats) -> Floats:
        if self.frequency_hz:
            return np.asarray(np.interp(np.log(frequency_hz), np.log(self.frequency_hz), self.level_db))
        curve = NAMED_CURVES[self.name]
        return curve(frequency_hz) - curve(np.array([_LEVEL_HZ]))


def _slips(bound: Bound) -> Iterator[Slip]:
    return less_is_better(bound, GAIN.unit)


DEVIATION = Measure("deviation", "response", GAIN, distance=np.abs, needs=("curve",), takes=("at",), slips=_slips)
