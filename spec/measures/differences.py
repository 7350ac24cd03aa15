"""One port's voltage beside another's, in gain and in phase."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...base.arrays import Complexes, Floats
from ...netlists.setups.ports import Difference
from .measure import Bound, Measure, Size, Slip
from .phase import continuous, for_bounds, from_zero
from .scales import DEGREES, GAIN
from .sides import one_side_of_two

_TURN = 360.0


@dataclass(frozen=True)
class _Around:
    """The phase, starting within half a turn of some angle."""

    degrees: float

    def __call__(self, ratio: Complexes) -> Floats:
        return continuous(ratio, self.degrees - _TURN / 2)


def _for_bounds(bounds: Sequence[float]) -> Size:
    """A difference of 270° is one of −90°, so a window says which turn is meant."""
    return _Around(sum(bounds) / 2) if len(bounds) == 2 else for_bounds(bounds)


def _gain_slips(bound: Bound) -> Iterator[Slip]:
    return one_side_of_two(bound, GAIN.unit, beyond=-bound.value)


def _phase_slips(bound: Bound) -> Iterator[Slip]:
    if bound.other is not None and abs(bound.value - bound.other) >= _TURN:
        yield Slip("every angle lies within a whole turn; give a narrower window")
    yield from one_side_of_two(bound, DEGREES.unit, beyond=-bound.value)


GAIN_DIFFERENCE = Measure("gain difference", "derived", GAIN, setup=Difference, needs=("between",), slips=_gain_slips)
PHASE_DIFFERENCE = Measure(
    "phase difference",
    "derived",
    DEGREES,
    size=from_zero,
    size_for=_for_bounds,
    over_span=True,
    needs_phase=True,
    setup=Difference,
    needs=("between",),
    slips=_phase_slips,
)
