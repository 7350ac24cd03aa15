"""A design's circuit as a model of a measured board, and fitting it."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Complexes, Floats
from ...netlists.blocks import Part
from ...spec.parts.building import EFFECTS
from ...spec.under_test import CircuitUnderTest
from ..analyses.benches import flattened
from ..engines.batch import Batch
from ..measurements.measurement import Measurement, noise_of

_QUIETEST = 3e-4  # of a trace's peak: no board follows a model more closely, however clean the data
_STEP = 1e-6
# A row of parameters is the log of each part's factor, then these eight.
_LOSSES = slice(-8, -4)  # the coils' 1/Q at the reference frequency, falling, flat and rising; the capacitors' 1/Q
_DELAYS = slice(-4, -2)  # each trace's cable, in radians at the top frequency
_CABLE_LOSSES = slice(-2, None)  # and in nepers there


@dataclass(frozen=True)
class Fit:
    """The parameters, with the parts that were free, χ², and each parameter's standard error."""

    free: tuple[int, ...]
    x: Floats
    misfit: float
    spread: Floats


class BoardModel:
    """The circuit with lossy parts, behind a cable of unknown delay and loss on each trace."""

    def __init__(self, synthesis: CircuitUnderTest, measured: Measurement, chosen: np.typing.NDArray[np.intp]) -> None:
        builder, self._probe = synthesis.builder, synthesis.probe
        built = builder.build(builder.chosen(), tuple(effect for effect in EFFECTS if effect != "q"))
        circuit = flattened(built.circuit)
        if measured.ohms and self._probe.terminated:
            circuit = circuit.with_values(dict(zip(("RS", "RL"), measured.ohms, strict=True)))
        self.parts: list[Part] = [part for part in builder.parts if not part.stray]
        self._followers = [[f for v in built.variables if v.part == p.name for f in v.followers] for p in self.parts]
        f, self._has_phase = measured.frequency_hz[chosen], measured.has_phase
        traces = [measured.through] + ([measured.s11] if measured.s11 is not None and self._probe.port else [])
        self._data = [trace[chosen] for trace in traces]
        self._noise = [max(noise_of(trace), _QUIETEST * abs(trace).max()) for trace in traces]
        varied = [name for group in self._followers for name, _ in group]
        self._batch = Batch(
            circuit, varied, [self._probe.output[0], (self._probe.port or self._probe.output)[0]], f, lossy=True
        )
        self._top_hz, self._turn = f[-1], f / f[-1]
        self._courses = (f / synthesis.reference_hz) ** np.array([[-1], [0], [1]])
        self.points = len(f) * len(traces) * (1 + self._has_phase)
        has_coils, present = any(part.kind == "L" for part in self.parts), [True, len(traces) == 2]
        allowed = [*[has_coils] * 4, *(self._has_phase and there for there in present), *present]
        self._allowances = len(self.parts) + np.flatnonzero(allowed)

    def nominal(self) -> Floats:
        """The parameters of a right board with good coils."""
        x = np.zeros(len(self.parts) + 8)
        x[_LOSSES] = np.array([1e-3, 3e-3, 1e-4, 1e-4]) * any(part.kind == "L" for part in self.parts)
        return x

    def coil_loss(self, x: Floats) -> float:
        """1/Q at the reference frequency."""
        return float(x[_LOSSES][:3].sum())

    def delay_s(self, x: Floats) -> float:
        """The through cable's delay."""
        return float(x[_DELAYS][0] / (2 * np.pi * self._top_hz))

    def _curves(self, xs: Floats) -> list[Complexes]:
        """Each trace before the cable, for each row of parameters."""
        volts = np.empty((2, len(xs), len(self._turn)), dtype=complex)
        losses, which = np.unique(xs[:, _LOSSES], axis=0, return_inverse=True)
        for index, loss in enumerate(losses):
            rows = which.ravel() == index
            factors = {name: np.exp(xs[rows, i] * power) for i, f in enumerate(self._followers) for name, power in f}
            volts[:, rows] = self._batch.voltages(factors, int(rows.sum()), (loss[:3] @ self._courses, loss[3]))
        return [volts[0], 2 * volts[1] - 1][: len(self._data)]

    def residuals(self, xs: Floats, magnitudes: bool = False) -> Floats:
        """What is left, in deviations of the noise, once each trace has the flat gain that suits it best."""
        rows, phased = [], self._has_phase and not magnitudes
        for k, (curve, data, noise) in enumerate(zip(self._curves(xs), self._data, self._noise, strict=True)):
            nepers, radians = xs[:, _CABLE_LOSSES][:, k, None], xs[:, _DELAYS][:, k, None]
            curve = curve * np.exp(-nepers * np.sqrt(self._turn) - 1j * radians * self._turn)
            if not phased:
                curve, data = np.abs(curve) + 0j, np.abs(data) + 0j
            gain = (curve.conj() * data).real.sum(1, keepdims=True) / (abs(curve) ** 2).sum(1, keepdims=True)
            left = (gain * curve - data) * np.sqrt(2) / noise
            rows += [left.real, left.imag] if phased else [left.real]
        return np.asarray(np.nan_to_num(np.concatenate(rows, axis=1), nan=1e6))

    def with_delays(self, x: Floats) -> Floats:
        """The parameters with each delay set to the best of a coarse scan, since the misfit has many minima in it."""
        x = x.copy()
        limit = min(np.pi / np.median(np.diff(self._turn)), 600)
        delays = np.arange(-limit / 4, limit, 0.25)
        turns = np.exp(1j * delays[:, None] * self._turn)
        for k, (curve, data) in enumerate(zip(self._curves(x[None]), self._data, strict=True)):
            match = (turns @ np.nan_to_num(data * curve[0].conj())).real
            best = match.argmax() if k or self._probe.terminated else abs(match).argmax()  # a probe may invert
            x[_DELAYS][k] = delays[best] * self._has_phase
        return x

    def unslipped(self, fit: Fit) -> Fit:
        """The fit, with each delay moved by whole cycles while that helps: a narrow band barely tells them apart."""
        for k, data in enumerate(self._data if self._has_phase else ()):
            cycle = 2 * np.pi / np.average(self._turn, weights=abs(data) ** 2)
            for step in (cycle, -cycle):
                for _ in range(5):
                    x = fit.x.copy()
                    x[_DELAYS][k] += step
                    if (moved := self.fit(fit.free, x, 8)).misfit > 0.9 * fit.misfit:
                        break
                    fit = moved
        return fit

    def fit(self, free: tuple[int, ...], start: Floats, most_steps: int = 25) -> Fit:
        """The best values of the free parts and of all the allowances."""
        from scipy.optimize import least_squares

        moving = np.array([*free, *self._allowances], dtype=int)
        low = np.r_[np.full(len(self.parts), -3.0), np.zeros(4), -np.inf, -np.inf, -1e-3, -1e-3][moving]
        high = np.r_[np.full(len(self.parts), 3.0), np.full(4, 0.2), np.inf, np.inf, 1, 2][moving]
        steps = np.r_[np.zeros((1, len(start))), _STEP * np.eye(len(start))[moving]]

        def full(values: Floats) -> Floats:
            x = start.copy()
            x[moving] = values
            return x

        def jacobian(values: Floats) -> Floats:
            rows = self.residuals(full(values) + steps)
            return np.asarray((rows[1:] - rows[0]).T / _STEP)

        first, settings = np.clip(start[moving], low, high), {"x_scale": "jac", "max_nfev": most_steps, "ftol": 1e-3}
        found = least_squares(lambda v: self.residuals(full(v)[None])[0], first, jacobian, (low, high), **settings)
        spread = np.zeros(len(start))
        spread[moving] = np.sqrt(abs(np.diag(np.linalg.pinv(found.jac.T @ found.jac, rcond=1e-13))))
        return Fit(free, full(found.x), 2 * found.cost, spread)
