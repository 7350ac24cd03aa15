"""From node voltages to what a probe reads. The voltages may be arrays of any one shape."""

from collections.abc import Mapping

import numpy as np

from ...base.arrays import Complexes
from ...netlists.circuit import GROUND
from ...netlists.probe import Pair, Probe

Volts = Mapping[str, Complexes]


def across(volts: Volts, pair: Pair) -> Complexes:
    """The voltage from one node to another."""
    high, low = pair
    if low == GROUND:
        return volts[high]
    return -volts[low] if high == GROUND else volts[high] - volts[low]


def response(volts: Volts, probe: Probe) -> Complexes:
    """The output over the source, or over the reference node."""
    output = across(volts, probe.output)
    if probe.reference is None:
        return output
    with np.errstate(divide="ignore", invalid="ignore"):
        return output / volts[probe.reference]


def reflection(volts: Volts, port: Pair) -> Complexes:
    """S11, from the voltage behind the resistance of a 1 V source."""
    return 2 * across(volts, port) - 1
