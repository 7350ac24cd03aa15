"""Which part of a response is not owed to a loop that rings."""

import math
from collections.abc import Sequence

import numpy as np

from ...base.arrays import Floats
from ...spec.measures.bands import Span

_CLEAR = 5.0  # the factor in frequency from which damping a loop leaves the response much as it was
_LOUDER = 1.4


def clear_of(ringing_hz: Sequence[float], frequency_hz: Floats, size: Floats) -> Span:
    """All that lies well below those frequencies; or well above them, if more of the signal passes there."""
    below = min(ringing_hz) / _CLEAR
    above = max(ringing_hz) * _CLEAR
    size_below, size_above = np.interp([below, above], frequency_hz, size)
    return Span(above, math.inf) if size_above > _LOUDER * size_below else Span(0, below)
