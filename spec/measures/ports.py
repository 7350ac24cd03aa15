"""What is seen looking into a port: its match, and its impedance."""

from collections.abc import Iterator

from ...netlists.setups.ports import FROM_THE_LOAD, INPUT, INPUT_IMPEDANCE, OPEN_OHMS, OUTPUT_IMPEDANCE
from ...netlists.setups.setup import PLAIN, Setup
from .measure import Bound, Measure, Slip
from .scales import LOSS, OHMS, STANDING_WAVE

_SHORT_OHMS = 1e-9
_MILLI_FOR_MEGA = 1e6  # times the bound: a circuit that clears it by this much was meant for the other prefix


def _for_a_match(port: str) -> Setup:
    return PLAIN if port == INPUT else FROM_THE_LOAD


def _for_an_impedance(port: str) -> Setup:
    return INPUT_IMPEDANCE if port == INPUT else OUTPUT_IMPEDANCE


def _slips(bound: Bound) -> Iterator[Slip]:
    is_alone = bound.other is None
    if bound.at_most:
        yield Slip(
            "an ideal source holds this port, so this could not fail; give it a resistance or a model", _SHORT_OHMS
        )
        if is_alone and bound.value >= _MILLI_FOR_MEGA:
            yield Slip("M is mega; for milliohms write mohm", bound.value / _MILLI_FOR_MEGA)
        return

    yield Slip("the model draws no current here, so this could not fail; draw what loads this port", OPEN_OHMS / 2)
    if is_alone and not bound.value:
        yield Slip("every impedance is at least 0 ohm; give the least that is needed, or a max")
    elif is_alone and bound.value < 1:
        yield Slip("m is milli; for megohms write Mohm", bound.value * _MILLI_FOR_MEGA)


RETURN_LOSS = Measure("return loss", "s11", LOSS, looks_in=True, setup=_for_a_match)
VSWR = Measure("VSWR", "s11", STANDING_WAVE, looks_in=True, setup=_for_a_match)
IMPEDANCE = Measure("impedance", "derived", OHMS, looks_in=True, setup=_for_an_impedance, slips=_slips)
