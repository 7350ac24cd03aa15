"""Each amplifier's margins, whether or not a limit asks for them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ...base.display import show
from ...base.errors import SimulatorError
from ...base.text import one_line, quoted
from ...netlists.setups.loop import opamps
from ...spec.requirements.requirement import Requirement
from ..analyses.subject import Reading
from .loop_gain import LoopGain, Loops

RINGS_DEGREES = 30.0  # a phase margin under this gets a warning


@dataclass(frozen=True)
class LoopFinding:
    """One loop in one case, with the requirements on it."""

    loop: LoopGain
    case: str
    phase_margin: Reading
    gain_margin: Reading
    requirements: tuple[Requirement, ...]

    def is_of_the_same(self, other: "LoopFinding") -> bool:
        """Whether both are of one amplifier in one case."""
        return (self.loop.name, self.case) == (other.loop.name, other.case)

    @property
    def margins(self) -> dict[str, Reading]:
        """Both, by the kind of limit that bounds each."""
        return {"phase-margin": self.phase_margin, "gain-margin": self.gain_margin}

    @property
    def is_short(self) -> bool:
        """Whether it has less margin than a limit asks for."""
        return any(self.margins[r.measure.signal].value < r.bound for r in self.requirements if not r.at_most)

    @property
    def is_of_interest(self) -> bool:
        """Whether a limit is about it, or it rings or oscillates."""
        return bool(self.requirements) or self.phase_margin.value < RINGS_DEGREES

    @property
    def rings_unasked(self) -> bool:
        """Whether it is stable with little margin, and no limit says how little will do."""
        is_asked = any(r.measure.signal == "phase-margin" and not r.at_most and not r.slip for r in self.requirements)
        return 0 <= self.phase_margin.value < RINGS_DEGREES and not is_asked


def loop_findings(loops: Loops, requirements: Sequence[Requirement] = (), case: str = "") -> list[LoopFinding]:
    """Those of the op-amps, and of any other amplifier that a requirement names."""
    on_loops = [requirement for requirement in requirements if requirement.measure.analysis == "loop"]
    usual = opamps(loops.circuit)
    found = {}
    for name in dict.fromkeys([*usual, *(requirement.part for requirement in on_loops if requirement.part)]):
        try:
            of_the_part = loops.round(name)
        except SimulatorError:  # had a limit asked for it, its check would have raised this
            continue
        for loop in (loop for loop in of_the_part if not loop.obstacle):
            spellings = (loop.part, loop.part.removeprefix("X"), *([""] if loop.part in usual else []))
            own = tuple(requirement for requirement in on_loops if requirement.part in spellings)
            found[loop.name] = LoopFinding(loop, case, loop.reading("phase-margin"), loop.reading("gain-margin"), own)
    return list(found.values())


def worst_of_each(findings: Iterable[LoopFinding]) -> list[LoopFinding]:
    """For each amplifier, the case with the least phase margin; the first, of equals."""
    found: dict[str, LoopFinding] = {}
    for finding in findings:
        known = found.setdefault(finding.loop.name, finding)
        if round(finding.phase_margin.value - known.phase_margin.value, 6) < 0:
            found[finding.loop.name] = finding
    return list(found.values())


def ringing_warnings(findings: Iterable[LoopFinding]) -> list[str]:
    """One for each amplifier that has little margin in some case."""
    warnings = []
    for finding in worst_of_each(finding for finding in findings if finding.rings_unasked):
        margin = finding.phase_margin
        case = f" in the case {quoted(finding.case)}" if finding.case else ""
        warnings.append(
            f"{one_line(finding.loop.name)} has a phase margin of only {margin.value:.1f}° at "
            f"{show(margin.frequency_hz or 0, 'Hz', 3)}{case}, so it rings and may oscillate; "
            'a [[limit]] with of = "phase-margin" says how much it needs.'
        )
    return warnings
