"""A source that is given by a formula, as elements: linear ones wherever the formula is linear."""

from dataclasses import dataclass

from ..circuit import GROUND, Element, Formula
from .context import Context, Pair
from .functions import constant
from .syntax import Term

Weights = dict[Formula | None, float]  # of each voltage and current in a sum; the constant is under None

_CURRENT_SOURCES = {"v": "G", "i": "F"}  # by what controls them
_VOLTAGE_SOURCES = {"v": "E", "i": "H"}


@dataclass(frozen=True)
class Output:
    """Where a source acts: a current flows through it from the first node to the second, or a voltage lies across."""

    nodes: Pair
    is_current: bool


def voltage(*nodes: str) -> Formula:
    """The voltage of a node, or between two."""
    return Formula("v", nodes)


def into(node: str) -> Output:
    """A current into a node."""
    return Output((GROUND, node), is_current=True)


def behavioural(c: Context, output: Output, term: Term, *, is_inner: bool = False) -> list[Element]:
    """The element at the output, which stands for the card unless it `is_inner`, and then any that it needs.

    The term's names are those of the flat circuit.
    """
    insides: list[Element] = []
    term = _without_derivatives(c, term, insides)
    weights = _weights(term)
    if weights is None:
        name = c.inner_name("B") if is_inner else c.renamed("B")
        return [Element(name, output.nodes, options=(("current", output.is_current),), formula=term), *insides]
    weights = {sense: weight for sense, weight in weights.items() if weight} or {None: 0.0}
    if len(weights) > 1:  # added up as currents in 1 Ω
        total = c.inner_node()
        insides.append(c.inner("R", (total, GROUND), 1.0))
        insides += [_linear(c, into(total), sense, weight, is_inner=True) for sense, weight in weights.items()]
        weights = {voltage(total): 1.0}
    [(sense, weight)] = weights.items()
    return [_linear(c, output, sense, weight, is_inner=is_inner), *insides]


def derivative(c: Context, term: Term, seconds: float, insides: list[Element]) -> Formula:
    """`seconds` times the term's rate of change: the voltage across a coil that carries it as a current."""
    node = c.inner_node()
    insides += behavioural(c, into(node), term, is_inner=True)
    insides.append(c.inner("L", (node, GROUND), seconds))
    return voltage(node)


def _without_derivatives(c: Context, term: Term, insides: list[Element]) -> Term:
    """ngspice's own ddt() does nothing in an AC analysis."""
    if not isinstance(term, Formula) or term.is_sense:
        return term
    operands = [_without_derivatives(c, operand, insides) for operand in term.operands if not isinstance(operand, str)]
    if term.head == "ddt":
        return derivative(c, operands[0], 1.0, insides)
    return Formula(term.head, tuple(operands))


def _linear(c: Context, output: Output, sense: Formula | None, weight: float, *, is_inner: bool) -> Element:
    if sense is None:  # a bias; its inner name keeps it from being taken for the signal
        name = c.inner_name("I" if output.is_current else "V")
        return Element(name, output.nodes, options=(("dc", weight),))
    letter = (_CURRENT_SOURCES if output.is_current else _VOLTAGE_SOURCES)[sense.head]
    name = c.inner_name(letter) if is_inner else c.renamed(letter)
    sensed = tuple(map(str, sense.operands))
    if sense.head == "v":
        return Element(name, (*output.nodes, *sensed, GROUND)[:4], weight)
    return Element(name, output.nodes, weight, sensed)


def _weights(term: Term | str) -> Weights | None:
    """The term as a constant plus multiples of voltages and currents; None if it is anything else."""
    if not isinstance(term, Formula):
        return {None: float(term)}
    if term.is_sense:
        return {term: 1.0}
    if term.head not in ("+", "-", "*", "/"):
        return None
    parts = [weights for weights in map(_weights, term.operands) if weights is not None]
    if len(parts) < len(term.operands):
        return None
    if term.head == "+":
        return _sum(parts)
    left, right = parts
    if term.head == "-":
        return _sum([left, _scaled(right, "*", -1.0)])
    if set(right) == {None}:
        return _scaled(left, term.head, right[None])
    if set(left) == {None} and term.head == "*":
        return _scaled(right, "*", left[None])
    return None


def _sum(parts: list[Weights]) -> Weights:
    total: Weights = {}
    for weights in parts:
        for sense, weight in weights.items():
            total[sense] = total.get(sense, 0.0) + weight
    return total


def _scaled(weights: Weights, sign: str, factor: float) -> Weights:
    return {sense: constant(sign, weight, factor) for sense, weight in weights.items()}
