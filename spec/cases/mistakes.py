"""Cases that a design names and lacks, that its circuit cannot be put in, or that change nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...base.errors import InputError
from ...base.text import listing, quoted
from ...netlists.circuit import ROOM_CELSIUS, Circuit
from ...netlists.spice.read import Netlist
from ...netlists.spice.steps import TEMPERATURE, Setting, Varies
from ..case import Case
from ..under_test import CircuitUnderTest
from .listing import no_such_case

_MOST_NAMED = 4


def case_mistakes(plain: CircuitUnderTest, cases: Sequence[Case]) -> Iterator[str]:
    """Each mistake, with its place in the file and a cure."""
    design = plain.design
    for number, limit in enumerate(design.limit, 1):
        for name in limit.case:
            if not any(case.answers_to(name) for case in cases):
                yield f"[[limit]] {number}: case: {no_such_case(name, cases, 'add a [[case]] of that name')}"

    ideal = plain.builder.ideal
    supplies = [e.name for e in ideal.elements if e.kind == "V" and "dc" in dict(e.options) and "." not in e.name]
    for number, table in enumerate(design.case, 1):
        where = f"[[case]] {number}:"
        if table.source and plain.is_driven_by_current:
            yield f"{where} source: the file drives it by a current; remove the key"
        if table.supply is not None and supplies:
            yield f'{where} supply: the file has its own; set those, as in values = {{ {supplies[0]} = "12 V" }}'
        for name in sorted(table.values.keys() & design.parts.model.keys()):
            yield f"{where} values: {quoted(name)} is a maker's model, which has one value; remove one of the two"


def idle_cases(under_test: CircuitUnderTest, netlist: Netlist) -> Iterator[str]:
    """A warning for what the cases seem to test, and do not."""
    design = under_test.design
    cases = [board.case for board in under_test.boards]
    ideal = under_test.builder.ideal
    has_noise = any(limit.of in ("noise", "noise-figure") for limit in design.limit)
    feels_temperature = has_noise or design.parts.tempco or ideal.devices
    if not feels_temperature and _is_idle(TEMPERATURE, cases, netlist):
        yield 'Nothing in the circuit changes with temperature; give [parts] tempco, as in { C = "-750 ppm/C" }.'
    temperatures = {board.ideal.celsius for board in under_test.boards} or {ideal.celsius}
    if design.parts.tempco and temperatures == {ROOM_CELSIUS}:
        yield "[parts] tempco changes nothing at 27 °C; add a [[case]] with another temperature."
    if any(table.supply for table in design.case) and not design.circuit.is_driven:
        yield "A case's supply only bounds the op-amps' swing, and no signal is given; add [circuit] drive."
    for setting in dict.fromkeys(setting for case in cases for setting in case.chosen):
        if setting[0] is Varies.PARAMETER and _is_idle(setting, cases, netlist):
            yield f"The cases set the parameter {quoted(setting[1])}, and nothing in the circuit follows it."
    unbounded = [each.case_name for each in under_test.cases if not each.real_requirements]
    if unbounded and design.limit:
        yield f"No limit holds in {listing(map(quoted, unbounded), _MOST_NAMED)}, so only stability is judged there."


def _is_idle(setting: Setting, cases: Sequence[Case], netlist: Netlist) -> bool:
    """Whether the cases give it several values, and the circuit is the same at each of them."""
    having = [case for case in cases if setting in case.chosen]
    values = {case.chosen[setting] for case in having}
    if setting == TEMPERATURE and having:
        values.add(netlist.circuit.celsius)
    if len(values) < 2:
        return False

    def circuit_at(value: float) -> Circuit:
        return replace(netlist.with_settings({**having[-1].chosen, setting: value}).circuit, options=())

    try:
        first = circuit_at(min(values))
        return all(circuit_at(value) == first for value in sorted(values, reverse=True))
    except InputError:
        return False
