"""From a design to a row of blocks, or to the curve alone."""

from ..base.zpk import Zpk
from ..spec.design import Design
from .approximation.functions import approximate
from .topologies import TOPOLOGIES
from .topologies.topology import Realisation


def realise(design: Design) -> Realisation:
    """The design in its topology. Raises NoCircuitError, with a cure, if there is no such circuit."""
    return TOPOLOGIES[design.circuit.topology].realise(design)


def asked_curve(design: Design) -> Zpk:
    """The curve that [response] calls for, peaking at 1, for a circuit that the user brings."""
    return approximate(design.asked).function
