"""How easy a network's parts are to buy or wind."""

import math
from collections.abc import Iterable

import numpy as np

from ...base.arrays import Floats
from ...netlists.blocks import Part

# A part of about this reactance is furthest from both of its limits: its own resonance, and the wiring around it.
_EASIEST_OHMS = 70.0
_PER_COIL = math.log(1.5)  # one more coil is as bad as parts that are this much further from the easiest


def _distances(parts: Iterable[Part], ohms: float, radians: float) -> Floats:
    """How far each bought part's reactance is from the easiest, in nepers."""
    sizes = [(part.kind, float(part.value) * radians) for part in parts if not part.stray and part.kind != "R"]
    reactances = [size if kind == "L" else 1 / size for kind, size in sizes]
    return np.asarray(abs(np.log(np.array(reactances or [_EASIEST_OHMS / ohms]) * ohms / _EASIEST_OHMS)))


def worst_ratio(parts: Iterable[Part], radians: float) -> float:
    """By what factor the most extreme part misses the easiest reactance, at an angular frequency."""
    return math.exp(_distances(parts, 1.0, radians).max())


def awkwardness(parts: Iterable[Part], ohms: float) -> float:
    """A cost for parts designed at 1 Ω and 1 rad/s that will be built at this level. The worst part counts most."""
    listed = list(parts)
    distances = _distances(listed, ohms, 1.0)
    coils = sum(1 for part in listed if part.kind == "L")
    return float(distances.max() + np.sqrt((distances**2).mean())) / 2 + _PER_COIL * coils
