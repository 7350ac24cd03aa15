"""How far the loop round an amplifier is from oscillating. `sim/loops/` finds the figures."""

from collections.abc import Iterator

from .measure import Bound, Measure, Slip
from .scales import DECIBELS, DEGREES
from .sides import more_is_better

_MOST_RADIANS = 2.0  # a bare phase margin under this is no figure in degrees


def _phase_slips(bound: Bound) -> Iterator[Slip]:
    yield from more_is_better(bound, DEGREES.unit)
    if bound.is_bare and not bound.at_most and 0 < bound.value < _MOST_RADIANS:
        yield Slip('a bare number is in degrees, not radians; write it as in min = "45 deg"')


def _gain_slips(bound: Bound) -> Iterator[Slip]:
    return more_is_better(bound, DECIBELS.unit)


PHASE_MARGIN = Measure("phase margin", "phase-margin", DEGREES, "loop", takes=("part",), slips=_phase_slips)
GAIN_MARGIN = Measure("gain margin", "gain-margin", DECIBELS, "loop", takes=("part",), slips=_gain_slips)
