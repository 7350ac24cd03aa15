"""The set-up for common-mode rejection: the two legs of an input driven against each other, and then together."""

from dataclasses import dataclass

from ...base.arrays import Complexes
from ..circuit import GROUND, Circuit, Element
from ..probe import Derived, Probe
from .setup import Hookup, Probes, Setup

# A floating source is tied to ground for the signal alone, so that the bias stays. The tie carries both legs' current,
# and so unbalances nothing.
_TIE_OHMS = 1e-3
_TIE_DC_OHMS = 1e12
_TIE = "tie to ground"


def has_two_legs(circuit: Circuit) -> bool:
    """Whether a voltage drives it between two nodes, neither of which is ground."""
    first, *others = circuit.drivers
    return first.kind == "V" and (bool(others) or GROUND not in first.nodes)


@dataclass(frozen=True)
class CommonMode(Setup):
    """The output's common-mode gain over its differential gain. The input must have two legs."""

    def hookup(self, circuit: Circuit, probes: Probes, output: str) -> Hookup:
        """See Setup."""
        first, *others = circuit.drivers
        if others:
            differential = circuit
            common, leg = _halves_together(circuit, first, others[0])
        else:
            differential, common, leg = _about_ground(circuit, first)
        derived = Derived(_common_over_differential, (probes[output].output, (leg, GROUND)), drives=2)
        return Hookup((differential, common), Probe.deriving(derived))


def _halves_together(circuit: Circuit, first: Element, second: Element) -> tuple[Circuit, str]:
    """The circuit with both halves lifting their legs by a volt, and a node that shows how far they got."""
    common = circuit.with_values({first.name: 2 * first.value, second.name: -2 * second.value})
    return common, first.nodes[0] if first.value > 0 else first.nodes[1]


def _about_ground(circuit: Circuit, source: Element) -> tuple[Circuit, Circuit, str]:
    """A floating source's circuit with its legs at ±½ V, and with both at 1 V; and the leg that is held."""
    held = [(e, leg) for e in circuit.elements for leg in source.nodes if e.kind == "V" and {*e.nodes} == {leg, GROUND}]
    if held:
        holder, leg = held[0]
    else:
        leg = source.nodes[1]
        holder = Element(f"V {_TIE}", (_TIE, GROUND))
        tie = Element(f"R {_TIE}", (_TIE, leg), _TIE_OHMS, options=(("dc", _TIE_DC_OHMS),))
        circuit = circuit.with_elements(holder, tie)
    lifting = -1.0 if holder.nodes[0] == GROUND else 1.0
    level = 0.5 if leg == source.nodes[0] else -0.5
    differential = circuit.with_values({holder.name: lifting * level * source.value})
    common = circuit.with_values({holder.name: lifting, source.name: 0.0})
    return differential, common, leg


def _common_over_differential(differential: Complexes, _: Complexes, common: Complexes, lifted: Complexes) -> Complexes:
    return common / (lifted * differential)


COMMON_MODE = CommonMode()
