"""Levenberg and Marquardt's method, for many starting points at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats

Residuals = Callable[[Floats], Floats]  # a row of residuals for each row of unknowns
Columns = np.typing.NDArray[np.intp]

_NUDGE = 1e-5
_PULL = 0.05  # the residual of being 1 away from the anchor: it settles what the other residuals leave open
_DAMPINGS = np.array([0.03, 1.0, 30.0])  # times the last that worked; all are tried at once
_FIRST_DAMPING = 1.0
_LEAST_DAMPING = 1e-6
_AFTER_FAILURE = 1e3
_LONGEST_STEP = 0.5
TRIALS_A_STEP = len(_DAMPINGS) + 1  # beside one for each unknown


@dataclass(frozen=True)
class Problem:
    """The least squares of `residuals`, by moving only the `loose` columns, from `low` to `high` and near `anchor`."""

    residuals: Residuals
    loose: Columns
    low: Floats
    high: Floats
    anchor: Floats

    def misfits(self, points: Floats) -> Floats:
        """Each point's sum of squares."""
        return self._squares(points, self.residuals(points))

    def covariances(self, points: Floats) -> Floats:
        """At each point, how the loose columns can best make up for each other: the inverse of the curvature."""
        return np.asarray(np.linalg.inv(self._linearised(points)[2]))

    def solve(self, points: Floats, steps: int) -> Floats:
        """Each point after so many steps downhill."""
        count, width = points.shape
        rows = np.arange(count)
        damping = np.full(count, _FIRST_DAMPING)
        for _ in range(steps):
            misfits, slopes, curvatures = self._linearised(points)
            dampings = damping[:, None] * _DAMPINGS
            damped = curvatures[:, None] + dampings[..., None, None] * np.eye(len(self.loose))
            moves = -np.linalg.solve(damped, slopes[:, None, :, None])[..., 0]
            moves /= np.maximum(abs(moves).max(2, keepdims=True) / _LONGEST_STEP, 1)
            tried = np.repeat(points[:, None], len(_DAMPINGS), axis=1)
            tried[:, :, self.loose] += moves
            tried = tried.clip(self.low, self.high)
            new_misfits = self.misfits(tried.reshape(-1, width)).reshape(count, -1)
            best = new_misfits.argmin(1)
            improved = new_misfits[rows, best] < misfits
            points = np.where(improved[:, None], tried[rows, best], points)
            damping = np.where(improved, dampings[rows, best], damping * _AFTER_FAILURE).clip(_LEAST_DAMPING)
        return points

    def _squares(self, points: Floats, residuals: Floats) -> Floats:
        pulls = _PULL * (points - self.anchor)[:, self.loose]
        return np.asarray((residuals**2).sum(1) + (pulls**2).sum(1))

    def _linearised(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """Each point's sum of squares, and half of its slope and of its curvature."""
        count, width = points.shape
        nudges = np.r_[np.zeros((1, width)), _NUDGE * np.eye(width)[self.loose]]
        found = self.residuals((points[:, None] + nudges).reshape(-1, width)).reshape(count, len(nudges), -1)
        residuals = found[:, 0]
        jacobians = (found[:, 1:] - found[:, :1]) / _NUDGE
        slopes = (jacobians @ residuals[..., None])[..., 0] + _PULL**2 * (points - self.anchor)[:, self.loose]
        curvatures = jacobians @ jacobians.transpose(0, 2, 1)
        # The second term keeps a curvature invertible beside a null, where the first would be lost in rounding.
        ridge = _PULL**2 + np.finfo(float).eps * width * curvatures.trace(axis1=1, axis2=2)
        curvatures += ridge[:, None, None] * np.eye(len(self.loose))
        return self._squares(points, residuals), slopes, curvatures
