"""A real part as a small network of ideal ones."""

from dataclasses import dataclass, replace

from .circuit import Element


@dataclass(frozen=True)
class Parasitics:
    """What lies in series with a part, and what lies across the whole. Zero means none."""

    rser: float = 0.0
    lser: float = 0.0
    rpar: float = 0.0
    cpar: float = 0.0


def with_parasitics(part: Element, extras: Parasitics, named_for: str = "") -> list[Element]:
    """The part under its own name, then its parasitics, named as in RSER_L2 for the part or for another name."""
    path, dot, own = (named_for or part.name).rpartition(".")
    first, last, *controls = part.nodes
    elements = []
    end = last  # of what is still to be placed, as the series parasitics go in from the last node backwards
    for label, value in (("RSER", extras.rser), ("LSER", extras.lser)):
        if value:
            name = f"{path}{dot}{label}_{own}"
            elements.append(Element(name, (name.lower(), end), value))
            end = name.lower()
    for label, value in (("RPAR", extras.rpar), ("CPAR", extras.cpar)):
        if value:
            elements.append(Element(f"{path}{dot}{label}_{own}", (first, last), value))
    return [replace(part, nodes=(first, end, *controls)), *elements]
