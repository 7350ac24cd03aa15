"""A netlist that is being checked, at its own steps and in a design's cases."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ...base.errors import InputError
from ...base.text import quoted
from ...netlists.circuit import Circuit
from ...netlists.own.other_ends import between
from ...netlists.own.ports import Driven, Ends, drive
from ...netlists.own_parts import own_parts
from ...netlists.spice.read import Netlist
from ...sim.analyses.checks import AS_BUILT, Check, unjudged
from ...spec.case import Case
from ...spec.cases.listing import chosen_cases, list_cases, why_unfollowed
from ...spec.parts.building import drift_of
from ...spec.under_test import CircuitUnderTest

_SAME_END = 0.02  # a termination's drift with heat is no other end
_MOST_STEPS_ALONE = 12


@dataclass(frozen=True)
class InCase:
    """The design and the netlist in one case. Unless it `is_as_designed`, the design's pots stand elsewhere.

    `undone` has the resistors that the case changes, and that the design's ends then replace.
    """

    asked: CircuitUnderTest
    driven: Driven
    is_as_designed: bool = True
    undone: tuple[str, ...] = ()


def ends_of(against: CircuitUnderTest) -> Ends:
    """An op-amp's design that names no load leaves the netlist its own."""
    probe = against.probe
    any_load = against.main.gain_from == "feedback" and math.isinf(probe.load_ohms)
    return Ends(probe.source_ohms, None if any_load else probe.load_ohms)


def at_each_step(netlist: Netlist, source: str | None, output: str | None, notes: list[str]) -> dict[str, Driven]:
    """None, if the steps cannot all be taken: the first is still worth showing."""
    try:
        cases = list_cases((), netlist, str(netlist.file))
        if len(cases) > _MOST_STEPS_ALONE:
            notes.append(
                f"Stability was looked at in {_MOST_STEPS_ALONE} of its {len(cases):,} steps; validate takes all."
            )
            cases = [cases[index * (len(cases) - 1) // (_MOST_STEPS_ALONE - 1)] for index in range(_MOST_STEPS_ALONE)]
        return {case.name: drive(netlist.with_settings(case.chosen), source, output) for case in cases}
    except InputError as error:
        notes.append(f"Only the first step was looked at: {error}.")
        return {}


def in_each_case(
    netlist: Netlist,
    against: CircuitUnderTest,
    source: str | None,
    output: str | None,
    named: str | None,
    *,
    exact: bool,
) -> Iterator[InCase]:
    """The design and the netlist, in each case."""
    design = against.design
    cases = list_cases(() if exact else design.case, netlist, f"{netlist.file}, against {design.label}")
    for case in chosen_cases(cases, named, design.label):
        asked = against if exact else _likest(against, case)
        changed = netlist.with_settings(case.chosen)
        placed = drive(changed, source, output, ends_of(asked))
        driven = between(placed, case.source_ohms, case.load_ohms)
        parts = own_parts(driven.circuit, netlist.vendor_models, (*driven.source_end.names, *driven.load_end.names))
        drifted = {part.name: part.value * drift_of(part, design, driven.circuit.celsius) for part in parts}
        is_the_same = asked.case is not None and asked.case.chosen == case.chosen
        yield InCase(
            replace(asked, boards=(), case=case, unfollowed=()),
            replace(driven, circuit=driven.circuit.with_values(drifted)),
            is_as_designed=is_the_same or not against.builder.stepped,
            undone=tuple(sorted(_moved(netlist.circuit, changed.circuit) & _moved(placed.circuit, changed.circuit))),
        )


def _moved(one: Circuit, other: Circuit) -> set[str]:
    """The other's resistors that the one lacks, or has with another value."""
    ohms = {element.name: element.value for element in one.elements}
    resistors = (element for element in other.elements if element.kind == "R")
    return {e.name for e in resistors if not math.isclose(ohms.get(e.name, 0), e.value, rel_tol=_SAME_END)}


def _likest(against: CircuitUnderTest, case: Case) -> CircuitUnderTest:
    """The design in the one of its own cases that has most labels in common with this one; or else in none."""
    same = against.cases_by_name.get(case.name)
    labels = set(case.labels)
    return same or max(
        (against, *against.cases), key=lambda each: len(labels & set(each.case.labels)) if each.case else 0
    )


def left_out(
    against: CircuitUnderTest, in_cases: list[InCase], netlist: Netlist, verdict: str, *, is_one_case: bool
) -> list[Check]:
    """A check that is not judged, for each step that could not be taken, and each limit whose cases it lacks."""
    doubts = [f"{step.place}: {why}" for step in netlist.steps if (why := why_unfollowed(step, netlist))]
    for name in (name for each in in_cases for name in each.undone):
        doubts.append(
            f"the design's end replaces {quoted(name)}, which the cases change; give them load or source instead"
        )
    if verdict == AS_BUILT and not is_one_case:
        unheld = (limit for limit in against.design.limit if not any(each.asked.holds(limit) for each in in_cases))
        doubts += [f"the netlist has no case {quoted(limit.case[0])}" for limit in unheld]
    return [unjudged("every case", verdict, why) for why in dict.fromkeys(doubts)]
