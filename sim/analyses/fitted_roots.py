"""The poles and zeros of a circuit whose equations we do not have, such as one with a bias point."""

from ...netlists.circuit import Circuit
from .recovery import RationalFit, rational_fit
from .sweep import Bench

_MOST_POLES = 40
_BEYOND_THE_SPAN = 100.0
_GOOD_FIT = 1e-9  # of the peak


def fitted_roots(bench: Bench, circuit: Circuit, span_hz: tuple[float, float]) -> RationalFit | None:
    """A fit to the small-signal sweep, or None if none can be trusted. `circuit` is the bench's netlist, flat."""
    if any(element.kind == "T" for element in circuit.elements):
        return None
    sweep = bench.survey([span_hz[0] / _BEYOND_THE_SPAN, span_hz[1] * _BEYOND_THE_SPAN])
    fit = rational_fit(sweep, _MOST_POLES)
    return fit if fit.error < _GOOD_FIT else None
