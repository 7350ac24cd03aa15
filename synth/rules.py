"""What each family and each topology asks of a design's keys."""

from collections.abc import Iterator, Sequence

from ..base.arrays import HALF_POWER_DB
from ..base.limits import MAX_ORDER
from ..spec.design_file import Catalogue
from ..spec.tables.circuit import GENERAL_KEYS, CircuitTable
from ..spec.tables.limit import Limit
from ..spec.tables.response import Response, edge_problems
from ..spec.tables.section import Problem
from .approximation.families import FAMILIES
from .topologies import TOPOLOGIES

_ZERO_KEYS = ("zeros", "zeros_at_origin", "zeros_at_infinity")


def response_problems(r: Response, circuit: CircuitTable | None, _limits: Sequence[Limit]) -> Iterator[Problem]:
    """The mistakes in [response]."""
    topology = TOPOLOGIES.get(circuit.topology) if circuit else None
    if topology and topology.response_problems:
        yield from topology.response_problems(r)
        return
    yield from edge_problems(r)
    if not r.family:
        yield Problem("family", "is missing; add it")
        return
    family = FAMILIES[r.family]
    if family.direct and r.band != "bandpass":
        yield Problem(
            "family", f'{r.family} is a band-pass family; use band = "bandpass", or a family such as chebyshev'
        )
    for key in _ZERO_KEYS:
        if r.gives(key) and not family.free_zeros:
            yield Problem(key, f"{r.family} fixes its own zeros; use the family equal-ripple or maximally-flat")
    for key in family.needs:
        if not r.gives(key):
            yield Problem(key, f"is missing: the family {r.family} needs it")
    if r.gives("delay") != r.gives("delay_error") and "delay" not in family.needs:
        yield Problem("delay_error delay", "delay and delay_error go together; give both or neither")
    if r.edge == "3dB" and (r.ripple_db > HALF_POWER_DB or r.family == "equal-ripple"):
        yield Problem("edge ripple", "a 3 dB edge needs a ripple under 3 dB, and a family other than equal-ripple")
    if r.ripple_db > 20:
        yield Problem("ripple", "is the most loss in the passband, at most 20 dB; was attenuation meant?")
    if r.attenuation and min(r.attenuation) <= r.edge_db:
        yield Problem("attenuation ripple", f"must be more than the {r.edge_db:.3g} dB at the passband's edge")
    if r.family == "linkwitz-riley":
        for key in ("ripple", "edge"):
            if r.gives(key):
                yield Problem(key, "a linkwitz-riley's edge is its crossover, always 6.02 dB down; remove the key")
    yield from _order_problems(r)


def _order_problems(r: Response) -> Iterator[Problem]:
    family = FAMILIES[r.family]
    if r.order and r.skirt:
        yield Problem("skirt", "order and skirt say the same thing; keep one")
    if (r.fixed_order or 0) > MAX_ORDER:
        yield Problem("skirt", f"needs order {r.fixed_order}, past the limit of {MAX_ORDER}; ask for less")
    elif r.fixed_order and r.fixed_order not in family.orders:
        even = min(r.fixed_order + 1, family.orders[-1])
        key, cure = ("skirt", f'skirt = "{6 * even} dB/octave"') if r.skirt else ("order", f"order = {even}")
        yield Problem(key, f"a {r.family} is a butterworth twice over, so its order is even; use {cure}")
    if not r.fixed_order and not r.stop_mask and "delay" not in family.needs:
        yield Problem("order skirt stopband attenuation", "give order, or skirt, or stopband with attenuation")
    elif r.attenuation and not r.stopband and not family.has_traps:
        yield Problem("stopband", "is missing: say where the attenuation begins")
    elif r.stopband and not r.attenuation and r.family != "elliptic" and not family.free_zeros:
        yield Problem("attenuation", "is missing: say how much loss the stopband needs")
    elif family.has_traps and not r.stopband and not r.attenuation and "attenuation" not in family.needs:
        yield Problem("stopband attenuation", f"the family {r.family} needs stopband, attenuation or both")


def circuit_problems(c: CircuitTable) -> Iterator[Problem]:
    """The mistakes in [circuit]."""
    topology = TOPOLOGIES[c.topology]
    for key in topology.needs:
        if not c.gives(key):
            yield Problem(key, f"is missing: a {c.topology} needs it")
    for key in sorted(c.model_fields_set - {"topology", *GENERAL_KEYS, *topology.needs, *topology.takes}):
        yield Problem(key, f"has no meaning for a {c.topology}; remove it")


CATALOGUE = Catalogue(FAMILIES, TOPOLOGIES, response_problems, circuit_problems)
