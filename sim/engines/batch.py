"""The built-in engine, vectorised: one circuit solved for many sets of values at many frequencies.

The circuit's sparse elimination is worked out once, as a program. Running that on a block of trials that fits the
cache is what makes Monte Carlo fast.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ...base.arrays import Complexes, Floats
from ...base.errors import SimulatorError
from ...netlists.circuit import Circuit
from .nodal import Equations, equations
from .program import NOTHING, ZERO, Program, Real, Recorder, Value

_BLOCK_POINTS = 12_000  # trials × frequencies in one array: a few of these stay in the second-level cache
_WEAKEST_PIVOT = 1e-7  # of the largest entry in its column
_SHORT_ROW, _MODERATE = 2, 1e30
_DRIVE = -1
_Rows = dict[int, dict[int, Value]]
Loss = tuple[Floats | float, float]  # 1/Q of all coils, at each frequency, and of all capacitors


class Batch:
    """Node voltages of one linear circuit, for any factors on the `varied` elements.

    Only a batch that is made `lossy` can be run with a loss.
    """

    def __init__(
        self, circuit: Circuit, varied: Sequence[str], nodes: Sequence[str], frequency_hz: Floats, lossy: bool = False
    ) -> None:
        self._circuit, self._frequency_hz = circuit, frequency_hz
        # The sample is off nominal, so that only entries that are always equal look equal.
        random = np.random.default_rng(0)
        system = self._equations({name: random.uniform(0.99, 1.01, 1) for name in varied})
        bases = self._bases((0.01, 0.001) if lossy else (0, 0))[:, :, :: max(len(frequency_hz) // 24, 1)]
        recorder = Recorder()

        def part(place: tuple[int, int], which: int) -> Real:
            entry = system.entries[place]
            if which == 0 and np.ndim(entry.get(0, 0)) == 0 and (set(entry) == {0} or not lossy):
                return (entry[0], None) if entry.get(0) else NOTHING
            sample = _coefficients(entry, 1)[0] @ bases[which]
            return recorder.input((place, which), sample) if sample.any() else NOTHING

        rows: _Rows = {row: {} for row in range(len(system.index))}
        for place in system.entries:
            if (value := (part(place, 0), part(place, 1))) != ZERO:
                rows[place[0]][place[1]] = value
        for row, drive in system.drive.items():
            rows[row][_DRIVE] = ((drive, None), NOTHING)
        with np.errstate(all="ignore"):
            self._program = Program(recorder, _eliminate(rows, [system.index[node] for node in nodes], recorder))

    @property
    def cost(self) -> int:
        """The arithmetic operations in one trial."""
        return len(self._program.steps) * len(self._frequency_hz)

    def _equations(self, factors: Mapping[str, Floats]) -> Equations:
        return equations(self._circuit, lambda e: e.value * factors.get(e.name, 1.0), coil_currents=False)

    def _bases(self, loss: Loss) -> Floats:
        """The real and the imaginary parts of 1/s, 1 and s."""
        s = 2j * np.pi * self._frequency_hz
        powers = np.array([1 / (s * (1 - 1j * loss[0])), np.ones_like(s), s * (1 - 1j * loss[1])])
        return np.array([powers.real, powers.imag])

    def blocks(
        self, factors: Mapping[str, Floats], trials: int, loss: Loss = (0, 0)
    ) -> Iterator[tuple[slice, Complexes]]:
        """For each block of trials, its voltages by node, trial and frequency; the next block reuses that array."""
        entries, bases, points = self._equations(factors).entries, self._bases(loss), len(self._frequency_hz)
        sources: list[Any] = [step.source for step in self._program.steps.values() if step.operation is None]
        tables = {place: _coefficients(entries[place], trials) for place, _ in sources}

        def load(source: tuple[tuple[int, int], int], block: slice, out: Floats) -> None:
            np.dot(tables[source[0]][block], bases[source[1]], out)

        size = min(max(_BLOCK_POINTS // points, 1), trials)
        run = self._program.bound((size, points), load)
        for start in range(0, trials, size):
            block = slice(min(start, trials - size), min(start + size, trials))  # the last may overlap the one before
            yield block, run(block)

    def voltages(self, factors: Mapping[str, Floats], trials: int, loss: Loss = (0, 0)) -> Complexes:
        """Every voltage, by node, trial and frequency."""
        found = [(block, volts.copy()) for block, volts in self.blocks(factors, trials, loss)]
        whole = np.empty((len(found[0][1]), trials, len(self._frequency_hz)), dtype=complex)
        for block, volts in found:
            whole[:, block] = volts
        return whole


def _coefficients(entry: Mapping[int, Any], trials: int) -> Floats:
    table = np.zeros((trials, 3))
    for power, value in entry.items():
        table[:, power + 1] = value
    return table


def _eliminate(rows: _Rows, wanted: list[int], r: Recorder) -> list[Value]:
    """Gaussian elimination by Markowitz's rule, the output last; then substitution back."""
    done: list[tuple[int, Value, dict[int, Value]]] = []
    while rows:
        top, column = _pivot(rows, wanted[0], r)
        pivot_row = rows.pop(top)
        pivot = pivot_row.pop(column)
        inverse, size = r.inverse(pivot), r.size(pivot)
        sizes = np.r_[size.ravel(), [abs(factor) for factor, _ in pivot if factor]]
        moderate = size.ndim and 1 / _MODERATE < sizes.min() <= sizes.max() < _MODERATE
        for row in rows.values():
            if column in row:
                factor = row.pop(column)
                if moderate and len(row) <= _SHORT_ROW:  # scaling a short row by the pivot costs less than dividing
                    row |= {other: r.times(value, pivot) for other, value in row.items()}
                else:
                    factor = r.times(factor, inverse)
                for other, value in pivot_row.items():
                    row[other] = r.minus(row.get(other, ZERO), r.times(factor, value))
                    if row[other] == ZERO:
                        del row[other]
        done.append((column, inverse, pivot_row))
    solved: dict[int, Value] = {}
    for column, inverse, row in reversed(done):
        total = row.pop(_DRIVE, ZERO)
        for other, value in row.items():
            total = r.minus(total, r.times(value, solved[other]))
        solved[column] = r.times(total, inverse)
    return [solved[column] for column in wanted]


def _pivot(rows: _Rows, last: int, r: Recorder) -> tuple[int, int]:
    holders: dict[int, list[int]] = {}
    for row, entries in rows.items():
        for column in entries.keys() - {_DRIVE}:
            holders.setdefault(column, []).append(row)

    def cost(place: tuple[int, int]) -> tuple[bool, int, bool, bool, tuple[int, int]]:
        row, column = place
        fill = (len(rows[row]) - 1 - (_DRIVE in rows[row])) * (len(holders[column]) - 1)
        return column == last, fill, any(step is not None for _, step in rows[row][column]), row != column, place

    for row, column in sorted(((i, j) for j in holders for i in holders[j]), key=cost):
        sizes = np.broadcast_arrays(*(r.size(rows[holder][column]) for holder in holders[column]))
        if np.median(r.size(rows[row][column]) / np.max(sizes, axis=0)) > _WEAKEST_PIVOT:
            return row, column
    raise SimulatorError("the circuit's equations are singular")
