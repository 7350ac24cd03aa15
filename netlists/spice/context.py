"""What every reader of an element's card needs: where the card stands, and its words taken apart."""

import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from ...base.text import quoted
from ..circuit import Element, Formula, Model
from .cards import Card
from .expression import Scope
from .settings import Settings
from .syntax import Term

Pair = tuple[str, str]


@dataclass
class Findings:
    """What can be judged only once the whole netlist is read, each with the card that it comes from."""

    sensed_nodes: list[tuple[str, Card]] = field(default_factory=list)
    table_spans_hz: list[tuple[float, float, Card]] = field(default_factory=list)


@dataclass(frozen=True)
class Context:
    """What a card's words mean where it stands. `node` and `sibling` give the flat names of a node and an element."""

    card: Card
    name: str
    scope: Scope
    node: Callable[[str], str]
    sibling: Callable[[str], str]
    model: Callable[[str], Model | None]
    settings: Settings
    notes: list[str]
    findings: Findings
    _numbers: Iterator[int] = field(default_factory=lambda: itertools.count(1))

    @property
    def kind(self) -> str:
        """The card's letter."""
        return self.card.head[0].upper()

    def nodes(self, words: list[str], count: int) -> tuple[str, ...]:
        """The first words as nodes."""
        if len(words) < count:
            raise self.card.error(f"{quoted(self.name)} needs {count} nodes and a value")
        return tuple(map(self.node, words[:count]))

    def pair(self, words: list[str]) -> Pair:
        """The first two words as nodes."""
        first, second = self.nodes(words, 2)
        return first, second

    def placed(self, term: Term) -> Term:
        """The term with the flat names of the nodes and elements that it senses."""

        def flat(sense: Formula) -> Formula:
            rename = self.node if sense.head == "v" else self.sibling
            names = tuple(rename(str(name)) for name in sense.operands)
            if sense.head == "v":
                self.findings.sensed_nodes += [(node, self.card) for node in names]
            return Formula(sense.head, names)

        return term.with_senses(flat) if isinstance(term, Formula) else term

    def renamed(self, letter: str) -> str:
        """A name for the element that stands in for this one, which may be of another kind."""
        path, dot, own = self.name.rpartition(".")
        return self.name if letter == self.kind else f"{path}{dot}{letter}_{own}"

    def inner_name(self, letter: str) -> str:
        """A new name for an element that helps to make up this one, as if this one were a subcircuit."""
        return f"{self.name}.{letter}{next(self._numbers)}"

    def inner_node(self) -> str:
        """A new node inside this element."""
        return hidden_node(self.name, str(next(self._numbers)))

    def inner(self, letter: str, nodes: tuple[str, ...], value: float) -> Element:
        """A new element that helps to make up this one."""
        return Element(self.inner_name(letter), nodes, value)

    def refuse_options(self, options: dict[str, str]) -> None:
        """Refuse whatever options are left over."""
        for key in options:
            raise self.card.error(
                f"{quoted(key)} is not supported on {quoted(self.name)}; model it with parts of its own"
            )


def hidden_node(owner: str, label: str) -> str:
    """A node that is named like one inside a subcircuit. Its space keeps it apart from every name of the user's."""
    return f"x {owner.lower()}.{label}"


def split_options(words: list[str]) -> tuple[list[str], dict[str, str]]:
    """The plain words, and the `key=value` ones by key."""
    plain = []
    options = {}
    for word in words:
        if pair := re.fullmatch(r"(?i)(?:params:)?(\w+)=(.*)", word):
            options[pair[1].lower()] = pair[2].rstrip(",")
        elif word.lower() != "params:":
            plain.append(word)
    return plain, options


def ungrouped(words: list[str]) -> list[str]:
    """The words without the brackets and commas that group them. KiCad's Net-(R1-Pad2) stays whole."""
    loose: list[str] = []
    for word in words:
        is_whole = "=" in word or re.fullmatch(r"(?i)(?!poly)[^(),]+\([^(),]*\)", word)
        loose += [word] if is_whole else listed_words(word)
    return loose


def listed_words(text: str) -> list[str]:
    """The numbers of a list, however brackets and commas group them. An expression in braces or quotes is one."""
    return re.findall(r"""\{(?:[^{}]|\{[^{}]*+\})*+\}|'[^']*+'|[^(),\s]+""", text)
