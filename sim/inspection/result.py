"""Checking a user's own file: a netlist or a measurement."""

import re
from dataclasses import dataclass
from pathlib import Path

from ...base.arrays import Complexes
from ...base.display import Displayed
from ...base.errors import InputError
from ...base.limits import MAX_MEASUREMENT_BYTES, MAX_NETLIST_BYTES
from ...base.text import read_text
from ...synth.synthesis import Synthesis
from ..analyses.summary import Summary
from ..analyses.trace import Trace
from ..diagnosis.suspects import Suspect
from ..verdicts.checks import Check, outcome, worst

_NETLIST_ENDINGS = (".cir", ".net", ".sp", ".spi", ".spice", ".ckt")
_NOT_CHECKABLE = {
    ".asc": "this is an LTspice schematic; export its netlist (View, SPICE Netlist) and check that",
    ".kicad_sch": "this is a KiCad schematic; export a SPICE netlist and check that",
    ".sch": "this is a schematic; export a SPICE netlist and check that",
    ".raw": "this is a simulator's raw file; export the data as text and check that",
    ".toml": "this is a design file; use `polebench validate`, or give it to --against",
    ".xlsx": "this is a workbook; save the sheet as CSV and check that",
}


@dataclass(frozen=True, repr=False)
class CheckResult(Displayed):
    """A file's response; and, against a design, its checks and the parts that seem off.

    `response` is the file's own. `judged` is the same in the design's terms, which is what the checks saw.
    """

    file: Path
    engine: str | None
    response: Trace
    summary: Summary
    has_phase: bool = True
    poles: Complexes | None = None
    zeros: Complexes | None = None
    notes: tuple[str, ...] = ()
    synthesis: Synthesis | None = None
    judged: Trace | None = None
    checks: tuple[Check, ...] = ()
    suspects: tuple[Suspect, ...] = ()
    noise_db: float | None = None

    def __repr__(self) -> str:
        return f"<CheckResult {self.file.name}: {self.outcome if self.checks else self.summary.shape}>"

    @property
    def outcome(self) -> str:
        """PASS, FAIL or NOT JUDGED."""
        return outcome(self.checks)

    @property
    def passed(self) -> bool:
        """Whether every check was made and passed. With no design there is none to fail."""
        return self.outcome == "PASS"

    @property
    def worst(self) -> Check | None:
        """The check that failed, or the one nearest to failing."""
        return worst(self.checks)

    @property
    def exit_status(self) -> int:
        """0 passed, 1 a check failed or could not be made."""
        return int(not self.passed)


def read_any(file: Path) -> tuple[str, str]:
    """A file's text, and its kind by its ending or else its looks: "netlist", "touchstone" or "bode"."""
    ending = file.suffix.lower()
    if ending in _NOT_CHECKABLE:
        raise InputError(f"{file}: {_NOT_CHECKABLE[ending]}")
    if ending in _NETLIST_ENDINGS:
        return read_text(file, MAX_NETLIST_BYTES), "netlist"
    text = read_text(file, MAX_MEASUREMENT_BYTES)
    marked = re.search(r"(?im)^[ \t]*(#[ \t]*[kmg]?hz[ \t]+[syz][ \t]|\[version\])", text[:100_000])
    if marked or re.fullmatch(r"\.(s\d+p|ts)", ending):
        return text, "touchstone"
    lines = [line for line in text[-20_000:].split("\n") if line.strip()]
    if (
        ending in (".csv", ".tsv")
        or text.startswith("Freq.\t")
        or sum(bool(re.match(r'[\s"]*[-+]?[.\d]', line)) for line in lines) > len(lines) / 2
    ):
        return text, "bode"
    return read_text(file, MAX_NETLIST_BYTES), "netlist"
