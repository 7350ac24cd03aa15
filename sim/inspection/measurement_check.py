"""A measurement's verdict against a design: only what it really shows counts as passed."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ...base.arrays import decibels
from ...spec.output import Output
from ...spec.requirements.requirement import Requirement
from ...spec.under_test import CircuitUnderTest
from ..analyses.summary import summarise
from ..analyses.trace import Trace
from ..diagnosis.diagnose import diagnose
from ..measurements.measurement import Measurement, noise_of
from ..verdicts.checks import AS_BUILT, Check, not_judged, outcome
from .design_terms import SAME_OHMS, in_design_terms
from .evidence import Evidence
from .result import CheckResult


def check_measurement(
    measured: Measurement, against: CircuitUnderTest | None, further: Sequence[Measurement] = ()
) -> CheckResult:
    """Describe a measurement; and judge it and seek wrong parts, if a design is given.

    `further` are the same board's other outputs, in the design's order.
    """
    measured = measured.tidied()
    through = measured.through
    own = Trace(measured.frequency_hz, ratio=through, response=through, s21=through, s11=measured.s11)
    summary = summarise(own, noise_of(through))
    result = CheckResult(measured.file, None, own, summary, measured.has_phase, notes=measured.notes)
    if against is None:
        return result
    notes = list(measured.notes)
    obstacle = ""
    if further and not all(map(_has_its_load, against.outputs, (measured, *further))):
        obstacle = "its ports are not referred to the design's loads; have the analyser export it at those"
    trace, checks = _judged(measured, against.main, against, notes, obstacle)
    for output, other in zip(against.outputs[1:], further, strict=False):
        _, at_output = _judged(other.tidied(), output, against, [], obstacle)
        checks |= {requirement: check for requirement, check in at_output.items() if requirement.port == output.name}
    found = diagnose(against, measured, fails=outcome(tuple(checks.values())) == "FAIL")
    return replace(
        result,
        synthesis=against,
        judged=trace,
        checks=tuple(checks.values()),
        suspects=found.suspects,
        diagnosis=found,
        notes=(*notes, *found.notes),
        noise_db=float(decibels(noise_of(trace.response))),
    )


def _judged(
    measured: Measurement, output: Output, against: CircuitUnderTest, notes: list[str], common_obstacle: str
) -> tuple[Trace, dict[Requirement, Check]]:
    """The trace in the design's terms, and all that it shows if it is of that output."""
    trace, obstacle = in_design_terms(measured, output, notes)
    obstacle = obstacle or common_obstacle
    evidence = Evidence.of(trace, against, output, has_transmission=not measured.reflection_only)
    checks = {
        requirement: not_judged(requirement, AS_BUILT, obstacle) if obstacle else evidence.judge(requirement)
        for requirement in against.real_requirements
    }
    return trace, checks


def _has_its_load(output: Output, measured: Measurement) -> bool:
    return measured.ohms is not None and math.isclose(measured.ohms[1], output.probe.load_ohms, rel_tol=SAME_OHMS)
