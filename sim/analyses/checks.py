"""One check, and a response held against a requirement."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum, auto

import numpy as np

from ...base.arrays import Floats
from ...base.display import show
from ...netlists.setups.ports import Difference
from ...spec.measures.bands import Span
from ...spec.requirements.requirement import Requirement, in_case
from .trace import Trace

SYNTHESIS = "synthesis"
SPECIFICATION = "specification"
AS_BUILT = "as built"
_MOST_PHASE_STEP = 0.75 * math.pi
_EXACTLY_DB = 1e-5
_ALIKE = 1e-12
_WORTH_A_DECIBEL = {"dB": 1.0, "°": 6.6}  # each moves a signal as far; other margins count as a share of their limit
_RANKED_DECIMALS = 9  # of margins that are equal to this many, the first is the worst
_NO_MARGIN_UNITS = ("relative", "poles", "trials")


@dataclass(frozen=True)
class Check:
    """A value against its limit. `verdict` is the one that it counts toward. One not `judged` has not passed.

    One that is `implied` is polebench's own guard, not a figure that the user gave. `case` names the condition
    in which it was made, if the design has several.
    """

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
    implied: bool = False
    case: str = ""

    @property
    def label(self) -> str:
        """Its name, with its case if it has one."""
        return in_case(self.name, self.case)

    @property
    def margin(self) -> float:
        """How far the value is on the right side of the limit; negative on the wrong side."""
        return self.limit - self.value if self.at_most else self.value - self.limit

    @property
    def is_bound(self) -> bool:
        """Whether it bounds what the circuit does, so that its margin is of interest, rather than checking our work."""
        return self.verdict != SYNTHESIS and self.unit not in _NO_MARGIN_UNITS

    @property
    def held_exactly(self) -> bool:
        """Whether the ideal circuit meets this bound with nothing to spare, as it does at an edge by design."""
        return self.passed and self.verdict == SPECIFICATION and self.unit == "dB" and self.margin < _EXACTLY_DB

    @property
    def outcome(self) -> str:
        """PASS, FAIL or NOT JUDGED."""
        return outcome([self])


def outcome(checks: Iterable[Check]) -> str:
    """FAIL if any check failed, else NOT JUDGED if any could not be made, else PASS."""
    missed = [check for check in checks if not check.passed]
    if any(check.judged for check in missed):
        return "FAIL"
    return "NOT JUDGED" if missed else "PASS"


class _News(IntEnum):
    """What a check tells, the gravest first."""

    BROKEN = auto()
    MISSED = auto()
    NOT_JUDGED = auto()
    MET = auto()
    MET_BY_DESIGN = auto()
    GUARD_MET = auto()
    SOUND = auto()


def worst(checks: Sequence[Check]) -> Check | None:
    """The check to show first: a failed one if any, else the bound with the least margin."""

    def rank(check: Check) -> tuple[_News, float]:
        if not check.is_bound or check.name == "yield":
            return _news(check), 0.0
        scale = _WORTH_A_DECIBEL.get(check.unit, abs(check.limit) or 1)
        return _news(check), round(
            float(np.nan_to_num(check.margin / scale, posinf=1e9, neginf=-1e9)), _RANKED_DECIMALS
        )

    return min(checks, key=rank, default=None)


def _news(check: Check) -> _News:
    if not check.judged:
        return _News.NOT_JUDGED
    if not check.passed:
        return _News.MISSED if check.is_bound else _News.BROKEN
    if not check.is_bound or check.name == "yield":
        return _News.SOUND
    if check.implied:
        return _News.GUARD_MET
    return _News.MET_BY_DESIGN if check.held_exactly else _News.MET


def at_most(
    name: str, verdict: str, value: float, limit: float, unit: str, note: str = "", at: float | None = None
) -> Check:
    """A check that passes while the value, which must be a number, stays within the limit."""
    return Check(name, verdict, bool(value <= limit), float(value), limit, unit, frequency_hz=at, note=note)


def unjudged(name: str, verdict: str, why: str, unit: str = "trials") -> Check:
    """A count that should be 0, and that could not be made."""
    return Check(name, verdict, passed=False, value=math.nan, limit=0, unit=unit, note=why, judged=False)


def held(requirement: Requirement, verdict: str, value: float, frequency_hz: float | None = None) -> Check:
    """The check of a requirement whose worst value is known."""
    margin = float(requirement.margin(np.asarray(value)))
    if slip := requirement.slip_at(value):
        return not_judged(requirement, verdict, slip, value)
    return Check(
        requirement.name,
        verdict,
        passed=margin >= -requirement.rounding,
        value=value,
        limit=requirement.bound,
        unit=requirement.unit,
        at_most=requirement.at_most,
        frequency_hz=frequency_hz,
        note="against the asked curve, since no limit speaks for this band" if requirement.contour else "",
        implied=requirement.implied,
        case=requirement.case,
    )


def not_judged(requirement: Requirement, verdict: str, why: str, value: float = math.nan) -> Check:
    """A check that the data cannot decide."""
    return Check(
        requirement.name,
        verdict,
        passed=False,
        value=value,
        limit=requirement.bound,
        unit=requirement.unit,
        at_most=requirement.at_most,
        note=why,
        judged=False,
        implied=requirement.implied,
        case=requirement.case,
    )


def why_discontinuous(trace: Trace, requirement: Requirement) -> str:
    """Why the phase cannot be followed through these points, if the requirement needs that."""
    signal = trace.signal(requirement.measure.signal) if requirement.measure.follows_phase else None
    if signal is None:
        return ""
    jumps = np.flatnonzero(abs(np.angle(signal[1:] * signal[:-1].conj())) > _MOST_PHASE_STEP)
    if not len(jumps):
        return ""
    where = show(float(trace.frequency_hz[jumps[0]]), "Hz")
    return f"the phase jumps near {where}, as at a null, and may have gone either way; end the span short of that"


def worst_point(requirement: Requirement, values: Floats) -> int:
    """Where the values are worst. A ripple is as bad at its top as at its bottom, and the first of those is taken."""
    if requirement.measure.distance:
        return int((values >= values.max() * (1 - _ALIKE)).argmax())
    return int(values.argmax() if requirement.at_most else values.argmin())


def judge(trace: Trace, requirement: Requirement, passband: Sequence[Span], verdict: str) -> Check:
    """The requirement at the worst of the trace's points in its span."""
    if not requirement.measure.is_swept:
        return not_judged(requirement, verdict, f"a sweep does not show the {requirement.measure.word}")
    measure = requirement.measure
    if trace.is_silent and (measure.needs_phase or measure.over_peak or measure.distance):
        return not_judged(requirement, verdict, "nothing reaches the output: the circuit is in balance, or shorted")
    inside = trace.take(trace.within(requirement.span))
    values = trace.values_within(requirement, trace.peak_db(passband))
    if values is None:
        lacking = "phase" if requirement.measure.needs_phase else "S11, or no source resistance"
        return not_judged(requirement, verdict, f"the file has no {lacking}")
    if not len(values) or np.isnan(values).any():
        return not_judged(requirement, verdict, "there is no usable point in its span, or in the passband")
    if isinstance(requirement.setup, Difference) and (trace.is_silent or not np.isfinite(inside.response).all()):
        return not_judged(requirement, verdict, "nothing reaches one of the two ports; check their names")
    if why := why_discontinuous(inside, requirement):
        return not_judged(requirement, verdict, why)
    index = worst_point(requirement, values)
    check = held(requirement, verdict, float(values[index]), float(inside.frequency_hz[index]))
    if check.passed and trace.unresolved and trace.unresolved.touches(requirement.span):
        why = f"the response has more detail than the sweep could follow, {trace.unresolved}"
        return not_judged(requirement, verdict, why, check.value)
    return check
