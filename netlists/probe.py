"""Where a circuit is read."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from .circuit import GROUND


@dataclass(frozen=True)
class Probe:
    """Where a circuit's response is read, when its one source has an amplitude of 1.

    The response is the `output` pair's voltage, over that of the `reference` node if there is one. `port` is the
    node behind the source resistance. A `source_ohms` of 0 or an infinite `load_ohms` means unterminated.
    """

    output: tuple[str, str] = ("out", GROUND)
    reference: str | None = None
    port: str | None = None
    source_ohms: float = 0.0
    load_ohms: float = float("inf")
    taps: tuple[str, ...] = ()

    @property
    def terminated(self) -> bool:
        """Whether power flows from a source resistance into a load, so that S-parameters exist."""
        return self.source_ohms > 0 and self.load_ohms < float("inf")

    @property
    def transducer_scale(self) -> float:
        """S21 over the voltage ratio from source to output; 1 where there is no S21."""
        return 2 * (self.source_ohms / self.load_ohms) ** 0.5 if self.terminated else 1.0

    def renamed(self, nodes: Mapping[str, str]) -> Self:
        """The same places, in a circuit whose nodes have these new names."""
        output, taps = (nodes[self.output[0]], nodes[self.output[1]]), tuple(nodes[tap] for tap in self.taps)
        return replace(
            self, output=output, reference=nodes.get(self.reference or ""), port=nodes.get(self.port or ""), taps=taps
        )

    @property
    def nodes(self) -> tuple[str, ...]:
        """The nodes whose voltages a simulation must return."""
        wanted = (*self.output, self.reference, self.port, *self.taps)
        return tuple(dict.fromkeys(node for node in wanted if node not in (None, GROUND) and node))
