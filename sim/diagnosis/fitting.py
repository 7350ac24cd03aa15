"""The likeliest unknowns under one story, and how well that story does."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Complexes, Floats
from .board_model import BoardModel, State
from .faults import Prior, Priors, Story
from .observed import Misfit, Observed

_FIRST_DAMPING = 0.3
_LEAST_DAMPING = 1e-4
_DAMPING_STEP = 6.0
_RETRIES = 6
_SETTLED = 0.1  # a step that lowers the cost by less than this ends a fit
_BOUND_PASSES = 4
_DELAY_STEP = 0.2  # radians at the top frequency
_MOST_DELAYS = 4000
_SHORTER_IS_LIKELIER = 0.002  # chooses between two cycles of delay that match alike
_FREE_DAMPING = 0.01  # so that a value that may be anything is damped too


@dataclass(frozen=True)
class Fit:
    """A story with its likeliest unknowns. `score` is −2 ln of its probability, so the lower the better.

    `curvature` is that of the data's cost alone, in the prior's units. `polarity` is −1 if the trace is inverted.
    """

    story: Story
    x: Floats
    curves: Complexes
    misfit: Misfit
    prior: Prior
    curvature: Floats
    score: float
    polarity: float

    @cached_property
    def covariance(self) -> Floats:
        """Of the unknowns, given the data."""
        units = self.prior.units
        return np.asarray(np.linalg.inv(self.curvature + self.prior.precision) * np.outer(units, units))

    def mean_of(self, places: Sequence[int]) -> tuple[float, float]:
        """The mean of some unknowns, and its standard error."""
        chosen = list(places)
        return float(self.x[chosen].mean()), math.sqrt(abs(self.covariance[np.ix_(chosen, chosen)].mean()))

    @property
    def strain(self) -> float:
        """How far the unknowns had to go from what is usual: about 1 if the story is true, and more if it is forced."""
        pinned = np.trace(np.linalg.solve(self.curvature + self.prior.precision, self.curvature))
        return float(self.prior.cost(self.x) / (pinned + math.sqrt(2 * pinned) + 1))


@dataclass(frozen=True)
class _Point:
    x: Floats
    state: State
    curves: Complexes
    misfit: Misfit
    cost: float


class Fitter:
    """Fits one board's model to one measurement. `work` counts the times that the model was solved."""

    def __init__(self, model: BoardModel, observed: Observed) -> None:
        self.model = model
        self.observed = observed
        self.priors = Priors(model)
        self.work = 0
        self._delay = model.unknowns[model.where("delay")[0]]
        radians = 2 * np.pi * observed.frequency_hz
        count = min(math.ceil((self._delay.high - self._delay.low) * radians[-1] / _DELAY_STEP), _MOST_DELAYS)
        self._delays = np.r_[0.0, np.linspace(self._delay.low, self._delay.high, count)]
        self._turns = np.exp(1j * radians[:, None] * self._delays)

    def state(self, story: Story, x: Floats) -> State | None:
        """The model solved, unless it has no solution there."""
        self.work += 1
        try:
            state = self.model.state(x, is_reversed=story.has("reversed"))
        except np.linalg.LinAlgError:
            return None
        return state if np.isfinite(state.curves).all() else None

    def fit(
        self,
        story: Story,
        start: Floats,
        steps: int,
        *,
        coarse: bool,
        polarity: float = 1.0,
        prior: Prior | None = None,
    ) -> Fit | None:
        """Levenberg's method within the bounds. A `coarse` fit is to the magnitudes alone."""
        expected = prior or self.priors.of(story)
        signs = np.ones((len(self.observed.traces), 1))
        signs[0] = polarity

        def point_at(x: Floats) -> _Point | None:
            state = self.state(story, x)
            if state is None:
                return None
            curves = signs * state.curves
            misfit = self.observed.misfit(curves, coarse=coarse)
            return _Point(x, state, curves, misfit, misfit.cost + expected.cost(x))

        point = point_at(np.clip(start, expected.low, expected.high))
        if point is None:
            return None
        damping = _FIRST_DAMPING
        for _ in range(steps):
            curvature, gradient = self._quadratic(point, signs, expected, coarse=coarse)
            before = point
            for _ in range(_RETRIES):
                tried = point_at(_stepped(point.x, curvature, gradient, expected, damping))
                if tried and tried.cost < point.cost:
                    point = tried
                    damping = max(damping / _DAMPING_STEP, _LEAST_DAMPING)
                    break
                damping = max(damping, _FIRST_DAMPING) * _DAMPING_STEP
            if before.cost - point.cost < _SETTLED:
                break
        if not coarse:
            curvature = self._quadratic(point, signs, expected, coarse=coarse)[0]
        # Laplace's approximation: a story pays for each unknown that the data pin more narrowly than it expected.
        narrowing = np.linalg.slogdet(curvature + expected.precision)[1] - np.linalg.slogdet(expected.precision)[1]
        score = point.cost + story.penalty + (0.0 if coarse else float(narrowing))
        return Fit(story, point.x, point.curves, point.misfit, expected, curvature, score, polarity)

    def _quadratic(self, point: _Point, signs: Floats, prior: Prior, *, coarse: bool) -> tuple[Floats, Floats]:
        """Half the curvature of the data's cost, and half the gradient of the whole, in the prior's units."""
        slopes = self.observed.slopes(point.state.curves, self.model.jacobian(point.state), coarse=coarse)
        roots = np.sqrt(point.misfit.weights)
        errors = (point.misfit.errors * roots).ravel()
        if np.iscomplexobj(slopes):
            rows = (slopes * (roots * signs)[:, :, None]).reshape(len(errors), -1)
            rows = np.concatenate([rows.real, rows.imag])
            errors = np.concatenate([errors.real, errors.imag])
        else:
            rows = (slopes * roots[:, :, None]).reshape(len(errors), -1)
        rows *= np.where(prior.low < prior.high, prior.units, 0)
        pull = prior.precision @ ((point.x - prior.mean) / prior.units)
        return np.asarray(rows.T @ rows), np.asarray(rows.T @ errors + pull)

    def finished(self, story: Story, start: Floats, steps: int) -> Fit | None:
        """The fit to all that was measured, from a start that knows nothing of the cables."""
        x = start.copy()
        delays = self.model.where("delay")
        x[delays] = 0
        state = self.state(story, x)
        if state is None:
            return None
        polarity = 1.0
        if self.observed.has_phase:
            x[delays], polarity = self._cables(state.curves)
        return self.fit(story, x, steps, coarse=False, polarity=polarity)

    def _cables(self, curves: Complexes) -> tuple[Floats, float]:
        """Each trace's delay from a scan, since the cost has a minimum at every cycle; and the polarity."""
        observed = self.observed
        floors = observed.floors(coarse=False)
        products = (
            observed.traces / np.hypot(abs(observed.traces), floors) * curves.conj() / np.hypot(abs(curves), floors)
        )
        matches = (products @ self._turns).real
        matches *= 1 - _SHORTER_IS_LIKELIER * (self._delays / self._delay.own) ** 2
        # A probe, an amplifier or a transformer may invert. A plain passive two-port cannot.
        board = self.model.board
        may_invert = not board.can_be_reversed or any(piece.kind == "K" for piece in board.pieces)
        polarity = -1.0 if may_invert and -matches[0].min() > matches[0].max() else 1.0
        matches[0] *= polarity
        return self._delays[matches.argmax(axis=1)], polarity


def _stepped(x: Floats, curvature: Floats, gradient: Floats, prior: Prior, damping: float) -> Floats:
    """The damped step. An unknown that would pass a bound stops there, and the others are solved for again."""
    matrix = curvature + prior.precision + damping * np.diag(np.minimum(np.diag(prior.precision), 1.0) + _FREE_DAMPING)
    least = (prior.low - x) / prior.units
    most = (prior.high - x) / prior.units
    held = ((least >= 0) & (gradient > 0)) | ((most <= 0) & (gradient < 0)) | (least == most)
    step = np.zeros(len(x))
    for _ in range(_BOUND_PASSES):
        free = np.flatnonzero(~held)
        rows = matrix[free]
        step[free] = 0
        step[free] = np.linalg.solve(rows[:, free], -gradient[free] - rows @ step)
        outside = (step < least) | (step > most)
        step = np.clip(step, least, most)
        if not outside.any():
            break
        held |= outside
    return np.clip(x + step * prior.units, prior.low, prior.high)
