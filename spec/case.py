"""One condition of the same board, and what the board is like in it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from ..netlists.blocks import Part
from ..netlists.circuit import Circuit
from ..netlists.spice.steps import Chosen
from .requirements.output import Output


@dataclass(frozen=True)
class Case:
    """What is `chosen` in the circuit, and any other ends or supply.

    Its `labels` are its table's name, if it has one, and then the value of each thing that is stepped.
    """

    labels: tuple[str, ...]
    chosen: Chosen = field(default_factory=dict)
    source_ohms: float | None = None
    load_ohms: float | None = None
    supply: float | None = None

    @property
    def name(self) -> str:
        """What results call it."""
        return ", ".join(self.labels)

    def answers_to(self, name: str) -> bool:
        """Whether a limit that names this means it: by its whole name, or by some of its labels."""
        own = {_plain(label) for label in self.labels}
        return _plain(name) in own | {_plain(self.name)} or set(map(_plain, name.split(","))) <= own


def _plain(label: str) -> str:
    return re.sub(r"[\s°]", "", label).replace("µ", "u").casefold()


@dataclass(frozen=True)
class Board:
    """The circuit as drawn or designed, in one case.

    `scales` has each part that is still the one chosen for the board, with the factor that the case puts on it.
    """

    case: Case
    ideal: Circuit
    parts: tuple[Part, ...]
    terminations: tuple[str, ...]
    outputs: tuple[Output, ...]
    scales: Mapping[str, float]
