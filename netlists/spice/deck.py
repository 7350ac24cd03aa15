"""A netlist's structure: its subcircuits, parameters and functions, and the lines that .if leaves in."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ...base.limits import MAX_NESTING
from ...base.text import quoted
from .cards import Card
from .expression import ExpressionError, Scope
from .functions import Definition

_ASSIGNMENT = re.compile(r"(?<![\w.])([^\W\d][\w.]*+)\s*+=(?!=)")
_FUNCTION = re.compile(r"\S++\s++(\w++)\s*+\(([\w\s,]*+)\)\s*+=?(.*)")
_DEFINITIONS = (".param", ".params", ".parameter", ".parameters", ".global_param", ".func", ".function")
_SKIPPED_BLOCKS = {".aliases": ".endaliases", ".data": ".enddata"}  # PSpice's pin names, and HSPICE's sweep tables


@dataclass(eq=False)
class Block:
    """The top level of a netlist, or one .subckt.

    Its `body` is not read until the block is used, so that what is wrong with one model in a library does not stand
    in the way of the rest. Of a subcircuit defined in it, the body has only the first line. A name may have several
    subcircuits.
    """

    opening: Card | None = None
    outer: "Block | None" = None
    body: list[Card] = field(default_factory=list)
    subcircuits: dict[str, list["Block"]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """What calls name it, in lower case."""
        return self.opening.words[1].lower() if self.opening else ""

    @property
    def pins(self) -> list[str]:
        """Its pins in lower case. They may stand in brackets, but KiCad's Net-(R1-Pad2) is one name."""
        pins: list[str] = []
        for word in self.opening.words[2:] if self.opening else []:
            if "=" in word or word.lower() == "params:":
                break
            has_own_brackets = "(" in word[1:]
            pins += [word.lower()] if has_own_brackets else re.findall(r"[^(),]+", word.lower())
        return pins

    @property
    def defaults(self) -> dict[str, str]:
        """The parameters on its .subckt line."""
        return assignments(self.opening.text) if self.opening else {}

    @property
    def cards(self) -> list[Card]:
        """Every line of its own."""
        return [self.opening, *self.body] if self.opening else self.body

    @property
    def definitions(self) -> list[Card]:
        """Its .param and .func lines."""
        return [card for card in self.body if card.head in _DEFINITIONS]

    def enclosing(self) -> list["Block"]:
        """This block and those around it, innermost first."""
        around = self.outer.enclosing() if self.outer else []
        return [self, *around]

    def subcircuits_named(self, name: str) -> list["Block"]:
        """The definitions that a call in this block could mean, in the file's order."""
        return next((block.subcircuits[name] for block in self.enclosing() if name in block.subcircuits), [])


def assignments(text: str) -> dict[str, str]:
    """The `name = expression` pairs of a line, where an expression may hold spaces."""
    pieces = _ASSIGNMENT.split(text)
    return {name.lower(): value.strip(" ,\t") for name, value in zip(pieces[1::2], pieces[2::2], strict=True)}


def sort_cards(cards: Iterable[Card]) -> Block:
    """The top level of a netlist, with its subcircuits inside it."""
    block = Block()
    for card in _outside_skipped_blocks(cards):
        if card.head == ".subckt":
            block = _open_subcircuit(card, block)
        elif card.head == ".ends":
            if block.outer is None:
                raise card.error(".ends has no .subckt before it; remove it")
            block = block.outer
        elif card.head.startswith(".") or block.opening or not card.in_library:
            block.body.append(card)
    if block.opening:
        raise block.opening.error("this .subckt is never closed; add .ends")
    return block


def definitions(block: Block, notes: list[str]) -> tuple[dict[str, str], dict[str, Definition]]:
    """A block's parameters, with a subcircuit's defaults, and its functions. The last of a name wins."""
    parameters: dict[str, str] = {}
    functions: dict[str, Definition] = {}
    for card in block.definitions:
        if function := _FUNCTION.match(card.text):
            arguments = tuple(function[2].lower().replace(",", " ").split())
            functions[function[1].lower()] = (arguments, function[3])
            continue
        for name, value in _parameters(card).items():
            if parameters.get(name, value) != value:
                notes.append(f"{card.place}: the parameter {quoted(name)} is defined again; its last value was used.")
            parameters[name] = value
    return block.defaults | parameters, functions


@dataclass
class _Branching:
    """An .if that is still open. It is `settled` once a branch was taken, or if it lies in one that was not."""

    opening: Card
    settled: bool
    taken: bool = False


def chosen_cards(block: Block, scope: Scope) -> list[Card]:
    """The body without its definitions, and without the branches of each .if that are not taken."""
    chosen = []
    stack: list[_Branching] = []
    for card in block.body:
        is_live = not stack or stack[-1].taken
        if card.head == ".if":
            stack.append(_Branching(card, settled=not is_live))
            _enter_branch(stack[-1], card, scope)
        elif card.head in (".elseif", ".elif", ".else", ".endif"):
            if not stack:
                raise card.error(f"{card.head} has no .if before it; remove it")
            if card.head == ".endif":
                stack.pop()
            else:
                _enter_branch(stack[-1], card, scope)
        elif card.head in _DEFINITIONS or card.head == ".subckt":
            if stack:
                raise card.error(f"ngspice reads a {card.head} under .if whatever the condition; move it out")
        elif is_live:
            chosen.append(card)
    if stack:
        raise stack[-1].opening.error("this .if is never closed; add .endif")
    return chosen


def _enter_branch(branching: _Branching, card: Card, scope: Scope) -> None:
    condition = re.sub(r"(?<![<>=!])=(?!=)", "==", card.text[len(card.head) :])
    try:
        if branching.settled:
            branching.taken = False
        elif card.head == ".else" and not condition.strip():
            branching.taken = True
        else:
            branching.taken = scope.number(condition) != 0
    except ExpressionError as error:
        raise card.error(str(error)) from None
    branching.settled |= branching.taken


def _outside_skipped_blocks(cards: Iterable[Card]) -> Iterator[Card]:
    opening = None
    for card in cards:
        if opening:
            if card.head == _SKIPPED_BLOCKS[opening.head]:
                opening = None
        elif card.head in _SKIPPED_BLOCKS:
            opening = card
        else:
            yield card
    if opening:
        raise opening.error(f"this {opening.head} is never closed; add {_SKIPPED_BLOCKS[opening.head]}")


def _open_subcircuit(card: Card, outer: Block) -> Block:
    if len(card.words) < 2 or len(outer.enclosing()) > MAX_NESTING:
        raise card.error(f".subckt needs a name, and may be nested {MAX_NESTING} deep at most")
    block = Block(card, outer)
    outer.subcircuits.setdefault(block.name, []).append(block)
    outer.body.append(card)
    return block


def _parameters(card: Card) -> dict[str, str]:
    if found := assignments(card.text):
        return found
    words = card.words[1:]
    if not words or len(words) % 2:
        raise card.error("cannot read this definition; write .param name=value")
    return {name.lower(): value for name, value in zip(words[::2], words[1::2], strict=True)}
