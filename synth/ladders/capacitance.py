"""The capacitance of a source or a load, taken into the shunt capacitor beside it."""

from dataclasses import dataclass

from ...base.precise import Precise, mp
from ...netlists.blocks import Arm, Group, Network, Part, group
from ...spec.tables.circuit import CircuitTable

_ROUNDING = 1e-13  # a capacitor with no more than this share of it left is not fitted


@dataclass(frozen=True)
class End:
    """A capacitance at one end: its key, its part's name, the index of its arm, and its size at 1 Ω and 1 rad/s."""

    key: str
    name: str
    index: int
    size: Precise


def ends_with_capacitance(circuit: CircuitTable, ohms: float, unit_hz: float) -> list[End]:
    """Those that have any."""
    scale = 2 * mp.pi * unit_hz * ohms
    ends = (
        End("source_capacitance", "CS", 0, circuit.source_capacitance * scale),
        End("load_capacitance", "CL", -1, circuit.load_capacitance * scale),
    )
    return [end for end in ends if end.size]


def room(arm: Arm) -> Precise:
    """The most capacitance that an arm can take in: that of its own capacitor to ground."""
    return sum(part.value for part in _side_by_side(arm) if _is_own_capacitor(part) and isinstance(part, Part))


def share_that_fits(arms: tuple[Arm, ...], ends: list[End]) -> float:
    """How much of the capacitance at the worse end can be taken in; 1 or more if all can."""
    if len(arms) == 1 and ends:
        return float(room(arms[0]) / sum(end.size for end in ends))
    return float(min((room(arms[end.index]) / end.size for end in ends), default=1))


def fits(arms: tuple[Arm, ...], ends: list[End]) -> bool:
    """Whether all of it can be taken in."""
    return share_that_fits(arms, ends) >= 1 - _ROUNDING


def absorbed(arms: tuple[Arm, ...], ends: list[End]) -> tuple[Arm, ...]:
    """The same network, with each end's capacitance as a stray and its arm's capacitor that much smaller."""
    changed = list(arms)
    for end in ends:
        arm = changed[end.index]
        left = room(arm) - end.size
        kept = [member for member in _side_by_side(arm) if not _is_own_capacitor(member)]
        if left > _ROUNDING * end.size:
            kept.append(Part("C", left))
        stray = Part("C", end.size, end.name, stray=True)
        members = [stray, *kept] if end.index == 0 else [*kept, stray]
        changed[end.index] = Arm.across(group(series=False, members=members))
    return tuple(changed)


def _side_by_side(arm: Arm) -> tuple[Network, ...]:
    """All that a shunt arm has from the line to ground; nothing, for a series arm."""
    if not arm.shunt:
        return ()
    network = arm.network
    return network.members if isinstance(network, Group) and not network.series else (network,)


def _is_own_capacitor(network: Network) -> bool:
    return isinstance(network, Part) and network.kind == "C" and not network.stray
