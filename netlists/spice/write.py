"""Circuits as ngspice text."""

from collections.abc import Iterable
from dataclasses import replace

from ...base.text import one_line
from ..circuit import GROUND, Circuit, Element, Formula, LongFloat, Model

# noopac: loops of coils and floating nodes have no operating point, and a linear circuit needs none.
# pivtol: the default takes picofarads at audio for a zero pivot.
_LINEAR_OPTIONS = ".options noopac pivtol=1e-40"
# Controlled sources need stricter pivoting to keep their digits; passive ladders do best on their own diagonal.
_ACTIVE_OPTIONS = " pivrel=0.1"


def number(value: float) -> str:
    """A bare number with every digit: simulators disagree on unit letters."""
    return value.digits if isinstance(value, LongFloat) else repr(float(value))


def to_spice(circuit: Circuit, title: str = "circuit", span_hz: tuple[float, float] | None = None) -> str:
    """The netlist of a circuit whose names are our own. With a span, `ngspice -b` prints its response."""
    lines = [f"polebench: {one_line(title, 120)}"]
    for subcircuit in circuit.subcircuits:
        lines += [f".subckt {subcircuit.name} {' '.join(subcircuit.ports)}", *map(_card, subcircuit.elements), ".ends"]
    lines += map(_model, circuit.models)
    lines += map(_card, circuit.elements)
    if circuit.subcircuits or circuit.is_linear:
        lines.append(_LINEAR_OPTIONS + _ACTIVE_OPTIONS * any(element.kind in "XEFGH" for element in circuit.elements))
    if span_hz:
        lines += [f".ac dec 100 {span_hz[0]:.6g} {span_hz[1]:.6g}", ".print ac vm(out) vp(out)"]
    return "\n".join([*lines, ".end", ""])


def anonymous(circuit: Circuit) -> tuple[Circuit, dict[str, str]]:
    """A flat circuit with every name made up anew, and the new name of each node.

    This is how a user's netlist reaches ngspice with none of the user's text in it.
    """
    nodes = {GROUND: GROUND} | {node: f"n{index}" for index, node in enumerate(circuit.nodes, 1)}
    names = {element.name: f"{element.kind}{index}" for index, element in enumerate(circuit.elements, 1)}
    models = {model.name: f"model{index}" for index, model in enumerate(circuit.models, 1)}

    def renamed(term: Formula | float) -> Formula | float:
        if not isinstance(term, Formula):
            return term
        known = nodes if term.head == "v" else names
        return Formula(term.head, tuple(known[x] if isinstance(x, str) else renamed(x) for x in term.operands))

    elements = tuple(
        replace(
            element,
            name=names[element.name],
            nodes=tuple(nodes[node] for node in element.nodes),
            refs=tuple((names if element.kind in "KFH" else models)[ref] for ref in element.refs),
            formula=None if element.formula is None else renamed(element.formula),
        )
        for element in circuit.elements
    )
    return Circuit(elements, models=tuple(replace(m, name=models[m.name]) for m in circuit.models)), nodes


def _card(element: Element) -> str:
    words = [element.name, *element.nodes, *element.refs]
    if element.kind in "VI":
        words += ["DC", number(dict(element.options).get("dc", 0)).removesuffix(".0")]
        words += ["AC", number(element.value).removesuffix(".0")]
    elif element.formula is not None:
        words.append(f"{'I' if dict(element.options).get('current') else 'V'}={_formula(element.formula)}")
    elif element.kind in "RLCKEFGH":
        words.append(number(element.value))
    else:
        words += _assignments(element.options)
    return " ".join(words)


def _model(model: Model) -> str:
    return f".model {model.name} {model.kind} ({' '.join([*model.flags, *_assignments(model.parameters)])})"


def _assignments(pairs: Iterable[tuple[str, float]]) -> list[str]:
    return [f"{key}={number(value).removesuffix('.0')}" for key, value in pairs]


def _formula(term: Formula | float | str) -> str:
    if isinstance(term, str):
        return term
    if not isinstance(term, Formula):
        return f"({number(term)})" if term < 0 else number(term)
    operands = [_formula(operand) for operand in term.operands]
    if term.head == "if":
        return "({} ? {} : {})".format(*operands)
    if term.head[0].isalpha():
        return f"{term.head}({','.join(operands)})"
    return f"({f' {term.head} '.join(operands)})"
