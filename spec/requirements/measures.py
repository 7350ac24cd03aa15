"""The kinds of limit. A new one is a line in this table."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ...base import quantity
from ...base.arrays import Floats, decibels

# What a sweep gives: the magnitudes of the response, of S21 and of S11, and the group delay.
Signal = Literal["response", "s21", "s11", "delay"]
_ROUNDING = 1e-6  # an ideal circuit meets its edges exactly, so a bound gets the accuracy of the simulation
_MOST_REFLECTED = 1 - 1e-15


@dataclass(frozen=True)
class Scale:
    """How a value follows from a signal's size, and back."""

    unit: str
    written_as: quantity.Kind = field(compare=False)
    value: Callable[[ArrayLike], Floats]
    size: Callable[[ArrayLike], Floats]
    rises: bool = True


def _itself(size: ArrayLike) -> Floats:
    return np.asarray(size, dtype=float)


def _ratio(level_db: ArrayLike) -> Floats:
    return np.asarray(10 ** (np.asarray(level_db) / 20))


def _loss(size: ArrayLike) -> Floats:
    return -decibels(size)


def _ratio_of_loss(loss_db: ArrayLike) -> Floats:
    return _ratio(np.negative(loss_db))


def _vswr(reflection: ArrayLike) -> Floats:
    size = np.minimum(reflection, _MOST_REFLECTED)
    return np.asarray((1 + size) / (1 - size))


def _reflection(vswr: ArrayLike) -> Floats:
    ratio = np.asarray(vswr)
    return np.asarray((ratio - 1) / (ratio + 1))


_GAIN = Scale("dB", quantity.DECIBELS, decibels, _ratio)
_LOSS = Scale("dB", quantity.DECIBELS, _loss, _ratio_of_loss, rises=False)
_STANDING_WAVE = Scale("", quantity.VSWR, _vswr, _reflection)
_SECONDS = Scale("s", quantity.TIME, _itself, _itself)


@dataclass(frozen=True)
class Measure:
    """A quantity that can be bounded. `word` names it in a check. One `over_peak` refers to the passband's peak."""

    word: str
    signal: Signal
    scale: Scale
    over_peak: bool = False

    @property
    def unit(self) -> str:
        """The unit of its values."""
        return self.scale.unit

    @property
    def is_level(self) -> bool:
        """Whether it says how much of the signal gets through."""
        return self.signal in ("response", "s21")

    def rounding(self, bound: float) -> float:
        """What rounding may add to a value near this bound."""
        return _ROUNDING if self.unit == "dB" else _ROUNDING * abs(bound)


# What a [[limit]] may name as `of`.
MEASURES = {
    "loss": Measure("loss", "s21", _LOSS),
    "gain": Measure("gain", "response", _GAIN),
    "return-loss": Measure("return loss", "s11", _LOSS),
    "vswr": Measure("VSWR", "s11", _STANDING_WAVE),
    "delay": Measure("delay", "delay", _SECONDS),
}
# What the mask and the shape are made of.
ATTENUATION = Measure("loss", "response", _LOSS, over_peak=True)
RELATIVE_GAIN = Measure("gain", "response", _GAIN, over_peak=True)
