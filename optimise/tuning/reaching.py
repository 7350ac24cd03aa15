"""Values that meet the limits when none near the drawn ones do, as where a feedback capacitor must grow thirtyfold."""

import math
from collections.abc import Sequence

import numpy as np

from ...base.arrays import Floats
from ...spec.requirements.requirement import Requirement
from .gauges import Margins, Rig
from .least_squares import TRIALS_A_STEP, Problem, Residuals

FURTHEST = math.log(1000)  # that a part may go, as a log
_JUMPS = np.log([3.0, 10.0, 30.0, 100.0])  # of one part, up and down, from which the descents start
_SHARE = 0.1
_STEPS = 20
_FEWEST_STARTS = 2
_MOST_STARTS = 12
_AIM = 1.0  # units of margin to spare, for rounding to take


def far_centre(
    rig: Rig, requirements: Sequence[Requirement], centre: Floats, random: np.random.Generator
) -> Floats | None:
    """The stable candidate nearest to `centre` that was found to meet the requirements; None if none was."""
    margins = Margins(rig, requirements, random, in_pieces=True)
    width = len(centre)

    def residuals(candidates: Floats) -> Residuals:
        # A margin may be thousands of units short, and the descent must still see the way from there.
        return Residuals(np.empty((len(candidates), 0)), np.arcsinh(_AIM - margins.nominal(candidates)))

    problem = Problem(residuals, np.arange(width), centre - FURTHEST, centre + FURTHEST, centre)
    jumps = np.concatenate([size * np.eye(width) for size in (*_JUMPS, *-_JUMPS)])
    starts = centre + np.r_[np.zeros((1, width)), jumps]
    count = rig.budget.affords(_SHARE, _STEPS * (width + TRIALS_A_STEP) * margins.cost, _FEWEST_STARTS, _MOST_STARTS)
    likeliest = np.argsort(problem.misfits(starts[1:]).round(9), kind="stable")[: count - 1]
    found = problem.solve(starts[np.r_[0, 1 + likeliest]], _STEPS)

    found = found[(margins.nominal(found).min(1) >= 0) & ~margins.unstable(found)]
    if not len(found):
        return None
    return np.asarray(found[np.linalg.norm(found - centre, axis=1).round(6).argmin()])
