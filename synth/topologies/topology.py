"""What a topology is given, and what it gives."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ...base.display import Table
from ...base.errors import NoCircuitError
from ...base.precise import mp
from ...base.zpk import Zpk
from ...netlists.blocks import Arm, Block, Part, numbered, replace_parts
from ...netlists.circuit import LongFloat
from ...netlists.devices import Device
from ...spec.design import Design
from ...spec.tables.response import Response
from ...spec.tables.section import Problem
from ..approximation.functions import Approximation
from ..ladders.extraction import scaled


@dataclass(frozen=True)
class Realisation:
    """A row of blocks between two resistances, and the response that the specification predicts for it.

    The prediction is v(out) over the source. Where `input_prediction` is given, that is v(in) over the source,
    and the prediction is v(out)/v(in). `response` is given where the topology settles what [response] left open.
    `further` are more rows from the same input node, each with a load of its own; the first ends at `out2`.
    """

    blocks: tuple[Block, ...]
    source_ohms: float
    load_ohms: float
    approximation: Approximation
    prediction: Zpk
    input_prediction: Zpk | None = None
    device: Device | None = None
    tables: tuple[Table, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    response: Response | None = None
    further: tuple["Realisation", ...] = ()


@dataclass(frozen=True)
class Topology:
    """How to realise a design, with the [circuit] keys that this needs and the further ones that it takes.

    One that reads [response] in a way of its own brings its own `response_problems`, in place of the families' rules.
    """

    realise: Callable[[Design], Realisation]
    needs: tuple[str, ...] = ()
    takes: tuple[str, ...] = ()
    response_problems: Callable[[Response], Iterable[Problem]] | None = None


def resistive_ends(design: Design) -> tuple[float, float]:
    """The source and the load of a circuit that needs a resistance at each end; "auto" equals the source."""
    source, load = design.circuit.source, design.circuit.load
    if not source or load == "open":
        raise NoCircuitError(
            f"[circuit] {'load' if source else 'source'}: this {design.circuit.topology} needs a resistance "
            'at each end; give one, such as "50 ohm"'
        )
    return source, load if isinstance(load, float) else source


def denormalised(arms: Iterable[Arm], ohms: float, unit_hz: float, long_digits: bool = False) -> tuple[Arm, ...]:
    """Arms designed at 1 Ω and 1 rad/s, as named parts in henries and farads."""

    def rounded(part: Part) -> Part:
        digits = mp.nstr(mp.mpf(part.value), 36, strip_zeros=False, min_fixed=0, max_fixed=0)
        return Part(part.kind, LongFloat(digits) if long_digits else float(part.value))

    real = (scaled(arm, ohms, 2 * mp.pi * unit_hz) for arm in arms)
    return numbered(Arm(arm.shunt, replace_parts(arm.network, rounded)) for arm in real)


def matched_gain(source_ohms: float, load_ohms: float) -> float:
    """The load's voltage over the source's when all the available power gets through."""
    return math.sqrt(load_ohms / source_ohms) / 2
