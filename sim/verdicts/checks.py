"""One check, and a response held against requirements."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Complexes
from ...netlists.circuit import Circuit
from ...spec.requirements.requirement import Requirement, Span
from ..analyses.eigenvalues import exact_poles, is_small, rough_poles, with_fast_amplifiers
from ..analyses.trace import Trace

SYNTHESIS, SPECIFICATION, AS_BUILT = "synthesis", "specification", "as built"
# An ideal circuit meets its edges exactly, so a bound is given the accuracy that the simulation is held to.
ROUNDING_DB = 1e-6
ON_THE_AXIS = 1e-9
_STABILITY = "poles in the right half-plane", "poles"


@dataclass(frozen=True)
class Check:
    """A value against its limit. `verdict` is the one that it counts toward. One not `judged` has not passed."""

    name: str
    verdict: str
    passed: bool
    value: float
    limit: float
    unit: str
    at_most: bool = True
    frequency_hz: float | None = None
    note: str = ""
    judged: bool = True

    @property
    def margin(self) -> float:
        """How far the value is on the right side of the limit; negative on the wrong side."""
        return self.limit - self.value if self.at_most else self.value - self.limit

    @property
    def held_exactly(self) -> bool:
        """Whether the ideal circuit meets this bound with nothing to spare, as it does at an edge by design."""
        return self.passed and self.verdict == SPECIFICATION and self.unit == "dB" and self.margin < 10 * ROUNDING_DB

    @property
    def outcome(self) -> str:
        """PASS, FAIL or NOT JUDGED."""
        return outcome([self])


def outcome(checks: Iterable[Check]) -> str:
    """FAIL if any check failed, else NOT JUDGED if any could not be made, else PASS."""
    missed = [check for check in checks if not check.passed]
    return "FAIL" if any(check.judged for check in missed) else "NOT JUDGED" if missed else "PASS"


def worst(checks: Sequence[Check]) -> Check | None:
    """The check to show first: a failed one if any, else the bound with the least margin.

    An edge that the synthesis holds exactly comes last, since its margin of nothing is no news.
    """

    def rank(check: Check) -> tuple[int, float]:
        margin = float(np.nan_to_num(check.margin / (1 if check.unit == "dB" else abs(check.limit) or 1)))
        is_bound = check.verdict != SYNTHESIS and check.unit in ("dB", "s", "%")
        if not check.passed:
            return (2 if not check.judged else 1 if is_bound else 0), margin * is_bound * (check.unit != "%")
        return (5 if not is_bound or check.unit == "%" else 4 if check.held_exactly else 3), margin

    return min(checks, key=rank, default=None)


def at_most(
    name: str, verdict: str, value: float, limit: float, unit: str, note: str = "", at: float | None = None
) -> Check:
    """A check that passes while the value, which must be a number, stays within the limit."""
    return Check(name, verdict, bool(value <= limit), float(value), limit, unit, True, at, note)


def not_judged(requirement: Requirement, verdict: str, why: str, value: float = math.nan) -> Check:
    """A check that the data cannot decide."""
    r = requirement
    return Check(r.name, verdict, False, value, r.bound, r.unit, r.at_most, None, why, judged=False)


def slack(requirement: Requirement) -> float:
    """What rounding may add to a quantity."""
    return ROUNDING_DB if requirement.unit == "dB" else 1e-6 * abs(requirement.bound)


def judge(trace: Trace, requirement: Requirement, passband: Sequence[Span], verdict: str) -> Check:
    """The requirement at the worst of the trace's points in its span."""
    r = requirement
    inside = trace.take(trace.within(r.span))
    level = inside.level(r.of, trace.peak_db(passband))
    if level is None:
        lacking = "phase" if r.of == "delay" else "S11, or no source resistance"
        return not_judged(r, verdict, f"the file has no {lacking}")
    if not len(level) or np.isnan(level).any():
        return not_judged(r, verdict, "there is no usable point in its span, or in the passband")
    index = int(level.argmax() if r.at_most else level.argmin())
    value = float(level[index])
    passed = (r.bound - value if r.at_most else value - r.bound) >= -slack(r)
    return Check(r.name, verdict, passed, value, r.bound, r.unit, r.at_most, float(inside.frequency_hz[index]))


def stability(circuit: Circuit, unit_hz: float, verdict: str) -> Check:
    """No natural frequency may lie in the right half-plane: an AC sweep of an oscillator looks fine."""
    name, unit = _STABILITY
    if circuit.is_passive:
        return at_most(name, verdict, 0, 0, unit, "a network of positive R, L and C cannot oscillate")
    if not circuit.is_linear:
        return Check(
            name, verdict, False, math.nan, 0, unit, note="only a linear circuit's poles are found", judged=False
        )
    quick = with_fast_amplifiers(circuit, unit_hz)
    poles = rough_poles(circuit, unit_hz)
    if quick != circuit and poles is not None:
        fast = rough_poles(quick, unit_hz * 1e13)
        poles = None if fast is None else np.r_[poles, fast]
    if is_small(quick) and (poles is None or (poles.real > -ON_THE_AXIS * abs(poles)).any()):
        poles = exact_poles(quick, unit_hz)[0]  # doubles can turn an eigenvalue at infinity into a finite one
    if poles is None:
        return Check(
            name, verdict, False, math.nan, 0, unit, note="the circuit is too large to find its poles", judged=False
        )
    return growth(poles, verdict)


def growth(poles: Complexes, verdict: str) -> Check:
    """The check that none of these poles lies in the right half-plane."""
    name, unit = _STABILITY
    growing = poles[poles.real > ON_THE_AXIS * abs(poles)]
    if not len(growing):
        return at_most(name, verdict, 0, 0, unit)
    rings = float(abs(growing[growing.real.argmax()].imag))
    oscillates = rings > ON_THE_AXIS * abs(growing).max()
    return at_most(
        name,
        verdict,
        len(growing),
        0,
        unit,
        "it oscillates" if oscillates else "it latches up",
        rings if oscillates else None,
    )
