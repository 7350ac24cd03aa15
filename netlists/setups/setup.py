"""What a test set-up is, and the plain one."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..circuit import Circuit
from ..probe import Probe

Probes = Mapping[str, Probe]  # where each output is read in the plain set-up, by its name


@dataclass(frozen=True)
class Hookup:
    """A flat circuit under each drive that the probe needs. The circuits differ only in their sources' amplitudes."""

    circuits: tuple[Circuit, ...]
    probe: Probe


@dataclass(frozen=True)
class Setup:
    """How a board is driven and read. This one leaves it as it is: driven by its source, and read at an output.

    Every set-up keeps the parts' names and the operating point, so that a trial is the same board in all of them.
    """

    def hookup(self, circuit: Circuit, probes: Probes, output: str) -> Hookup:
        """The circuit in this set-up, for a limit at that output."""
        return Hookup((circuit,), probes[output])

    @property
    def outputs(self) -> tuple[str, ...]:
        """Any further outputs that it reads."""
        return ()

    def place(self, output: str) -> str:
        """Where it reads, in words, if that is not simply at the output."""
        return ""


PLAIN = Setup()
