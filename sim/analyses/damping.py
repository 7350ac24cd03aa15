"""The stability of many trials at once."""

from collections.abc import Mapping

import numpy as np

from ...base.arrays import Floats
from ...netlists.circuit import Circuit
from ...netlists.passivity import is_passive
from ..engines.nodal import OFF_UNIT, diagonal_blocks, equations

_NEAR, _FAR = 1e-6, 1e5  # outside these multiples of the unit, doubles cannot tell which side a pole is on
_ENTRIES_AT_ONCE = 2_000_000


def unstable_trials(
    circuit: Circuit, factors: Mapping[str, Floats], trials: int, unit_hz: float
) -> np.typing.NDArray[np.bool_]:
    """Which trials have a natural frequency in the right half-plane. None is found in a circuit with a bias point."""
    unstable = np.zeros(trials, dtype=bool)
    if not circuit.is_linear or is_passive(circuit):
        return unstable
    shift = 2 * np.pi * unit_hz * OFF_UNIT
    for block in diagonal_blocks(equations(circuit, lambda e: e.value * factors.get(e.name, np.ones(trials)))):
        size, dynamic = len(block.index), block.dynamic_columns
        for rows in np.array_split(np.arange(trials), 1 + trials * size**2 // _ENTRIES_AT_ONCE):
            matrices = np.zeros((2, len(rows), size, size))
            for (i, j), entry in block.entries.items():
                for power, value in entry.items():
                    matrices[power, :, i, j] = np.broadcast_to(value, trials)[rows] * shift**power
            reciprocals = np.linalg.eigvals(np.linalg.solve(matrices.sum(0), matrices[1][:, :, dynamic])[:, dynamic])
            roots = 1 - 1 / np.where(abs(reciprocals) > 1 / _FAR, reciprocals, 1)
            unstable[rows] |= ((roots.real > 1e-9 * abs(roots)) & (abs(roots) > _NEAR)).any(1)
    return unstable
