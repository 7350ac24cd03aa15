"""A netlist's directives: subcircuit definitions, parameters, models, and hints of what its author measured."""

import re
from dataclasses import dataclass, field

from ...base.limits import MAX_NESTING
from ...base.text import one_line, quoted
from .cards import Card
from .expression import ExpressionError, Scope, Term
from .numbers import looks_like_mega

_ASSIGNMENT = re.compile(r"(?<![\w.])([^\W\d][\w.]*+)\s*=(?!=)")
_OUTPUT_HINTS = (".print", ".plot", ".net", ".meas", ".measure", ".probe", ".save", ".noise", ".tf")
_HARMLESS = (".title", ".backanno", ".op", ".tran", ".dc", ".option", ".options", ".opt", ".ic", ".width", ".end")
_REFUSED = (".if", ".elseif", ".else", ".endif", ".alter", ".connect")


@dataclass
class Block:
    """The top level of a netlist, or one .subckt."""

    ports: list[str] = field(default_factory=list)
    elements: list[Card] = field(default_factory=list)
    parameters: dict[str, str | Term] = field(default_factory=dict)
    functions: dict[str, tuple[tuple[str, ...], str]] = field(default_factory=dict)
    models: dict[str, Card] = field(default_factory=dict)
    subcircuits: dict[str, "Block"] = field(default_factory=dict)
    outer: "Block | None" = None

    def enclosing(self) -> list["Block"]:
        """This block and those around it, innermost first."""
        return [self, *(self.outer.enclosing() if self.outer else [])]


@dataclass
class Deck:
    """All that a netlist says, sorted but not yet expanded."""

    top: Block = field(default_factory=Block)
    global_nodes: set[str] = field(default_factory=set)
    analyses: list[Card] = field(default_factory=list)
    measured: list[tuple[str, ...]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def scope(self) -> Scope:
        """The top level's parameters."""
        return Scope(dict(self.top.parameters), self.top.functions)


def assignments(text: str) -> dict[str, str | Term]:
    """The `name = expression` pairs of a line, where an expression may hold spaces."""
    pieces = _ASSIGNMENT.split(text)
    return {name.lower(): value.strip(" ,\t") for name, value in zip(pieces[1::2], pieces[2::2], strict=True)}


def sort_cards(cards: list[Card]) -> Deck:
    """The deck that the cards make."""
    deck = Deck()
    block, opened, steps = deck.top, [], []
    for card in cards:
        head, *rest = card.words
        head = head.lower()
        if not head.startswith("."):
            block.elements.append(card)
        elif head == ".subckt":
            opened.append(card)
            block = _open_subcircuit(card, block)
        elif head == ".ends":
            if block.outer is None:
                raise card.error(".ends has no .subckt before it; remove it")
            block = block.outer
            opened.pop()
        elif head in (".param", ".params", ".func"):
            _define(card, block)
            warn_of_milli(card, deck.notes)
        elif head == ".model" and rest:
            block.models[rest[0].lower()] = card
        elif head == ".step":
            steps.append(card)
            warn_of_milli(card, deck.notes)
        else:
            _note_directive(card, head, deck)
    if opened:
        raise opened[-1].error("this .subckt is never closed; add .ends")
    for card in steps:
        _take_first_step(card, deck)
    return deck


def analysis_span(card: Card, scope: Scope, notes: list[str]) -> tuple[float, float] | None:
    """The frequencies that an .ac or .sp line spans; None where it gives no usable span."""
    words = card.words[1:]
    edges = words[1:] if words and words[0].lower() == "list" else words[2:4]
    if any(map(looks_like_mega, edges)):
        notes.append(
            f"{card.place}: M is milli in SPICE and mega was probably meant (write Meg); the span was ignored."
        )
        return None
    try:
        values = [scope.number(word) for word in edges]
    except ExpressionError as error:
        notes.append(f"{card.place}: the span was ignored: {error}.")
        return None
    if len(values) < 2 or not 0 <= min(values) < max(values) or not 1e-9 < max(values) < 1e15:
        return None
    return max(min(values), 1e-12) if min(values) else max(values) / 1e4, max(values)


def warn_of_milli(card: Card, notes: list[str]) -> None:
    """Note the first value on a card that has a capital M."""
    if word := next(filter(looks_like_mega, re.findall(r"(?<![\w.])[\d.]+\w+", card.text)), None):
        notes.append(f"{card.place}: in {word}, M is milli, as always in SPICE; for mega write Meg.")


def _open_subcircuit(card: Card, outer: Block) -> Block:
    words = [word.lower() for word in card.words[1:]]
    if not words or len(outer.enclosing()) > MAX_NESTING:
        raise card.error(f".subckt needs a name, and may be nested {MAX_NESTING} deep at most")
    ports = [word.strip("()") if word[0] == "(" or "(" not in word else word for word in words[1:] if "=" not in word]
    block = Block([port for port in ports if port not in ("", "params:")], outer=outer)
    block.parameters = assignments(card.text)
    outer.subcircuits[words[0]] = block
    return block


def _define(card: Card, block: Block) -> None:
    function = re.match(r"\S+\s+(\w+)\s*\(([\w\s,]*)\)\s*=?(.*)", card.text)
    if function:
        names = tuple(function[2].lower().replace(",", " ").split())
        block.functions[function[1].lower()] = (names, function[3])
    elif found := assignments(card.text):
        block.parameters.update(found)
    elif len(card.words) == 3:
        block.parameters[card.words[1].lower()] = card.words[2]
    else:
        raise card.error("cannot read this definition; write .param name=value")


def _note_directive(card: Card, head: str, deck: Deck) -> None:
    if head in _REFUSED:
        raise card.error(f"{head} is not supported, and skipping it would change the circuit; write out one variant")
    if head.startswith(".opt") and (found := re.search(r"(?i)\b([rcg]shunt|scale)\b", card.text)):
        raise card.error(
            f"the option {found[1]} would change the circuit, and is not supported; write it into the parts"
        )
    if head == ".global":
        deck.global_nodes.update(word.lower() for word in card.words[1:])
    elif head in (".ac", ".sp"):
        deck.analyses.append(card)
    elif head in _OUTPUT_HINTS:
        for nodes in re.findall(r"\bv(?:db|m|p|r|i)?\(([^()]+)\)", card.text.lower()):
            deck.measured.append(tuple(node.strip() for node in nodes.split(",")))
    elif head not in _HARMLESS:
        deck.notes.append(f"{card.place}: skipped {quoted(head)}, which has no meaning here.")


def _take_first_step(card: Card, deck: Deck) -> None:
    words = [word for word in card.words[1:] if word.lower() not in ("lin", "dec", "oct", "list")]
    words = [piece for word in words for piece in word.split("=", 1)]
    if len(words) >= 3 and words[0].lower() == "param":
        deck.top.parameters[words[1].lower()] = words[2]
        deck.notes.append(f"{card.place}: .step: used the first value, {one_line(words[1])} = {one_line(words[2])}.")
    else:
        deck.notes.append(f"{card.place}: .step skipped: the values on the elements' own lines were used.")
