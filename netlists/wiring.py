"""From a row of blocks to a circuit between its source and its load."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count

from .blocks import FORMS, Arm, Block, Branch, Crystal, Network, Part, Stage, Transformer, Tube
from .circuit import GROUND, Circuit, Element, Subcircuit
from .crystals import CRYSTAL
from .devices import OPAMP, TUBE


def wire(
    blocks: Sequence[Block],
    source_ohms: float,
    load_ohms: float,
    models: tuple[Subcircuit, ...] = (),
    *,
    balanced: bool = False,
) -> Circuit:
    """VIN, RS, the blocks from `in` to `out`, and RL; then each branch. With no block along the line, `in` is `out`.

    A balanced circuit has a second leg from `inn` to `outn` in place of ground, and each of its ends in two halves.
    """
    fresh = (f"n{number}" for number in count(1))
    main = [block for block in blocks if not isinstance(block, Branch)]
    if balanced:
        return Circuit(tuple(_balanced(main, source_ohms, load_ohms, fresh)), models)
    elements = [Element("VIN", ("src" if source_ohms else "in", GROUND), 1.0)]
    if source_ohms:
        elements.append(Element("RS", ("src", "in"), source_ohms))
    row, last = _row(main, fresh)
    elements = _renamed([*elements, *row, *_load("RL", last, load_ohms)], {last: "out"})
    for branch in blocks:
        if isinstance(branch, Branch):
            row, last = _row(branch.blocks, fresh)
            elements += _renamed([*row, *_load(branch.load, last, branch.load_ohms)], {last: branch.output})
    return Circuit(tuple(elements), models)


def amplifier_names(stage: Stage) -> list[str]:
    """The names of a stage's op-amps."""
    total = len(FORMS[stage.form].amplifiers)
    if total == 1:
        return [f"XU{stage.number}"]
    return [f"XU{stage.number}{letter}" for letter in "ABCD"[:total]]


def _row(blocks: Sequence[Block], fresh: Iterator[str]) -> tuple[list[Element], str]:
    """The blocks from `in` on, and the node at which they end."""
    elements = []
    node = "in"
    for block in blocks:
        if isinstance(block, Arm) and block.shunt:
            elements += _network(block.network, node, GROUND, fresh)
        else:
            following = next(fresh)
            elements += _along(block, node, following, fresh)
            node = following
    return elements, node


def _along(block: Block, start: str, end: str, fresh: Iterator[str]) -> list[Element]:
    if isinstance(block, Arm):
        return _network(block.network, start, end, fresh)
    if isinstance(block, Tube):
        return [Element(block.name, (start, end), refs=(TUBE,))]
    if isinstance(block, Crystal):
        return [Element(block.name, (start, end), refs=(CRYSTAL,))]
    if isinstance(block, Transformer):
        return [
            Element(block.primary.name, (start, GROUND), block.primary.value),
            Element(block.secondary.name, (end, GROUND), block.secondary.value),
            Element(block.name, (), block.coupling, (block.primary.name, block.secondary.name)),
        ]
    assert isinstance(block, Stage)
    return _stage(block, start, end)


def _load(name: str, node: str, ohms: float) -> list[Element]:
    return [Element(name, (node, GROUND), ohms)] if ohms < math.inf else []


def _renamed(elements: Sequence[Element], names: Mapping[str, str]) -> list[Element]:
    return [replace(element, nodes=tuple(names.get(node, node) for node in element.nodes)) for element in elements]


def _balanced(arms: Sequence[Block], source_ohms: float, load_ohms: float, fresh: Iterator[str]) -> list[Element]:
    """The source floats, and the load's middle is grounded. With no load, the source's middle is."""
    high, low = ("src", "srcn") if source_ohms else ("in", "inn")
    if load_ohms < math.inf:
        elements = [Element("VIN", (high, low), 1.0)]
    else:
        elements = [Element("VIN", (high, GROUND), 0.5), Element("VINN", (GROUND, low), 0.5)]
    if source_ohms:
        elements.append(Element("RS", ("src", "in"), source_ohms / 2))
        elements.append(Element("RSN", ("srcn", "inn"), source_ohms / 2))
    high = "in"
    low = "inn"
    for arm in arms:
        assert isinstance(arm, Arm)
        if arm.shunt:
            elements += _network(arm.network, high, low, fresh)
            continue
        assert arm.twin
        next_high = next(fresh)
        next_low = next(fresh)
        elements += _network(arm.network, high, next_high, fresh)
        elements += _network(arm.twin, low, next_low, fresh)
        high = next_high
        low = next_low
    elements += _load("RL", high, load_ohms / 2)
    elements += _load("RLN", low, load_ohms / 2)
    return _renamed(elements, {high: "out", low: "outn"})


def _network(network: Network, start: str, end: str, fresh: Iterator[str]) -> list[Element]:
    if isinstance(network, Part):
        return [Element(network.name, (start, end), network.value)]
    if not network.series:
        return [element for member in network.members for element in _network(member, start, end, fresh)]
    elements = []
    for member in network.members[:-1]:
        joint = next(fresh)
        elements += _network(member, start, joint, fresh)
        start = joint
    return elements + _network(network.members[-1], start, end, fresh)


def _stage(stage: Stage, start: str, end: str) -> list[Element]:
    form = FORMS[stage.form]
    filled = dict(stage.slots)
    names = {"i": start, "o": end, GROUND: GROUND}

    def node(local: str) -> str:
        return names.get(local, f"s{stage.number}{local}")

    for slot in form.wires:
        if slot not in filled:
            kept, merged = sorted(form.slots[slot], key=lambda local: local not in names)
            names[merged] = node(kept)
    elements = [Element(part.name, tuple(map(node, form.slots[slot])), part.value) for slot, part in stage.slots]
    for name, pins in zip(amplifier_names(stage), form.amplifiers, strict=True):
        elements.append(Element(name, tuple(map(node, pins)), refs=(OPAMP,)))
    return elements
