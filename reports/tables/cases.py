"""Limits against cases."""

from collections.abc import Sequence

from ...base.display import Table, show
from ...sim.analyses.checks import Check, outcome
from ...sim.verdicts.cases import by_limit
from .checks import amount

_MOST_COLUMNS = 7  # of cases; more of them are rows


def cases_table(checks: Sequence[Check]) -> Table | None:
    """Each limit's value in each case. Guards and stability are left out where they hold in all."""
    in_cases = [check for check in checks if check.case]
    cases = list(dict.fromkeys(check.case for check in in_cases))
    if not cases:
        return None
    groups = [group for group in by_limit(in_cases) if _is_worth_showing(group)]
    limits = [_heading(group[0]) for group in groups]
    cells = [{check.case: _cell(check) for check in group} for group in groups]
    by_case: dict[str, list[Check]] = {case: [] for case in cases}
    for check in in_cases:
        by_case[check.case].append(check)
    results = [outcome(by_case[case]) for case in cases]

    title = "Limits against cases"
    caption = "Each is the worst over the limit's span. An empty cell is a case that the limit does not name."
    if len(cases) > _MOST_COLUMNS:
        rows = [
            (result, case, *(row.get(case, "") for row in cells)) for case, result in zip(cases, results, strict=True)
        ]
        return Table(title, ("Result", "Case", *limits), tuple(rows), caption)
    rows = [(limit, *(row.get(case, "") for case in cases)) for limit, row in zip(limits, cells, strict=True)]
    return Table(title, ("Limit", *cases), (*rows, ("All", *results)), caption)


def _is_worth_showing(group: Sequence[Check]) -> bool:
    return (group[0].is_bound and not group[0].implied) or not all(check.passed for check in group)


def _heading(check: Check) -> str:
    if not check.is_bound:
        return check.name
    return f"{check.name} ({'≤' if check.at_most else '≥'} {show(check.limit, check.unit).replace(' °', '°')})"


def _cell(check: Check) -> str:
    if not check.judged:
        return check.outcome
    value = amount(check.value, check.unit)
    return value if check.passed else f"FAIL: {value}"
