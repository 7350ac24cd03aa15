"""How little gets through where it should not: between two ports, and in common mode."""

from collections.abc import Iterator

from ...netlists.setups.common_mode import COMMON_MODE
from ...netlists.setups.ports import Leakage
from ...netlists.setups.setup import Setup
from .measure import Bound, Measure, Slip
from .scales import LOSS
from .sides import more_is_better


def _common_mode() -> Setup:
    return COMMON_MODE


def _slips(bound: Bound) -> Iterator[Slip]:
    return more_is_better(bound, LOSS.unit)


ISOLATION = Measure("isolation", "derived", LOSS, setup=Leakage, needs=("between",), slips=_slips)
CMRR = Measure("CMRR", "derived", LOSS, setup=_common_mode, slips=_slips)
