"""A design in all of its cases: every check, and the sweeps and loops that a report shows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..base.arrays import is_null
from ..netlists.setups.loop import opamps
from ..sim.analyses.checks import Check
from ..sim.analyses.trace import Trace
from ..sim.engines.simulators import Engine
from ..sim.verdicts.cases import in_worst_cases, judge_case, judge_each, naming_the_case
from ..sim.verdicts.judging import Judged
from ..spec.requirements.requirement import View
from ..spec.under_test import CircuitUnderTest

if TYPE_CHECKING:
    from ..sim.loops.findings import LoopFinding

_MOST_SHOWN = 24  # cases whose curves are kept, beside the worst of each limit


@dataclass(frozen=True)
class CaseStudy:
    """The as-built `checks`. `sweeps` and `loops` are of the cases that are shown; `plain` is set if there are none."""

    checks: tuple[Check, ...]
    sweeps: dict[str, dict[View, Trace]]
    loops: tuple["LoopFinding", ...]
    warnings: tuple[str, ...]
    plain: Judged | None


def study(under_test: CircuitUnderTest, engine: Engine) -> CaseStudy:
    """Judge the board as it is built, in each case, and look at each amplifier's margins."""
    names = [each.case_name for each in under_test.judged_as]
    shown = {names[index] for index in np.linspace(0, len(names) - 1, _MOST_SHOWN).round().astype(int)}
    checks: list[Check] = []
    kept: dict[str, Judged] = {}
    loops: list[LoopFinding] = []
    for each, judged in judge_each(under_test, engine):
        checks += judged.checks
        if each.case_name in shown:
            kept[each.case_name] = judged
        loops = _fewer([*loops, *loops_of(each, engine)], shown)

    worst = {check.case for check in in_worst_cases(checks) if check.is_bound}
    for each in under_test.cases:
        if each.case_name in worst - shown:
            kept[each.case_name] = judge_case(each, engine)
            loops += [new for new in loops_of(each, engine) if not any(new.is_of_the_same(old) for old in loops)]
    sweeps = {name: kept[name].by_view for name in names if name in kept}
    loops.sort(key=lambda finding: names.index(finding.case))
    warnings = (*_ringing(loops), *perfect_nulls(under_test, checks))
    return CaseStudy(tuple(checks), sweeps, tuple(loops), warnings, kept.get(""))


def loops_of(under_test: CircuitUnderTest, engine: Engine) -> list["LoopFinding"]:
    """The margins of its amplifiers as built, in the one case that it is in, or in none."""
    assert under_test.built
    requirements = under_test.real_requirements
    if not opamps(under_test.built.circuit) and not any(r.measure.analysis == "loop" for r in requirements):
        return []
    from ..sim.analyses.subject import Subject  # late, since most designs have no loop
    from ..sim.loops.findings import loop_findings
    from ..sim.loops.loop_gain import Loops

    with naming_the_case(under_test):
        loops = Loops.of(Subject.of(under_test, under_test.built.circuit, engine))
        return loop_findings(loops, requirements, under_test.case_name)


def _fewer(loops: list["LoopFinding"], shown: set[str]) -> list["LoopFinding"]:
    """Those of the cases that are shown, and each amplifier's worst."""
    if not loops:
        return loops
    from ..sim.loops.findings import worst_of_each

    worst = [*worst_of_each(loops), *worst_of_each(loop for loop in loops if loop.rings_unasked)]
    return [loop for loop in loops if loop.case in shown or any(loop is other for other in worst)]


def _ringing(loops: Sequence["LoopFinding"]) -> list[str]:
    if not loops:
        return []
    from ..sim.loops.findings import ringing_warnings

    return ringing_warnings(loops)


def perfect_nulls(under_test: CircuitUnderTest, checks: Sequence[Check]) -> list[str]:
    """Warnings of parts that match exactly, and so reject without limit, as no board does."""
    if under_test.design.parts.tolerance:
        return []
    rejections = {r.name for r in under_test.demands if r.measure.signal == "derived" and r.unit == "dB"}
    return [
        f"The {check.name} is met only by a perfect null, which real parts will spoil; give [parts] tolerance."
        for check in in_worst_cases(checks)
        if check.passed and check.name in rejections and is_null(check.value)
    ]
