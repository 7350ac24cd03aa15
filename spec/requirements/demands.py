"""All that one output is judged by, as an ideal circuit and as a real one."""

from collections.abc import Sequence

from ..measures.bands import IDEAL_REACH, REAL_REACH
from ..tables.limit import Limit
from .limits import from_limits
from .mask import level, mask, matched, ripple_inside
from .output import Output
from .requirement import Requirement
from .shape import shape


def of_ideal_parts(output: Output, limits: Sequence[Limit], outputs: Sequence[Output]) -> list[Requirement]:
    """The mask and the limits, for one of the `outputs`."""
    return _whole_mask(output, IDEAL_REACH) + from_limits(limits, output, IDEAL_REACH, outputs)


def of_real_parts(
    output: Output, limits: Sequence[Limit], outputs: Sequence[Output], *, by_mask: bool, doubt: str = ""
) -> list[Requirement]:
    """The limits, or else the mask at about the design's level; and the shape wherever those say nothing."""
    if by_mask:
        said = _whole_mask(output, REAL_REACH) + level(output)
    else:
        said = from_limits(limits, output, REAL_REACH, outputs)
    return said + shape(output, said, doubt)


def _whole_mask(output: Output, reach: float) -> list[Requirement]:
    if output.response is None or output.curve is None:
        return []
    if not output.response.family:  # a matching network promises nothing else
        return matched(output, reach)
    inside = ripple_inside(output.response, output.curve, reach)
    return mask(output.response, reach) + inside + matched(output, reach)
