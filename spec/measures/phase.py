"""The response's phase."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...base.arrays import Complexes, Floats
from .measure import Bound, Measure, Size, Slip
from .scales import DEGREES
from .sides import one_side_of_two

_ROUNDING = 1e-6  # a start this near to −180° counts as +180°, so that rounding does not choose
_INVERTED = 45.0  # how far from 180° an inverting stage may start
_LEAST_SHIFT = 20.0  # a lone bound nearer to zero than this asks only that the phase does not change sign


def continuous(response: Complexes, lowest_start: float) -> Floats:
    """The phase in degrees with no jumps, starting within a turn above `lowest_start`."""
    degrees = np.angle(response, deg=True)
    steps = np.diff(degrees)
    if not abs(steps).max(initial=0) <= 180:  # most sweeps have no jump, and a trial's time is dear
        degrees[..., 1:] -= 360 * np.cumsum(np.rint(steps / 360), axis=-1)
    degrees -= 360 * np.floor((degrees[..., :1] - lowest_start) / 360)
    return np.asarray(degrees)


def from_zero(response: Complexes) -> Floats:
    """Continuous from the first frequency, where it is nearest to zero."""
    return continuous(response, -180 + _ROUNDING)


def _from_plus_180(response: Complexes) -> Floats:
    return continuous(response, -180 + _INVERTED)


def _from_minus_180(response: Complexes) -> Floats:
    return continuous(response, -180 - _INVERTED)


def for_bounds(bounds: Sequence[float]) -> Size:
    """An inverting stage starts on either side of 180°. A bound just past that says which sign is meant."""
    signs = {np.sign(bound) for bound in bounds if 180 <= abs(bound) <= 180 + _INVERTED}
    if len(signs) != 1:
        return from_zero
    return _from_plus_180 if 1 in signs else _from_minus_180


def _slips(bound: Bound) -> Iterator[Slip]:
    if abs(bound.value) >= _LEAST_SHIFT:
        yield from one_side_of_two(bound, DEGREES.unit, beyond=0.0)


PHASE = Measure(
    "phase", "response", DEGREES, size=from_zero, size_for=for_bounds, over_span=True, needs_phase=True, slips=_slips
)
