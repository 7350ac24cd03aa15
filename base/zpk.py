"""A transfer function as zeros, poles and gain."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Complexes, Floats


@dataclass(frozen=True)
class Zpk:
    """H = gain · ∏(s − zero) / ∏(s − pole), with s = j f / unit_hz.

    The roots are normalised because 62 factors in hertz overflow a double. Conjugates are included.
    """

    zeros: tuple[complex, ...]
    poles: tuple[complex, ...]
    gain: float
    unit_hz: float = 1.0

    @property
    def zeros_hz(self) -> Complexes:
        """The zeros as s/2π."""
        return np.asarray(np.array(self.zeros, dtype=complex) * self.unit_hz)

    @property
    def poles_hz(self) -> Complexes:
        """The poles as s/2π."""
        return np.asarray(np.array(self.poles, dtype=complex) * self.unit_hz)

    def scaled(self, factor: float) -> "Zpk":
        """The same function times a constant."""
        return replace(self, gain=self.gain * factor)

    def at(self, frequency_hz: ArrayLike) -> Complexes:
        """The complex response."""
        s = 1j * np.asarray(frequency_hz, dtype=float)[..., None] / self.unit_hz
        zeros_log, zeros_turn = _product(s - np.array(self.zeros))
        poles_log, poles_turn = _product(s - np.array(self.poles))
        size = np.exp(zeros_log - poles_log + np.log(abs(self.gain)))
        return np.asarray(np.sign(self.gain) * size * zeros_turn * poles_turn.conj())

    def delay(self, frequency_hz: ArrayLike) -> Floats:
        """The group delay in seconds. Zeros on the axis add none."""
        s = 1j * np.asarray(frequency_hz, dtype=float)[..., None] / self.unit_hz
        zeros = np.array([zero for zero in self.zeros if zero.real])
        slope = (1 / (s - np.array(self.poles))).real.sum(-1) - (1 / (s - zeros)).real.sum(-1)
        return np.asarray(slope / (2 * np.pi * self.unit_hz))

    def peak(self, low_hz: float = 0.0, high_hz: float = np.inf) -> float:
        """The greatest magnitude over a range of frequencies."""
        return self._top(low_hz, high_hz)[1]

    def peak_hz(self) -> float:
        """Where the magnitude is greatest."""
        return self._top(0.0, np.inf)[0]

    def _top(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        """The peak's frequency and magnitude: a grid that is fine beside each pole, then a zoom on each high point."""
        poles = self.poles_hz[self.poles_hz.imag >= 0]
        near = (poles.imag[:, None] + poles.real[:, None] * np.linspace(-2, 2, 17)).ravel()
        wide = np.geomspace(abs(poles).min() / 1e8, abs(poles).max() * 1e8, 500)
        grid = np.unique(np.clip(np.r_[near[near > 0], wide], low_hz, high_hz))
        level = abs(self.at(grid))
        tops = np.flatnonzero((level >= np.r_[0, level[:-1]]) & (level >= np.r_[level[1:], 0]))
        tops = tops[level[tops] > 0.8 * level.max()]
        low = grid[np.maximum(tops - 2, 0)]
        high = grid[np.minimum(tops + 2, len(grid) - 1)]
        for _ in range(7):
            zoom = np.linspace(low, high, 17, axis=1)
            level = abs(self.at(zoom))
            best = zoom[np.arange(len(zoom)), level.argmax(1)]
            step = (high - low) / 16
            low = np.maximum(best - step, low)
            high = np.minimum(best + step, high)
        return float(zoom.flat[level.argmax()]), float(level.max())


def _product(factors: Complexes) -> tuple[Floats, Complexes]:
    """Along the last axis, as the log of its size and a number of size 1, since the product itself may overflow."""
    sizes = abs(factors)
    turns = factors * (1 / np.maximum(sizes, np.finfo(float).tiny))
    with np.errstate(divide="ignore"):
        return np.log(sizes).sum(-1), turns.prod(-1)


def conjugate_closed(roots: Iterable[complex]) -> tuple[complex, ...]:
    """The roots of a real polynomial with rounding taken out: real ones exactly real, pairs exactly conjugate."""
    roots = [complex(root) for root in roots]
    real = sorted(root.real for root in roots if abs(root.imag) <= 1e-13 * abs(root))
    upper = sorted((root for root in roots if root.imag > 1e-13 * abs(root)), key=lambda root: root.imag)
    return (*map(complex, real), *(value for root in upper for value in (root, root.conjugate())))
