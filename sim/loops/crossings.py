"""Where a loop's gain crosses unity and −180°, and the margins there. A row is one circuit's gain over frequency."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Complexes, Flags, Floats, decibels

MOST_GAIN_MARGIN_DB = 100.0  # further from unity than this, the phase is mostly the simulator's rounding
_STILL = 0.01

Indices = NDArray[np.intp]


def return_ratio(closed_loop: Complexes) -> Complexes:
    """T from X, which is T/(1 + T)."""
    rest = 1 - closed_loop
    return np.asarray(closed_loop / np.where(rest == 0, np.finfo(float).eps, rest))


@dataclass(frozen=True)
class Crossings:
    """Each lies in one of the `rows`, a share of the way from a point to the next, and leaves that much margin."""

    rows: Indices
    points: Indices
    shares: Floats
    margins: Floats

    def least(self, count: int) -> Floats:
        """The least margin of each of so many rows; infinite where there is no crossing."""
        found = np.full(count, np.inf)
        np.minimum.at(found, self.rows, abs(self.margins))
        return found

    def frequency_hz(self, swept_hz: Floats) -> Floats:
        """Where they lie."""
        below = swept_hz[self.points]
        return np.asarray(below * (swept_hz[self.points + 1] / below) ** self.shares)


@dataclass(frozen=True)
class Nyquist:
    """Return ratios, by row and rising frequency. Between points, the dB and the angle go in straight lines."""

    gain: Complexes

    @cached_property
    def at_unity(self) -> Crossings:
        """The margin is the angle to −180° in degrees, by lag or by lead: a loop may cross on its way up, too."""
        is_over = self.gain.real**2 + self.gain.imag**2 > 1
        rows, points = np.nonzero(is_over[:, 1:] != is_over[:, :-1])
        before = self.gain[rows, points]
        after = self.gain[rows, points + 1]
        shares = decibels(before) / (decibels(before) - decibels(after))
        turned = np.angle(-before) + shares * np.angle(after * before.conj())
        return Crossings(rows, points, shares, np.degrees(abs((turned + np.pi) % (2 * np.pi) - np.pi)))

    @cached_property
    def at_half_a_turn(self) -> Crossings:
        """The margin is the dB under unity. It is negative where the gain must fall to meet it, and not rise."""
        is_above = self.gain.imag > 0
        rows, points = np.nonzero(is_above[:, 1:] != is_above[:, :-1])
        before = self.gain[rows, points]
        after = self.gain[rows, points + 1]
        turn = np.angle(-before) - np.angle(-after)
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = np.angle(-before) / turn
        margins = (shares - 1) * decibels(before) - shares * decibels(after)
        is_true = (abs(turn) < np.pi) & (abs(margins) < MOST_GAIN_MARGIN_DB)
        at_dc = np.flatnonzero(self._is_positive_at_dc)
        return Crossings(
            np.r_[rows[is_true], at_dc],
            np.r_[points[is_true], np.zeros_like(at_dc)],
            np.r_[shares[is_true], np.zeros(len(at_dc))],
            np.r_[margins[is_true], -decibels(self.gain[at_dc, 0])],
        )

    @property
    def _is_positive_at_dc(self) -> Flags:
        """Feedback that is positive at DC begins on the negative axis, and stays there over the first points."""
        first = self.gain[:, 0]
        is_still = abs(self.gain[:, 1] - first) < _STILL * abs(first)
        is_on_the_axis = abs(first.imag) < _STILL * -first.real
        return np.asarray(is_still & is_on_the_axis & (abs(decibels(first)) < MOST_GAIN_MARGIN_DB))

    @cached_property
    def encircles(self) -> Flags:
        """Which rows go round −1, or begin beyond it as positive feedback does. Such a loop may yet be stable."""
        crossings = self.at_half_a_turn
        is_beyond = crossings.margins < 0
        rows = crossings.rows[is_beyond]
        directions = np.where(self.gain[rows, crossings.points[is_beyond]].imag > 0, 1, -1)
        turns = np.bincount(rows, directions, len(self.gain))
        return np.asarray((turns != 0) | (self.gain[:, 0].real < -1) | self._begins_leading)

    @property
    def _begins_leading(self) -> Flags:
        """An integrator with positive feedback begins at +90°, and falls."""
        first = self.gain[:, 0]
        return np.asarray((abs(first) > 1) & (first.imag > abs(first.real)) & (abs(self.gain[:, 1]) < abs(first)))

    def crossings(self, signal: str) -> Crossings:
        """Those at which a phase margin or a gain margin is read."""
        return self.at_unity if signal == "phase-margin" else self.at_half_a_turn
