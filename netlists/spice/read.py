"""A netlist's text as one flat circuit."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ...base.errors import InputError
from ...base.limits import MAX_ELEMENTS, MAX_NESTING
from ...base.text import quoted
from ..circuit import GROUND, Circuit, Element, Formula, Model
from .cards import Card, CardReader
from .deck import Block, Deck, analysis_span, assignments, sort_cards, warn_of_milli
from .elements import READERS, Context, split_options, ungrouped
from .expression import ExpressionError, Scope, Term
from .models import BUILT_IN, read_model
from .vendor import is_vendor_model


@dataclass(frozen=True)
class Netlist:
    """A flat circuit, with what its file says of how it is meant to be measured.

    `vendor_models` are the subcircuit calls, such as XU1, whose insides are a maker's model and not the user's parts.
    """

    file: Path
    circuit: Circuit
    span_hz: tuple[float, float] | None
    measured: tuple[tuple[str, ...], ...]
    notes: tuple[str, ...]
    vendor_models: tuple[str, ...] = ()


def node_name(word: str) -> str:
    """A node as the flat circuit spells it."""
    return GROUND if word.lower() in ("0", "gnd", "/gnd", "gnd!") else word.lower()


def parse_netlist(text: str, file: Path = Path("netlist")) -> Netlist:
    """Read SPICE text. Element names come back in upper case and nodes in lower case."""
    reader = CardReader()
    deck = sort_cards(reader.read(text, file))
    deck.top.subcircuits = sort_cards(CardReader().read(BUILT_IN, file)).top.subcircuits | deck.top.subcircuits
    expander, scope = _Expander(deck), deck.scope()
    expander.expand(deck.top, "", {}, scope, 0)
    if not expander.elements:
        raise InputError(f"{file}: no circuit elements found; give a SPICE netlist or a measurement")
    circuit = Circuit(tuple(expander.elements.values()), models=tuple(expander.models.values()))
    expander.check_references(circuit)
    scripted = [card for card in reader.scripted if card.text[:3].lower() in ("ac ", "sp ")]
    spans = [analysis_span(card, scope, deck.notes) for card in deck.analyses or scripted[:1]]
    notes = tuple(dict.fromkeys(reader.notes + deck.notes))
    return Netlist(
        file, circuit, next(filter(None, spans), None), tuple(deck.measured), notes, tuple(expander.vendor_models)
    )


@dataclass
class _Expander:
    deck: Deck
    elements: dict[str, Element] = field(default_factory=dict)
    cards: dict[str, Card] = field(default_factory=dict)
    models: dict[str, Model] = field(default_factory=dict)
    vendor_models: list[str] = field(default_factory=list)

    def expand(self, block: Block, path: str, ports: dict[str, str], scope: Scope, depth: int) -> None:
        def node(word: str) -> str:
            name = node_name(word)
            everywhere = name == GROUND or name in self.deck.global_nodes or name.startswith("$g_")
            return ports.get(name, name if everywhere else path.lower() + name)

        def sibling(word: str) -> str:
            return path + word.upper().replace(".", "_").replace("§", "")

        def model(word: str) -> Model | None:
            owner = next((b for b in block.enclosing() if word.lower() in b.models), None)
            if owner is None:
                return None
            name = word.lower() if owner is self.deck.top else path.lower() + word.lower()
            found = self.models.get(name) or read_model(owner.models[word.lower()], name, scope, owner)
            if len(found.kind) > 1 or found.kind == "d":
                self.models[name] = found
            return found

        for card in block.elements:
            head, *words = card.words
            kind = head[0].upper()
            if len(words) == 1 and words[0].startswith("__"):  # KiCad's word for a symbol with no model
                self.deck.notes.append(f"{card.place}: skipped {quoted(head)}, which has no simulation model.")
                continue
            if kind != "X" and kind not in READERS:
                raise card.error(f"unknown element {quoted(head)}; if this line is a comment, begin it with *")
            context = Context(card, sibling(head), scope, node, sibling, model, self.deck.notes)
            try:
                if kind == "X":
                    self._register(context.name, card)
                    self._call(context, words, block, depth)
                else:
                    for element in READERS[kind](context, words):
                        self._register(element.name, card)
                        self.elements[element.name] = element
            except ExpressionError as error:
                raise card.error(str(error)) from None

    def _register(self, name: str, card: Card) -> None:
        if name in self.cards:
            raise card.error(f"{quoted(name)} is already defined on line {self.cards[name].line}; rename one of them")
        if len(self.cards) >= MAX_ELEMENTS:
            raise card.error(f"the circuit passes the limit of {MAX_ELEMENTS:,} elements; check a part of it")
        self.cards[name] = card

    def _call(self, c: Context, words: list[str], block: Block, depth: int) -> None:
        first_option = next((i for i, word in enumerate(words) if "=" in word), len(words))
        *nodes, name = ungrouped(split_options(words[:first_option])[0]) or [""]
        called = next((b.subcircuits[name.lower()] for b in block.enclosing() if name.lower() in b.subcircuits), None)
        if called is None:
            raise c.card.error(f"unknown subcircuit {quoted(name)}; add its .subckt, or .include the file with it")
        if len(nodes) != len(called.ports):
            raise c.card.error(f"{quoted(name)} has {len(called.ports)} pins, but {len(nodes)} nodes are given")
        if depth >= MAX_NESTING:
            raise c.card.error(f"subcircuits are nested more than {MAX_NESTING} deep; does {quoted(name)} call itself?")
        warn_of_milli(c.card, self.deck.notes)
        if is_vendor_model(name, called, c.card.file):
            self.vendor_models.append(c.name)
        given: dict[str, str | Term] = {
            key: c.scope.fold(value) for key, value in assignments(" ".join(words[first_option:])).items()
        }
        if "m" in given and "m" not in called.parameters and given["m"] != 1:
            raise c.card.error("m= is not supported on a subcircuit; place each copy")
        scope = c.scope.inner(called.parameters | given)
        scope.functions |= called.functions
        ports = dict(zip(map(node_name, called.ports), map(c.node, nodes), strict=True))
        self.expand(called, c.name + ".", ports, scope, depth + 1)

    def check_references(self, circuit: Circuit) -> None:
        nodes = {GROUND, *circuit.nodes}
        for element in circuit.elements:
            wanted = [("L" if element.kind == "K" else "V", ref) for ref in element.refs if element.kind in "KFH"]
            for kind, name in (*wanted, *_sensed(element.formula)):
                known = name in nodes if kind == "node" else name in self.elements and self.elements[name].kind == kind
                if not known:
                    what = {"L": "coil", "V": "voltage source"}.get(kind, kind)
                    raise self.cards[element.name].error(f"there is no {what} {quoted(name)}; check the name")


def _sensed(term: Term | str | None) -> Iterator[tuple[str, str]]:
    if isinstance(term, Formula):
        for operand in term.operands:
            if isinstance(operand, str):
                yield "node" if term.head == "v" else "V", operand
            yield from _sensed(operand)
