"""The amplifiers' margins."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...base.display import Table, show
from ...base.text import one_line
from .checks import amount
from .findings import Chapter, picture_names

if TYPE_CHECKING:
    from ...sim.analyses.subject import Reading
    from ...sim.loops.findings import LoopFinding

_MOST_PLOTS = 8
_METHOD = (
    "The loop gain is the return ratio at each amplifier's output, found by injecting a voltage and a current there in "
    "turn, at the operating point and with nothing opened."
)


def plotted_loops(loops: Sequence["LoopFinding"]) -> dict[str, list["LoopFinding"]]:
    """The cases of each loop that is of interest, by the name of its plot; the least margin first."""
    by_name: dict[str, list[LoopFinding]] = {}
    for finding in loops:
        by_name.setdefault(finding.loop.name, []).append(finding)
    of_interest = [group for group in by_name.values() if any(each.is_of_interest for each in group)]
    of_interest.sort(key=lambda group: round(min(each.phase_margin.value for each in group), 6))
    shown = of_interest[:_MOST_PLOTS]
    return dict(zip(picture_names("loop", len(shown)), shown, strict=True))


def loop_chapters(loops: Sequence["LoopFinding"]) -> list[Chapter]:
    """One, if any amplifier has margins."""
    if not loops:
        return []
    from ...sim.loops.findings import worst_of_each

    rows = tuple(
        (one_line(each.loop.name), *_cells(each.phase_margin, "°"), *_cells(each.gain_margin, "dB"), each.case)
        for each in worst_of_each(loops)
    )
    header = ("Amplifier", "Phase margin", "At", "Gain margin", "At", "In the case")
    caption = "Each is shown in the case with the least phase margin." if rows[0][-1] else ""
    return [Chapter("Loop gain", [_METHOD], list(plotted_loops(loops)), [Table("", header, rows, caption).trimmed()])]


def _cells(reading: "Reading", unit: str) -> tuple[str, str]:
    return amount(reading.value, unit), show(reading.frequency_hz, "Hz") if reading.frequency_hz else ""
