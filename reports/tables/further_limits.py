"""The limits that the plots of level, match and delay do not show."""

from dataclasses import replace

from ...netlists.setups.setup import PLAIN
from ...spec.measures.table import MEASURES
from ...spec.requirements.requirement import Requirement
from ...spec.under_test import CircuitUnderTest
from .findings import picture_names

_MOST_PLOTS = 24


def further_limits(under_test: CircuitUnderTest) -> dict[str, list[Requirement]]:
    """Those that share a plot, by its name: limit, limit-2, and so on.

    Without cases there is a plot for each measure and sweep. With them, every limit has one that overlays its cases.
    """
    cases_of: dict[Requirement, list[str]] = {}
    for requirement in under_test.demands:
        if _needs_a_plot(requirement):
            cases_of.setdefault(replace(requirement, case=""), []).append(requirement.case)

    groups: dict[object, list[Requirement]] = {}
    for requirement, cases in cases_of.items():
        apart = (requirement.span, *cases) if under_test.cases or requirement.measure.over_span else ()
        key = (requirement.measure, requirement.view, requirement.target, apart)
        groups.setdefault(key, []).extend(replace(requirement, case=case) for case in cases)
    shown = list(groups.values())[:_MOST_PLOTS]
    return dict(zip(picture_names("limit", len(shown)), shown, strict=True))


def _needs_a_plot(requirement: Requirement) -> bool:
    measure = requirement.measure
    if not measure.is_swept or requirement.slip or requirement.implied:
        return False
    has_its_own = requirement.setup == PLAIN and (measure.is_level or measure.is_match or measure == MEASURES["delay"])
    return bool(requirement.case) or not has_its_own
