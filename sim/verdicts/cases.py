"""The as-built verdict in every case."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from ...base.errors import PolebenchError
from ...base.text import quoted
from ...spec.requirements.requirement import Requirement
from ...spec.under_test import CircuitUnderTest
from ..analyses.benches import benches
from ..analyses.checks import Check, worst
from ..engines.simulators import Engine
from .judging import Judged, judge_built


@contextmanager
def naming_the_case(under_test: CircuitUnderTest) -> Iterator[None]:
    """Add the case's name to any error that is raised within."""
    try:
        yield
    except PolebenchError as error:
        if under_test.case is None:
            raise
        raise type(error)(f"{error} (in the case {quoted(under_test.case_name)})") from None


def judge_case(under_test: CircuitUnderTest, engine: Engine) -> Judged:
    """The board as it is built, in the one case that it is in, or in none."""
    assert under_test.built
    with naming_the_case(under_test):
        return judge_built(benches(under_test, under_test.built.circuit, engine), under_test)


def judge_each(under_test: CircuitUnderTest, engine: Engine) -> Iterator[tuple[CircuitUnderTest, Judged]]:
    """Each case in turn. Some may be silent, but a circuit that is so in all of them is wired wrongly."""
    silent = {output.name for output in under_test.outputs}
    for each in under_test.judged_as:
        judged = judge_case(each, engine)
        silent &= {name for name, trace in judged.traces.items() if trace.is_silent}
        yield each, judged
    if under_test.cases and silent:
        first = replace(under_test.cases[0], case=None)
        judge_case(first, engine)  # out of its case, it must show that it is a bridge in balance


def judge_all(under_test: CircuitUnderTest, engine: Engine) -> Judged:
    """The checks of every case together, without their sweeps."""
    bounds: dict[Requirement, Check] = {}
    others: list[Check] = []
    for _, judged in judge_each(under_test, engine):
        bounds |= judged.bounds
        others += judged.others
    return Judged({}, {}, bounds, tuple(others))


def by_limit(checks: Iterable[Check]) -> list[list[Check]]:
    """The checks in groups that differ only in their case."""
    groups: dict[object, list[Check]] = {}
    for number, check in enumerate(checks):
        key = (check.name, check.verdict, check.limit) if check.case else number
        groups.setdefault(key, []).append(check)
    return list(groups.values())


def in_worst_cases(checks: Iterable[Check]) -> list[Check]:
    """Each check once, in the case where it fares worst."""
    return [check for group in by_limit(checks) if (check := worst(group))]
