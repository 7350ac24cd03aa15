"""Remembering which pin of a subcircuit each terminal inside it came by."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

from ..circuit import Element, Package, Terminal


class ThroughPin(str):
    """A node's name that remembers each call and pin by which it was handed down."""

    pins: tuple[tuple[str, str], ...]

    @classmethod
    def of(cls, node: str, call: str, pin: str) -> Self:
        """The node as it is seen inside a call."""
        inside = cls(node)
        inside.pins = (*(node.pins if isinstance(node, ThroughPin) else ()), (call, pin))
        return inside


@dataclass(frozen=True)
class Call:
    """One use of a subcircuit."""

    name: str
    pins: Sequence[str]
    is_model: bool


def unpacked(elements: Iterable[Element], calls: Iterable[Call]) -> tuple[list[Element], tuple[Package, ...]]:
    """The elements with plain names for their nodes, and a package for each call."""
    terminals: dict[tuple[str, str], list[Terminal]] = defaultdict(list)
    plain = []
    for element in elements:
        touched = element.touched
        handed_down = [(place, node) for place, node in enumerate(touched) if isinstance(node, ThroughPin)]
        for place, node in handed_down:
            for call_and_pin in node.pins:
                terminals[call_and_pin].append((element.name, place))
        plain.append(element.touching([str(node) for node in touched]) if handed_down else element)

    def package(call: Call) -> Package:
        pins = tuple((pin, tuple(terminals[call.name, pin])) for pin in call.pins)
        return Package(call.name, pins, call.is_model)

    return plain, tuple(map(package, calls))
