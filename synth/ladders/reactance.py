"""Reactance transformation of a low-pass ladder's arms, and the two-tank equivalence."""

from ...base.bands import relative_width
from ...base.precise import mp
from ...netlists.blocks import Arm, Group, Network, Part, group, parts_in, replace_parts
from .extraction import dual


def transform(arm: Arm, band: str, edges: tuple[float, ...]) -> Arm:
    """The arm in another band, still at 1 Ω and with the edge or the mid-band at 1 rad/s."""
    width = relative_width(edges)

    def part(p: Part) -> Network:
        if band in ("highpass", "bandstop"):
            p = Part("C" if p.kind == "L" else "L", 1 / p.value)
        if len(edges) == 1:
            return p
        value = p.value / width
        if p.kind == "L":
            return Group.in_series(Part("L", value), Part("C", 1 / value))
        return Group.in_parallel(Part("L", 1 / value), Part("C", value))

    return Arm(arm.shunt, replace_parts(arm.network, part))


def two_tanks(arm: Arm) -> Arm:
    """A band-pass or band-stop trap as two tanks in series, or their dual (equations 12-114 and 12-115).

    Any other arm comes back as it is.
    """
    network = arm.network
    if not isinstance(network, Group) or len(list(parts_in(network))) != 4:
        return arm
    if network.series:
        return dual(two_tanks(dual(arm)))
    tank = {m.kind: m.value for m in network.members if isinstance(m, Part)}
    branch = {p.kind: p.value for m in network.members if isinstance(m, Group) for p in parts_in(m)}
    capacitors = tank["C"] / branch["C"]
    coils = branch["L"] / tank["L"]
    x = (1 + capacitors + coils) ** 2 - 4 * capacitors * coils
    y = mp.sqrt(1 - 4 * coils / x)
    z = mp.sqrt(1 - 4 * capacitors / x)
    tanks = (
        Group.in_parallel(Part("L", tank["L"] * (1 + sign * y) / 2), Part("C", branch["C"] * x * (1 + sign * z) / 2))
        for sign in (-1, 1)
    )
    return Arm(arm.shunt, group(series=True, members=tanks))
