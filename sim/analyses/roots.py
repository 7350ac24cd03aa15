"""A netlist's poles and zeros, by whichever method suits it."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Complexes
from .eigenvalues import exact_poles, exact_zeros, rough_poles, states
from .fitted_roots import fitted_roots
from .recovery import uncancelled
from .sweep import Bench

_MOST_EXACT_STATES = 64  # past these, 400 digits take more than seconds
_MOST_EXACT_NODES = 100
_EQUAL = 1e-12


@dataclass(frozen=True)
class Roots:
    """A circuit's poles and zeros as s/2π, and how the poles were found: "sweep" or "eigenvalues".

    The zeros are None if they were not sought.
    """

    poles: Complexes
    zeros: Complexes | None
    method: str


def roots_of(bench: Bench, unit_hz: float, span_hz: tuple[float, float], notes: list[str]) -> Roots | None:
    """The roots of the bench's response, or None if they cannot be found. `notes` gets what the user should know."""
    circuit = bench.circuit
    if not circuit.is_linear:
        fitted = fitted_roots(bench, circuit, span_hz)
        if fitted is None:
            notes.append("Its poles could not be found.")
            return None
        notes.append("Its poles and zeros are fitted to the small-signal sweep at ngspice's operating point.")
        return Roots(fitted.poles, fitted.zeros, "sweep")
    if states(circuit) > _MOST_EXACT_STATES or len(circuit.nodes) > _MOST_EXACT_NODES:
        rough = rough_poles(circuit, unit_hz)
        if rough is None:
            notes.append("The circuit is too large for its poles and zeros to be found.")
            return None
        notes.append("The circuit is large, so its zeros were not sought, and its poles only in double precision.")
        return Roots(rough, None, "eigenvalues")
    poles = _with_origin(*exact_poles(circuit, unit_hz))
    zeros = _with_origin(*exact_zeros(circuit, bench.probe, unit_hz))
    return Roots(uncancelled(poles, zeros, _EQUAL), uncancelled(zeros, poles, _EQUAL), "eigenvalues")


def _with_origin(roots: Complexes, at_origin: int) -> Complexes:
    return np.asarray(np.r_[roots, np.zeros(at_origin)])
