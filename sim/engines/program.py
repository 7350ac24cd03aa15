"""Complex arithmetic recorded as a straight list of operations on real arrays.

Real and imaginary parts are kept apart, because most of a circuit's admittances have only one of them, and a
product with a part that is known to be zero costs nothing.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...base.arrays import Complexes, Floats

# A constant times a step's result, or the constant alone; so signs and fixed factors cost no operation.
Real = tuple[float, int | None]
Value = tuple[Real, Real]
NOTHING: Real = (0.0, None)
ZERO: Value = (NOTHING, NOTHING)
ONE: Value = ((1.0, None), NOTHING)


@dataclass(frozen=True)
class _Step:
    """A ufunc on earlier steps (ints) and constants (floats); or, with no operation, an input named by `source`."""

    operation: Callable[..., Any] | None
    operands: tuple[int | float, ...] = ()
    source: Hashable = None

    @property
    def reads(self) -> list[int]:
        return [operand for operand in self.operands if isinstance(operand, int)]


@dataclass
class Recorder:
    """Arithmetic that notes each distinct step, with its value for one sample."""

    steps: list[_Step] = field(default_factory=list)
    _samples: list[Floats] = field(default_factory=list)
    _known: dict[Hashable, int] = field(default_factory=dict)

    def input(self, source: Hashable, sample: Floats) -> Real:
        """An input. Those with equal samples are taken to be always equal."""
        return 1.0, self._note(sample.tobytes(), _Step(None, source=source), sample)

    def sample(self, value: Value) -> Complexes:
        """The value for the sample."""
        real, imaginary = (np.asarray(k) if step is None else k * self._samples[step] for k, step in value)
        return np.asarray(real + 1j * imaginary)

    def size(self, value: Value) -> Floats:
        """The sample's magnitude."""
        return np.asarray(np.abs(self.sample(value)))

    def times(self, a: Value, b: Value) -> Value:
        """a · b."""
        real = self._minus(self._times(a[0], b[0]), self._times(a[1], b[1]))
        return real, self._minus(self._times(a[0], b[1]), _negated(self._times(a[1], b[0])))

    def minus(self, a: Value, b: Value) -> Value:
        """a − b."""
        return self._minus(a[0], b[0]), self._minus(a[1], b[1])

    def inverse(self, a: Value) -> Value:
        """1 / a."""
        if NOTHING in a:
            return (self._inverse(a[0]), NOTHING) if a[1] == NOTHING else (NOTHING, _negated(self._inverse(a[1])))
        scale = self._inverse(self._minus(self._times(a[0], a[0]), _negated(self._times(a[1], a[1]))))
        return self._times(a[0], scale), _negated(self._times(a[1], scale))

    def _note(self, key: Hashable, step: _Step, sample: Floats) -> int:
        if key not in self._known:
            self._known[key] = len(self.steps)
            self.steps.append(step)
            self._samples.append(sample)
        return self._known[key]

    def _apply(self, operation: Callable[..., Any], *operands: int | float) -> int:
        sample = operation(*(self._samples[x] if isinstance(x, int) else x for x in operands))
        return self._note((operation, *map(repr, operands)), _Step(operation, operands), sample)

    def _times(self, a: Real, b: Real) -> Real:
        factor = a[0] * b[0]
        if not factor:
            return NOTHING
        if a[1] is None or b[1] is None:
            return factor, b[1] if a[1] is None else a[1]
        return factor, self._apply(np.multiply, *sorted((a[1], b[1])))

    def _inverse(self, a: Real) -> Real:
        return 1 / a[0], None if a[1] is None else self._apply(np.divide, 1.0, a[1])

    def _minus(self, a: Real, b: Real) -> Real:
        if NOTHING in (a, b):
            return a if b == NOTHING else _negated(b)
        if a[1] == b[1]:
            return (a[0] - b[0], a[1]) if a[0] != b[0] else NOTHING
        if a[1] is None:
            return _negated(self._minus(b, a))
        if b[1] is None:
            return a[0], self._apply(np.subtract, a[1], float(b[0] / a[0]))
        if b[0] in (a[0], -a[0]):
            return a[0], self._apply(np.subtract if b[0] == a[0] else np.add, a[1], b[1])
        return a[0], self._apply(np.subtract, a[1], self._apply(np.multiply, b[1], float(b[0] / a[0])))


def _negated(a: Real) -> Real:
    return (-a[0], a[1]) if a[0] else NOTHING


def _aligned(shape: tuple[int, int]) -> Floats:
    """An empty array that begins on a cache line, which wide vector instructions need for their full speed."""
    spare = np.empty(shape[0] * shape[1] + 8)
    return spare[-spare.ctypes.data % 64 // 8 :][: shape[0] * shape[1]].reshape(shape)


class Program:
    """The steps that some outputs need, each with a buffer that is reused once its value has had its last use."""

    def __init__(self, recorder: Recorder, outputs: Sequence[Value]) -> None:
        self.outputs = outputs
        steps = recorder.steps
        kept = {step for value in outputs for _, step in value if step is not None}
        live = set(kept)
        for number in range(len(steps) - 1, -1, -1):
            live.update(steps[number].reads if number in live else ())
        self.steps: dict[int, _Step] = {}
        for number in sorted(live, key=lambda number: (steps[number].operation is None, number)):
            self.steps |= {x: steps[x] for x in (*steps[number].reads, number)}  # an input just before its first use
        last_use = {x: number for number, step in self.steps.items() for x in step.reads}
        self._slots: dict[int, int] = {}
        self._buffers = 0
        free: list[int] = []
        for number, step in self.steps.items():
            free += [self._slots[x] for x in set(step.reads) if last_use[x] == number and x not in kept]
            self._slots[number] = free.pop() if free else self._buffers
            self._buffers = max(self._buffers, self._slots[number] + 1)

    def bound(self, shape: tuple[int, int], load: Callable[[Any, slice, Floats], Any]) -> Callable[[slice], Complexes]:
        """A function that runs the program on a block, into an array that it reuses. `load` fills in an input."""
        buffers = [_aligned(shape) for _ in range(self._buffers)]
        result = np.empty((len(self.outputs), *shape), dtype=complex)
        view = {number: buffers[slot] for number, slot in self._slots.items()}
        calls = [
            (step.operation, [view[x] if isinstance(x, int) else x for x in step.operands], step.source, view[number])
            for number, step in self.steps.items()
        ]
        ends = [
            (factor, 1.0 if step is None else view[step], target)
            for value, array in zip(self.outputs, result, strict=True)
            for (factor, step), target in zip(value, (array.real, array.imag), strict=True)
        ]

        def run(block: slice) -> Complexes:
            with np.errstate(all="ignore"):
                for operation, operands, source, out in calls:
                    if operation:
                        operation(*operands, out)
                    else:
                        load(source, block, out)
                for factor, array, target in ends:
                    np.multiply(array, factor, target)
            return result

        return run
