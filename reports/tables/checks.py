"""Checks, and their numbers."""

import math
from collections.abc import Sequence

from ...base.arrays import is_null
from ...base.display import Table, show
from ...base.text import quoted
from ...sim.analyses.checks import SYNTHESIS, Check, worst
from ...sim.verdicts.cases import by_limit, in_worst_cases

_UNSHOWN_UNITS = ("relative", "poles", "trials")
_ROUNDING_DB = 1e-6
_SMALLEST_FIXED_DB = 1e-3


def amount(value: float, unit: str, *, exact: bool = False) -> str:
    """A check's number. Unless it is an `exact` comparison's, what is under a millionth of a dB shows as 0."""
    if not math.isfinite(value):
        if value != math.inf:
            return "–"
        return "no match" if unit in _UNSHOWN_UNITS else "unbounded"
    if unit == "dB" and is_null(value):
        return "∞ dB" if value > 0 else "-∞ dB"
    if unit != "dB" or exact:
        return _with_unit(value, unit, digits=2 if exact else 4)
    if _ROUNDING_DB < abs(value) < _SMALLEST_FIXED_DB:
        return f"{value:.1e} dB"
    return f"{value:.3f} dB".replace("-0.000", "0.000")


def _with_unit(value: float, unit: str, digits: int = 4) -> str:
    return show(value, "" if unit in _UNSHOWN_UNITS else unit, digits).replace(" °", "°")


def _value(check: Check) -> str:
    return amount(check.value, check.unit, exact=check.verdict == SYNTHESIS or check.unit == "relative")


def _limit(check: Check) -> str:
    return f"{'≤' if check.at_most else '≥'} {_with_unit(check.limit, check.unit)}"


def _margin(check: Check) -> str:
    return amount(check.margin, check.unit) if check.is_bound and check.judged else ""


def _place(check: Check) -> str:
    return show(check.frequency_hz, "Hz", 5) if check.frequency_hz else ""


def _in_its_case(check: Check) -> str:
    return f" in the case {quoted(check.case)}" if check.case else ""


def check_line(check: Check) -> str:
    """One check in a sentence."""
    if not check.judged:
        return f"{check.name}: not judged{_in_its_case(check)}: {check.note}"
    where = f" at {_place(check)}" if check.frequency_hz else ""
    note = f" ({check.note})" if check.note else ""
    return f"{check.name}: {_value(check)}{where}{_in_its_case(check)}, limit {_limit(check)}{note}"


def missed_lines(checks: Sequence[Check]) -> list[str]:
    """A sentence for each check that did not pass, in its worst case."""
    return [f"{check.verdict}: {line}" for check, line in misses(checks)]


def misses(checks: Sequence[Check]) -> list[tuple[Check, str]]:
    """Each check that did not pass, in its worst case, with a sentence that says in how many cases it did not."""
    found = []
    for group in by_limit(checks):
        check = worst(group)
        if check is None or check.passed:
            continue
        alike = sum(other.outcome == check.outcome for other in group)
        verb = "it fails" if check.judged else "likewise"
        count = (
            f"; {verb} in {alike:,} of {len(group):,} cases" if len(group) > 1 and (check.judged or alike > 1) else ""
        )
        found.append((check, check_line(check) + count))
    return found


def worst_margin(check: Check | None) -> str:
    """The worst check in a few words."""
    if check is None:
        return ""
    if not check.judged:
        return f"{check.name}, which could not be judged{_in_its_case(check)}"
    if check.held_exactly:
        return f"exactly at the limit, by design: {check.name}"
    if check.is_bound:
        return f"{_margin(check)} on {check.name}{_in_its_case(check)}"
    return f"{check.name}: {_value(check)}{_in_its_case(check)}"


def checks_table(checks: Sequence[Check], title: str = "Checks") -> Table:
    """Every check in its worst case, the failed ones first."""
    rows = tuple(
        (check.outcome, check.name, _value(check), _limit(check), _margin(check), _place(check), check.case, check.note)
        for check in sorted(in_worst_cases(checks), key=lambda check: check.passed)
    )
    return Table(title, ("Result", "Check", "Value", "Limit", "Margin", "At", "Worst case", "Note"), rows).trimmed()
