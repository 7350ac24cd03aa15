"""What to change when a ladder needs a negative part. Each cure is tried before it is offered."""

from collections.abc import Iterator
from dataclasses import replace

from ...base.display import show
from ...base.errors import NoCircuitError
from ...base.limits import MAX_ORDER
from ...spec.tables.response import Response
from ..approximation.families.family import Goal
from ..approximation.functions import prototype
from .terminations import Terminations

_QUICK_SEARCH = 20
_RIPPLES_DB = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0)
_WIDENINGS = (1.25, 1.5, 2, 3, 5, 10, 20, 35, 60, 100, 300)
_MORE_DB = (5, 10, 20, 40, 80, 160)


def cures(response: Response, ends: Terminations, goal: Goal) -> Iterator[str]:
    """Changes that were tried and give positive parts."""

    def works(**change: object) -> bool:
        try:
            curve, changed = prototype(response.model_copy(update=change), ends.even_type)
            if changed.stop and curve.loss_db(changed.stop) < (goal.attenuation_db or 0) - 1e-9:
                return False
            return replace(ends, first=None).ladder(curve, changed.order, _QUICK_SEARCH) is not None
        except NoCircuitError:
            return False

    def widened(factor: float) -> tuple[float, ...]:
        pairs = zip(response.edges, response.stopband, strict=False)
        moved = tuple(float(f"{edge * (stop / edge) ** factor:.5g}") for edge, stop in pairs)
        return moved if list(moved) == sorted(set(moved)) else response.stopband

    held = {"order": goal.order, "skirt": None}
    ripples = (r for r in _RIPPLES_DB if ends.has_ripple and r > goal.ripple_db and works(**held, ripple=r))
    if ripple := next(ripples, None):
        yield f'more ripple (ripple = "{ripple:g} dB")'
    if ends.has_ripple and response.stopband:
        if edges := next((e for e in map(widened, _WIDENINGS) if works(**held, stopband=e)), None):
            yield f"a wider transition (stopband at {' and '.join(show(edge, 'Hz', 5) for edge in edges)})"
    elif response.attenuation:
        losses = (max(response.attenuation) + more for more in _MORE_DB)
        if loss := next((loss for loss in losses if works(**held, attenuation=(loss,))), None):
            yield f'more attenuation (order = {goal.order}, attenuation = "{loss:g} dB")'
    orders = (goal.order + step for step in (1, 2, -1, -2, 4))
    if order := next((n for n in orders if 0 < n <= MAX_ORDER and works(order=n, skirt=None)), None):
        yield f"another order (order = {order})"
