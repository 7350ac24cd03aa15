"""What a netlist's directives say of the whole circuit. One that could change it, and is not honoured, is refused."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field

from ...base.errors import InputError
from ...base.quantity import ZERO_CELSIUS
from ...base.text import quoted
from ..circuit import GROUND, ROOM_CELSIUS, Circuit
from . import vocabulary
from .cards import Card
from .dialect import Dialect
from .expression import ExpressionError, Scope
from .steps import TEMPERATURE, Chosen, Varies, temperature_words

_TRUTHS = {"true": "1", "false": "0"}


@dataclass
class Settings:
    """The temperatures, the options for ngspice, and what options add to every node or coil.

    `unhonoured` and `least_ohms` have the options that are harmless only where there is nothing for them to change.
    What is `chosen` for one case wins over what the file says.
    """

    given_celsius: float | None = None
    nominal_celsius: float = ROOM_CELSIUS
    passed_on: dict[str, float] = field(default_factory=dict)
    shunt_siemens: float = 0.0
    shunt_farads: float = 0.0
    coil_ohms: float = 0.0
    unhonoured: dict[str, Card] = field(default_factory=dict)
    least_ohms: dict[str, tuple[float, Card]] = field(default_factory=dict)
    chosen: Chosen = field(default_factory=dict)

    def value_of(self, element: str) -> float | None:
        """What the case sets a part to, or a source at DC; None if it leaves that as it is."""
        return self.chosen.get((Varies.VALUE, element))

    @property
    def celsius(self) -> float:
        """The temperature of the circuit."""
        return self.chosen.get(TEMPERATURE, ROOM_CELSIUS if self.given_celsius is None else self.given_celsius)

    @property
    def for_parts(self) -> tuple[float, ...]:
        """All that goes into the values of parts as they are read."""
        return self.celsius, self.nominal_celsius, self.coil_ohms

    @property
    def for_ngspice(self) -> tuple[tuple[str, float], ...]:
        """The options that a circuit with semiconductors needs."""
        temperatures = {"temp": self.celsius, "tnom": self.nominal_celsius}
        unusual = {name: celsius for name, celsius in temperatures.items() if celsius != ROOM_CELSIUS}
        return tuple((unusual | self.passed_on).items())

    def check_fit_for(self, circuit: Circuit, letters: Collection[str]) -> None:
        """Refuse an option that would have changed this circuit, whose lines begin with these letters."""
        for name, card in self.unhonoured.items():
            _, changed = vocabulary.UNHONOURED[name]
            if any(letter in letters for letter in changed):
                raise _not_supported(name, card)
        for name, (ohms, card) in self.least_ohms.items():
            if any(element.kind == "R" and abs(element.value) <= ohms for element in circuit.elements):
                raise _not_supported(name, card)


def read_settings(cards: list[Card], scope: Scope, notes: list[str]) -> Settings:
    """The settings that the top level's directives make. As in ngspice, .temp wins over an option."""
    settings = Settings()
    for card in sorted(cards, key=lambda card: card.head in (".temp", ".step")):
        _read_directive(card, settings, scope, notes)
    if scope.dialect is Dialect.PSPICE and settings.given_celsius is None:
        settings.given_celsius = settings.nominal_celsius
    return settings


def read_inner_directive(card: Card, settings: Settings, scope: Scope, notes: list[str]) -> None:
    """A directive inside a subcircuit, which comes too late to change the parts that are already read."""
    before = settings.for_parts
    _read_directive(card, settings, scope, notes)
    if settings.for_parts != before:
        raise card.error("this changes the whole circuit; move it out of the subcircuit")


def ground_synonyms(cards: list[Card]) -> dict[str, str]:
    """The further names that Xyce's `.preprocess replaceground` gives to ground. GND is always one here."""
    for card in cards:
        words = [word.lower() for word in card.words]
        if words[:2] != [".preprocess", "replaceground"]:
            continue
        if words[2:] == ["true"]:
            return {"ground": GROUND}
        if any(word.lower() in ("gnd", "gnd!") for other in cards for word in other.words):
            raise card.error("this keeps GND apart from node 0, which is not supported; give that node another name")
    return {}


def _read_directive(card: Card, settings: Settings, scope: Scope, notes: list[str]) -> None:
    try:
        if card.head in vocabulary.OPTION_LINES:
            for name, value in _options(card):
                _set_option(name, value, card, settings, scope, notes)
        elif card.head in (".temp", ".step"):
            for first in temperature_words(card)[:1]:
                settings.given_celsius = _celsius(scope.number(first), card)
        elif card.head.startswith(".") and not vocabulary.HARMLESS_DIRECTIVES.fullmatch(card.head):
            raise card.error(
                f"{quoted(card.head)} is not supported, and skipping it could change the circuit; "
                "if it does not, begin the line with *"
            )
    except ExpressionError as error:
        raise card.error(str(error)) from None


def _celsius(value: float, card: Card) -> float:
    if value <= -ZERO_CELSIUS:
        raise card.error("this temperature is not above absolute zero; give it in °C")
    return value


def _options(card: Card) -> list[tuple[str, str]]:
    """Each option's name and value. The equals sign may be left out, and a flag's value is 1."""
    options: list[tuple[str, str]] = []
    words = card.words[1:]
    package = words[0].lower() if words else ""
    if vocabulary.HARMLESS_PACKAGES.fullmatch(package):
        return []
    for word in words[1:] if package in vocabulary.CIRCUIT_PACKAGES else words:
        name, equals, value = word.strip(",").partition("=")
        follows_method = bool(options) and options[-1] == ("method", "1")
        if options and not equals and (follows_method or not name[:1].isalpha()):
            options[-1] = (options[-1][0], name or options[-1][1])
        elif name:
            options.append((name.lower(), value or "1"))
    return options


def _set_option(name: str, written: str, card: Card, settings: Settings, scope: Scope, notes: list[str]) -> None:
    if vocabulary.HARMLESS_OPTIONS.fullmatch(name):
        return
    if name == "temp":
        settings.given_celsius = _celsius(scope.number(written), card)
    elif name == "tnom":
        settings.nominal_celsius = _celsius(scope.number(written), card)
    elif name in vocabulary.PASSED_ON or (name == "gshunt" and scope.dialect is Dialect.NGSPICE):  # at DC only
        settings.passed_on[name] = _number_or_truth(written, scope)
    elif name == "gshunt":
        settings.shunt_siemens = scope.number(written)
    elif name == "rshunt":
        settings.shunt_siemens = scope.number(f"1/({written})") if scope.number(written) else 0.0
    elif name == "cshunt":
        settings.shunt_farads = scope.number(written)
    elif name == "rseries":
        settings.coil_ohms = scope.number(written)
    else:
        _pass_over(name, written, card, settings, scope, notes)


def _pass_over(name: str, written: str, card: Card, settings: Settings, scope: Scope, notes: list[str]) -> None:
    """An option that is not honoured. One that no manual lists is ignored, as ngspice ignores it."""
    if name in vocabulary.LEAST_RESISTANCES:
        settings.least_ohms[name] = scope.number(written), card
    elif name in vocabulary.UNHONOURED:
        if not _is_idle(name, written, scope):
            settings.unhonoured[name] = card
    else:
        notes.append(f"Warning: {card.place}: the option {quoted(name)} is unknown, and was ignored; check its name.")


def _is_idle(name: str, written: str, scope: Scope) -> bool:
    idle, _ = vocabulary.UNHONOURED[name]
    if isinstance(idle, str):
        return written.lower() == idle
    return math.isclose(_number_or_truth(written, scope), idle)


def _number_or_truth(written: str, scope: Scope) -> float:
    return scope.number(_TRUTHS.get(written.lower(), written))


def _not_supported(name: str, card: Card) -> InputError:
    return card.error(
        f"the option {quoted(name)} is not supported, and skipping it could change the circuit; "
        "remove it, and write what it does into the parts"
    )
