"""What the [[limit]]s demand of one output."""

from collections.abc import Iterable
from dataclasses import replace

from ..output import Output
from ..tables.limit import Limit
from .bands import IDEAL_REACH, Span
from .measures import MEASURES
from .requirement import Requirement, between
from .slips import slip


def from_limits(limits: Iterable[Limit], output: Output, reach: float) -> list[Requirement]:
    """A requirement for each bound and each span. `limits` are those of this output."""
    found = []
    for limit in limits:
        for span in _spans(limit, output, reach):
            for requirement in between(MEASURES[limit.of], span, limit.min, limit.max):
                found.append(replace(requirement, slip=slip(limit, requirement, output)))
    return list(dict.fromkeys(found))


def _spans(limit: Limit, output: Output, reach: float) -> tuple[Span, ...]:
    if limit.high is None:
        return output.bands.passbands(reach)
    if limit.low:
        return (Span(limit.low, limit.high),)
    lowest = min(limit.high, output.bands.edges[0]) / IDEAL_REACH
    return (Span(lowest, limit.high, open_low=True),)
