"""A band-pass that is maximally flat at one frequency, with free loss poles (equation 12-179)."""

import numpy as np

from ....base.arrays import Floats
from .family import LossPoles


def matched(low: float, high: float, poles: LossPoles) -> Floats:
    """K = C (s² + ω0²)^order / P, with ω0 placed so that both edges have the same loss."""
    finite = np.array(poles.finite)
    log_p = poles.at_origin * np.log(low / high) + np.log((low**2 - finite**2) / (high**2 - finite**2)).sum()
    ratio = np.exp(log_p / poles.order)
    return np.full(poles.order, np.sqrt((low**2 + ratio * high**2) / (1 + ratio)))
