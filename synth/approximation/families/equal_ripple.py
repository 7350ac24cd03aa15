"""A band-pass with equal ripple and a general stopband (equations 12-180 to 12-184)."""

import numpy as np

from ....base.arrays import Floats
from .family import LossPoles


def matched(low: float, high: float, poles: LossPoles) -> Floats:
    """The zeros of the even part of P(Z) = ∏(Z + Xi), where Z² = (ω² − high²)/(ω² − low²).

    The passband maps to Z = jY, and there K = ε cos Σ atan(Y/Xi); so the sum is an odd multiple of π/2 at each.
    """
    finite = np.array(poles.finite)
    x = np.r_[high / low, 1.0, np.sqrt((finite**2 - high**2) / (finite**2 - low**2))]
    count = np.r_[poles.at_origin, poles.at_infinity, np.full(len(finite), 2)]
    wanted = (np.arange(poles.order, 0, -1) - 0.5) * np.pi
    grid = np.linspace(np.log(x.min()) - 6, np.log(x.max()) + 6, 200)
    log_y = np.interp(wanted, np.arctan(np.exp(grid)[:, None] / x) @ count, grid)
    for _ in range(4):  # Newton's steps, from three digits to sixteen
        ratio = np.exp(log_y)[:, None] / x
        log_y -= (np.arctan(ratio) @ count - wanted) / ((ratio / (1 + ratio**2)) @ count)
    y_squared = np.exp(2 * log_y)
    return np.asarray(np.sqrt((high**2 + y_squared * low**2) / (1 + y_squared)))
