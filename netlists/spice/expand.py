"""Subcircuits expanded into one flat list of elements."""

import itertools
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...base.limits import MAX_ELEMENTS, MAX_NESTING, MAX_NETLIST_BYTES
from ...base.text import listing, one_line, quoted
from ..circuit import Element, Model
from .built_in import built_in
from .cards import Card
from .context import Context, Findings, split_options, ungrouped
from .deck import Block, assignments, chosen_cards
from .elements import READERS
from .expression import ExpressionError
from .instance import Instance, call_scope, check_redefinitions
from .models import SIMULATED, model_name, read_model
from .numbers import looks_like_mega
from .packages import Call, ThroughPin
from .settings import Settings, read_inner_directive
from .steps import Setting, Varies
from .vendor import is_vendor_model

_UNREAD_KINDS = {
    "A": "XSPICE's and LTspice's A devices are not supported; use a model without them, such as the maker's for PSpice",
    "U": "digital parts and RC lines are not supported; replace it with ordinary parts",
}


@dataclass
class Expander:
    """Gathers the flat circuit. `cards` has the card of each element, and `stand_ins` the element of each card."""

    file: Path
    headings: Mapping[Path, str]
    missing_libraries: list[str]
    settings: Settings
    notes: list[str]
    elements: dict[str, Element] = field(default_factory=dict)
    cards: dict[str, Card] = field(default_factory=dict)
    stand_ins: dict[str, str] = field(default_factory=dict)
    models: dict[str, Model] = field(default_factory=dict)
    vendor_models: list[str] = field(default_factory=list)
    calls: list[Call] = field(default_factory=list)
    first_guesses: dict[str, float] = field(default_factory=dict)
    findings: Findings = field(default_factory=Findings)
    _is_model: dict[Block, bool] = field(default_factory=dict)
    _characters: int = 0

    @property
    def simulated_models(self) -> tuple[Model, ...]:
        """The models that ngspice must be given."""
        return tuple(model for model in self.models.values() if model.kind in SIMULATED)

    @property
    def settable(self) -> list[Setting]:
        """The values and the models that a case may set."""
        made_of_several = set(self.vendor_models)
        names = [name for name in self.stand_ins if name not in made_of_several]
        plain = [name for name in names if self.elements[self.stand_ins[name]].kind in "RLCVIKEFGH"]
        return [(Varies.VALUE, name) for name in plain] + [(Varies.MODEL, m.name) for m in self.simulated_models]

    def expand(self, instance: Instance, cards: list[Card]) -> None:
        """Add the elements among an instance's chosen cards."""
        for card in cards:
            if card.head == ".model":
                instance.model_cards.setdefault(model_name(card), []).append(card)
        for card in instance.block.definitions:
            warn_of_milli(card, self._notes_of(instance))
        for card in cards:
            try:
                if card.head.startswith("."):
                    self._directive(instance, card)
                else:
                    self._element(instance, card)
            except ExpressionError as error:
                raise card.error(str(error)) from None

    def _notes_of(self, instance: Instance) -> list[str]:
        """Where a note goes: one about a model's insides is of no use to the user."""
        return [] if instance.in_model else self.notes

    def _directive(self, instance: Instance, card: Card) -> None:
        if card.head == ".nodeset":
            for node, volts in re.findall(r"(?i)\bv\(([^(),\s]++)\)[\s=]++(\{[^{}]*+\}|[^\s,]++)", card.text):
                self.first_guesses[str(instance.node(node))] = instance.scope.number(volts)
        elif card.head == ".step":
            warn_of_milli(card, self._notes_of(instance))
        elif instance.caller:
            read_inner_directive(card, self.settings, instance.scope, self.notes)

    def _element(self, instance: Instance, card: Card) -> None:
        head, *words = card.words
        kind = head[0].upper()
        notes = self._notes_of(instance)
        if len(words) == 1 and words[0].startswith("__"):  # KiCad's word for a symbol with no model
            notes.append(f"{card.place}: skipped {quoted(head)}, which has no simulation model.")
            return
        if kind != "X" and kind not in READERS:
            cure = _UNREAD_KINDS.get(kind, "if this line is a comment, begin it with *")
            raise card.error(f"unknown element {quoted(head)}: {cure}")
        name = instance.element(head)
        if kind == "K" and name in self.cards:
            name = self._second_coupling(name, card, notes)
        context = Context(
            card,
            name,
            instance.scope,
            instance.node,
            instance.element,
            lambda word: self._model(instance, word.lower()),
            self.settings,
            notes,
            self.findings,
        )
        self._register(context.name, card)
        if kind == "X":
            self._call(instance, context, words)
        else:
            self._add(instance, context, READERS[kind](context, words))

    def _second_coupling(self, name: str, card: Card, notes: list[str]) -> str:
        """A name of its own. Nothing refers to a coupling, so LTspice lets two have the same."""
        names = (f"{name}_{number}" for number in itertools.count(len(self.cards)))
        free = next(other for other in names if other not in self.cards)
        notes.append(f"{card.place}: a second coupling is named {one_line(name, 60)}; it is {one_line(free, 70)} here.")
        return free

    def _add(self, instance: Instance, c: Context, elements: list[Element]) -> None:
        self.stand_ins[c.name] = elements[0].name
        gain = self.settings.value_of(c.name)
        if gain is not None and elements[0].kind in "KEFGH" and len(elements) == 1:
            elements = [replace(elements[0], value=gain)]
        for element in elements:
            if not all(map(math.isfinite, (element.value, *dict(element.options).values()))):
                raise c.card.error(f"{quoted(c.name)} has no finite value; check its numbers")
            if element.name != c.name:
                self._register(element.name, c.card)
            self.elements[element.name] = element
        has_insides = any(element.name.startswith(c.name + ".") for element in elements)
        if has_insides and not instance.in_model:
            self.vendor_models.append(c.name)

    def _register(self, name: str, card: Card) -> None:
        if name in self.cards:
            raise card.error(f"{quoted(name)} is already defined on line {self.cards[name].line}; rename one of them")
        if len(self.cards) >= MAX_ELEMENTS:
            raise card.error(f"the circuit passes the limit of {MAX_ELEMENTS:,} elements; check a part of it")
        self.cards[name] = card

    def _spend(self, cards: list[Card], on: Card) -> None:
        """Count what is read once more for each use, which a small file could otherwise multiply without end."""
        self._characters += sum(len(card.text) for card in cards)
        if self._characters > MAX_NETLIST_BYTES:
            limit = f"{MAX_NETLIST_BYTES / 1e6:g} MB"
            raise on.error(f"with its subcircuits written out, the circuit passes {limit}; check a part of it")

    def _model(self, instance: Instance, name: str) -> Model | None:
        owner = instance.owner_of_model(name)
        if owner is None:
            return None
        flat_name = owner.path.lower() + name
        if flat_name not in self.models:
            cards = owner.model_cards[name]
            check_redefinitions(name, [[card] for card in cards], owner.scope.dialect, self._notes_of(owner))
            self.models[flat_name] = self._as_chosen(read_model(cards[0], flat_name, owner.scope, owner.model_card))
        return self.models[flat_name]

    def _as_chosen(self, model: Model) -> Model:
        parameters = dict(model.parameters)
        for (varies, name), value in self.settings.chosen.items():
            owner, _, parameter = name.removesuffix(")").partition("(")
            if varies is Varies.MODEL and owner == model.name:
                parameters[parameter] = value
        return replace(model, parameters=tuple(parameters.items()))

    def _call(self, caller: Instance, c: Context, words: list[str]) -> None:
        first_option = next((index for index, word in enumerate(words) if "=" in word), len(words))
        *nodes, name = ungrouped(split_options(words[:first_option])[0]) or [""]
        called = self._subcircuit(caller, c.card, name)
        if len(nodes) != len(called.pins):
            raise c.card.error(f"{quoted(name)} has {len(called.pins)} pins, but {len(nodes)} nodes are given")
        if caller.depth >= MAX_NESTING:
            raise c.card.error(f"subcircuits are nested more than {MAX_NESTING} deep; does {quoted(name)} call itself?")
        warn_of_milli(c.card, c.notes)
        if called not in self._is_model:
            self._is_model[called] = is_vendor_model(called, self.file, self.headings)
        if self._is_model[called] and not caller.in_model:
            self.vendor_models.append(c.name)
        in_model = caller.in_model or self._is_model[called]
        given = assignments(" ".join(words[first_option:]))
        scope = call_scope(c.card, given, called, c.scope, [] if in_model else self.notes)
        if "m" in given and "m" not in called.defaults and scope.fold(given["m"]) != 1:
            raise c.card.error("m= is not supported on a subcircuit; place each copy")
        instance = Instance(called, scope, caller.global_nodes, c.name + ".", caller=caller, in_model=in_model)
        flat_nodes = [c.node(node) for node in nodes]
        if not caller.in_model:
            self.calls.append(Call(c.name, called.pins, is_model=in_model))
            flat_nodes = [ThroughPin.of(node, c.name, pin) for node, pin in zip(flat_nodes, called.pins, strict=True)]
        self._connect(instance, c, flat_nodes)
        self.expand(instance, chosen_cards(called, scope))

    def _subcircuit(self, caller: Instance, card: Card, name: str) -> Block:
        versions = caller.block.subcircuits_named(name.lower()) or built_in(name.lower())
        if not versions:
            cure = "add its .subckt, or .include the file with it"
            if self.missing_libraries:
                cure = f"if it is in {listing(self.missing_libraries)}, put that file beside the netlist"
            raise card.error(f"unknown subcircuit {quoted(name)}; {cure}")
        for version in versions:
            self._spend(version.cards, on=card)
        check_redefinitions(name, [version.cards for version in versions], caller.scope.dialect, self.notes)
        return versions[0]

    def _connect(self, instance: Instance, c: Context, nodes: list[str]) -> None:
        for pin, node in zip(instance.block.pins, nodes, strict=True):
            if instance.pins.setdefault(pin, node) != node:
                raise c.card.error(f"the subcircuit has two pins named {quoted(pin)}; rename one of them")
            if instance.node(pin) != node:
                c.notes.append(
                    f"Warning: {c.card.place}: the pin {quoted(pin)} is named like a global node, so it is not joined "
                    f"to node {one_line(node, 60)}; rename the pin if it should be."
                )


def warn_of_milli(card: Card, notes: list[str]) -> None:
    """Note the first value on a card that has a capital M."""
    if word := next(filter(looks_like_mega, re.findall(r"(?<![\w.])[\d.]++\w+", card.text)), None):
        notes.append(f"{card.place}: in {word}, M is milli, as always in SPICE; for mega write Meg.")
