"""A measurement's verdict against a design: only what it really shows counts as passed."""

from dataclasses import replace

from ...base.arrays import decibels
from ...spec.under_test import CircuitUnderTest
from ..analyses.summary import summarise
from ..analyses.trace import Trace
from ..diagnosis.diagnose import diagnose
from ..measurements.measurement import Measurement, noise_of
from ..verdicts.checks import AS_BUILT, not_judged, outcome
from .design_terms import in_design_terms
from .evidence import Evidence
from .result import CheckResult


def check_measurement(measured: Measurement, against: CircuitUnderTest | None) -> CheckResult:
    """Describe a measurement; and judge it and seek wrong parts, if a design is given."""
    measured = measured.tidied()
    through = measured.through
    own = Trace(measured.frequency_hz, ratio=through, response=through, s21=through, s11=measured.s11)
    summary = summarise(own, noise_of(through))
    result = CheckResult(measured.file, None, own, summary, measured.has_phase, notes=measured.notes)
    if against is None:
        return result
    notes = list(measured.notes)
    trace, obstacle = in_design_terms(measured, against.main, notes)
    evidence = Evidence.of(trace, against, has_transmission=not measured.reflection_only)
    checks = [
        not_judged(requirement, AS_BUILT, obstacle) if obstacle else evidence.judge(requirement)
        for requirement in against.real_requirements
    ]
    found = diagnose(against, measured, fails=outcome(checks) == "FAIL")
    return replace(
        result,
        synthesis=against,
        judged=trace,
        checks=tuple(checks),
        suspects=found.suspects,
        diagnosis=found,
        notes=(*notes, *found.notes),
        noise_db=float(decibels(noise_of(trace.response))),
    )
