"""What a builder needs at the bench: turns for each coil, and the frequency to align each tank to."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ...netlists.blocks import Arm, Block, Group, Network, Part, Tube, parts_in
from ...netlists.devices import Device

SOURCES = (
    "Toroids: L = AL·N², with the AL of Micrometals' iron-powder cores as tabulated at pa3byb.nl and catzco.com, "
    "which agree. Air coils: Wheeler's single-layer formula. Either is a starting point; measure the coil."
)
# Each mix: its usual range in Hz, then AL in nH per turn² for the sizes T37, T50, T68 and T80.
_MIXES = {
    "17": (40e6, 180e6, (1.5, 1.8, 2.1, 2.2)),
    "10": (30e6, 100e6, (2.5, 3.1, 3.2, 3.2)),
    "6": (10e6, 50e6, (3.0, 4.0, 4.7, 4.5)),
    "2": (2e6, 30e6, (4.0, 4.9, 5.7, 5.5)),
    "1": (0.5e6, 5e6, (8.0, 10.0, 11.5, 11.5)),
    "3": (0.05e6, 0.5e6, (12.0, 17.5, 19.5, 18.0)),
}
_SIZES = (("T37", 35), ("T50", 55), ("T68", 75), ("T80", 100))  # with the most turns that we suggest on each
_FEWEST_TURNS = 5
_FORMERS_MM = (3, 4, 5, 6, 8, 10, 12, 16, 20, 25, 32, 40, 50)


@dataclass(frozen=True)
class Winding:
    """A way to wind a coil, and the inductance that its whole number of turns gives."""

    core: str
    turns: int
    henries: float


def toroids(henries: float, frequency_hz: float) -> list[Winding]:
    """Up to two common cores that suit the frequency, the nearest in value first."""
    found = []
    for mix, (low, high, indices) in _MIXES.items():
        for (size, most), index in zip(_SIZES, indices, strict=True):
            turns = round(math.sqrt(henries / (index * 1e-9)))
            if low <= frequency_hz <= high and _FEWEST_TURNS <= turns <= most:
                found.append(Winding(f"{size}-{mix}", turns, index * 1e-9 * turns**2))
    return sorted(found, key=lambda winding: round(abs(winding.henries / henries - 1) / 0.02))[:2]


def air_coil(henries: float) -> Winding | None:
    """The smallest single-layer coil with a pitch of 0.8 mm or more, and as long as 0.5 to 2 diameters.

    Wheeler: L in µH is d²N²/(18d + 40l), with d and l in inches. The length is set to give the value exactly.
    """
    for millimetres in _FORMERS_MM:
        d = millimetres / 25.4
        turns = max(round(math.sqrt(henries * 1e6 * 58 / d)), 2)
        length = (d**2 * turns**2 / (henries * 1e6) - 18 * d) / 40
        if 0.5 * d <= length <= 2 * d and length * 25.4 / turns >= 0.8:
            return Winding(f"{millimetres} mm across and {length * 25.4:.1f} mm long", turns, henries)
    return None


@dataclass(frozen=True)
class Tank:
    """A coil with the capacitance that tunes it."""

    parts: tuple[str, ...]
    how: str
    frequency_hz: float


def tanks(blocks: Sequence[Block], values: Mapping[str, float], device: Device | None) -> Iterator[Tank]:
    """Each tuned circuit alone; then, where its neighbours add capacitance, as it stands in place."""
    for index, block in enumerate(blocks):
        if not isinstance(block, Arm):
            continue
        before, after = blocks[max(index - 1, 0) : index], blocks[index + 1 : index + 2]
        for network in _groups(block.network):
            coils, capacitors = ([m for m in network.members if isinstance(m, Part) and m.kind == k] for k in "LC")
            beside = [
                arm.network for arm in (*before, *after) if isinstance(arm, Arm) and isinstance(arm.network, Part)
            ]
            coupling = (
                [part for part in parts_in(*beside) if part.kind == "C"]
                if block.shunt and network is block.network and not network.series
                else []
            )
            farads = sum(values[part.name] for part in capacitors)
            if len(coils) != 1 or (network.series and len(capacitors) != 1):
                continue
            ways = [("in series" if network.series else "in parallel", capacitors, farads)]
            if device and before and isinstance(before[0], Tube):
                own = device.cout + device.cin * isinstance(after[0], Tube)
                ways = [("in place, with the tubes' capacitances", capacitors, farads + own)]
            elif len(coupling) == 2:
                total = farads + sum(values[part.name] for part in coupling)
                ways.append(("in place, with both neighbouring nodes shorted to ground", capacitors + coupling, total))
            for how, parts, total in ways:
                if total:
                    names = tuple(part.name for part in coils + parts)
                    yield Tank(names, how, 1 / (2 * math.pi * math.sqrt(values[coils[0].name] * total)))


def _groups(network: Network) -> Iterator[Group]:
    if isinstance(network, Group):
        yield network
        for member in network.members:
            yield from _groups(member)
