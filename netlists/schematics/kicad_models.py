"""A KiCad part with a simulation model, as lines of SPICE."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from ...base.errors import InputError
from ...base.quantity import CURRENT, PART_KINDS, PEAK_VOLTAGE, kind_of, read_quantity
from ...base.text import listing, one_line, quoted
from ..spice.numbers import looks_like_farads, spice_number
from ..spice.steps import wiper_of
from .kicad_fields import SOURCE_TEXT, Model, parameters
from .kicad_library import Library
from .kicad_project import Net, Part, Pin
from .kicad_variables import unknown_variable
from .model_files import SUBCIRCUIT
from .translation import element_name, spice_word
from .values import is_link, read_value

_MEGA = re.compile(r"([-+]?[\d.]+)M(\d*)(?:Hz|[oO]hms?|Ω|Ω)?")
_LEVEL = re.compile(r"(?i)(?:dc\s+)?[-+]?(?P<size>[\d.][\w.,]*+(?: [kmuµμ]?(?:vdc|volts?|v|a)(?!\S))?)(?!\S)")

# The letter and the pins, in SPICE's order, of each kind of .model.
_SEMICONDUCTORS = {
    "d": ("D", "A K"),
    **dict.fromkeys(("npn", "pnp", "lpnp"), ("Q", "C B E")),
    **dict.fromkeys(("njf", "pjf"), ("J", "D G S")),
    **dict.fromkeys(("nmf", "pmf"), ("Z", "D G S")),
    **dict.fromkeys(("nmos", "pmos"), ("M", "D G S B")),
    "vdmos": ("M", "D G S"),
}
_MODEL_KINDS = {"njfet": "njf", "pjfet": "pjf", "nmes": "nmf", "pmes": "pmf"}  # where Sim.Device has another word
_LEVELS = {
    **dict.fromkeys(("", "GUMMELPOON", "SHICHMANHODGES", "STATZ", "MOS1", "VDMOS"), 1),
    **{"PARKERSKELLERN": 2, "MOS2": 2, "MOS3": 3, "VBIC": 4, "MOS6": 6, "BSIM3": 8, "MOS9": 9, "BSIM4": 14},
}
_ON_THE_ELEMENT = ("area", "m", "l", "w", "ad", "as", "pd", "ps", "nrd", "nrs", "temp", "dtemp")
_RESTING_LEVEL = ("dc", "y1", "vo", "offset")  # the parameters that give a source's level before its waveform starts
_TRACK_END = 1e-9  # of a potentiometer's track stays on each side of the wiper, so that both halves are resistors

Lines = list[str]


def passive_value(text: str, letter: str) -> str:
    """An R, L or C's value for SPICE. As in KiCad, M is mega and F is the farad; ratings after it are passed over."""
    is_formula = text.startswith(("{", "'"))
    is_plain = spice_number(text) is not None and not re.fullmatch(r"[-+\d.]+(M\d*(?i:ohms?|Ω|R)?|F)", text)
    is_plain = is_plain and not looks_like_farads(text)
    if is_formula or is_plain:
        return text
    try:
        value = read_value(text, letter)
    except ValueError:
        return _mega(text)
    return repr(value.amount) if value.letter == letter or not value.amount else text


def source_level(text: str, letter: str) -> str:
    """A source's text, with a first level such as 3V3, 4,5 or 12 V spelled for SPICE.

    Raises ValueError where a comma leaves the level in doubt.
    """
    text = text.replace("−", "-").replace("–", "-")
    found = _LEVEL.match(text)
    if not found or spice_number(found["size"]) is not None:
        return _mega(text)
    try:
        level = read_quantity(found["size"], PEAK_VOLTAGE if letter == "V" else CURRENT, zero=True)
    except ValueError:
        if "," in found["size"]:
            raise
        return text
    return f"{text[: found.start('size')]}{level!r}{text[found.end() :]}"


def potentiometer(reference: str, nodes: Sequence[str], ohms: str, position: str, gang: str = "") -> Lines:
    """The two halves of a track, and its wiper's parameter. The nodes are its start, the wiper and its end."""
    name = element_name("R", reference + gang)
    start, wiper, end = nodes
    share = f"min(max({wiper_of(reference)},{_TRACK_END}),{1 - _TRACK_END})"
    total = f"({ohms.strip('{}')})"
    return [
        f"{name}A {start} {wiper} {{{total}*{share}}}",
        f"{name}B {wiper} {end} {{{total}*(1-{share})}}",
        f".param {wiper_of(reference)}={{{position.strip('{}')}}}",
    ]


def _mega(text: str) -> str:
    """The number with KiCad's M spelled as SPICE's Meg."""
    found = _MEGA.fullmatch(text)
    return f"{found[1]}Meg{found[2]}" if found else text


def _written(given: Mapping[str, str]) -> str:
    return " ".join(f"{name.rstrip('_')}={_mega(value)}" for name, value in given.items())


@dataclass
class Writer:
    """Writes one part's lines."""

    part: Part
    model: Model
    node: Callable[[Net], str]
    library: Library

    def lines(self) -> Lines:
        """The part as SPICE. The files that it needs are included on the way."""
        if self.model.device == "SPICE":
            return self._as_written()
        if self.model.name and (self.model.file or self.model.device in ("", "SUBCKT") or self._is_defined()):
            return self._from_library()
        letter = self.model.letter
        if self.model.kind == "=":
            return self._behavioural()
        if self.model.is_coupling:
            return [f"{self._name('K')} {' '.join(self._needed(name) for name in ('l1', 'l2', 'k'))}"]
        if self.model.kind == "POT":
            ohms = passive_value(self._given().get("r") or self.part.value, "R")
            return potentiometer(self.part.reference, self._nodes("r0 wiper r1"), ohms, self._given().get("pos", "0.5"))
        if letter in ("R", "L", "C"):
            return self._passive(letter)
        if letter in ("V", "I"):
            return self._source(letter)
        if letter in ("E", "G"):
            return [self._line(letter, "+ - C+ C-", self._needed("gain", self.part.value))]
        if letter in ("F", "H"):
            return [self._line(letter, "+ -", self._needed("control"), self._needed("gain", self.part.value))]
        if letter == "TLINE":
            return self._transmission_line()
        if letter == "SW" and self.model.kind in ("", "V"):
            return self._switch()
        return self._semiconductor()

    def _is_defined(self) -> bool:
        return self.model.name in self.library.files

    def _error(self, message: str) -> InputError:
        return InputError(f"{self.part.origin}: {message}")

    def _unsupported(self) -> InputError:
        what = quoted(f"{self.model.device} {self.model.kind}")
        return self._error(f"the model {what} is not supported; give it a subcircuit, or exclude it from simulation")

    def _given(self) -> dict[str, str]:
        return parameters(self.model.parameters)

    def _needed(self, name: str, otherwise: str = "") -> str:
        value = self._given().get(name) or otherwise
        if not value:
            raise self._error(f"its Sim.Params lack {name}=; fill it in, in KiCad's simulation model editor")
        return _mega(value)

    def _name(self, letter: str) -> str:
        return element_name(letter, self.part.reference)

    def _own_model(self) -> str:
        return f"model_of_{spice_word(self.part.reference)}"

    def _line(self, letter: str, roles: str, *rest: str) -> str:
        if cure := unknown_variable(" ".join(rest)):
            raise self._error(cure)
        return " ".join([self._name(letter), *self._nodes(roles), *rest])

    def _nodes(self, roles: str) -> list[str]:
        """The node at each of the model's pins. One that no pin of the symbol is given to stays open."""
        wanted = roles.lower().split()
        pins = self._pins_by_role(wanted)
        if wanted == ["d", "g", "s", "b"] and "s" in pins:
            pins.setdefault("b", pins["s"])
        open_node = f"open_{spice_word(self.part.reference)}"
        return [self.node(pins[role].net) if role in pins else f"{open_node}_{i}" for i, role in enumerate(wanted)]

    def _pins_by_role(self, roles: list[str]) -> dict[str, Pin]:
        pins = list(self.part.pins.values())
        if not self.model.pins:
            by_name = {pin.name.lower(): pin for pin in pins}
            if roles[0] in ("a", "c", "d") and len(by_name) == len(pins) and by_name.keys() <= set(roles):
                return by_name
            if len(pins) < len(roles) and roles != ["d", "g", "s", "b"]:
                raise self._error(f"it has {len(pins)} pins and its model has {len(roles)}; pair them in Sim.Pins")
            return dict(zip(roles, pins, strict=False))
        found = {}
        by_place = {str(place): role for place, role in enumerate(roles, 1)}
        for pair in self.model.pins.split():
            number, _, role = pair.partition("=")
            role = role.strip('"').lower()
            role = role if role in roles else by_place.get(role, "")
            if not role:
                raise self._error(f"Sim.Pins has {quoted(pair)}, but the model's pins are {listing(roles)}; mend it")
            if number in self.part.pins:  # else it is on a unit that was not placed
                found[role] = self.part.pins[number]
        return found

    def _as_written(self) -> Lines:
        letter = self.model.kind
        text = self.model.text
        if not (letter.isascii() and letter.isalpha()):
            raise self._error("its SPICE model has no type; give it one, such as R or X")
        if self.model.file:
            self.library.definition(self.part, (text.split() or [""])[0], self.model.file)
        elif letter in "RLC":
            text = passive_value(text, letter)
        elif letter in "VI":
            text = self._level(text, letter)
        places = [pair.partition("=")[2] for pair in self.model.pins.split()]
        if places and all(place.isdigit() for place in places):
            roles = " ".join(str(place) for place in range(1, len(places) + 1))
        elif set(places) == {"+", "-"}:
            roles = "+ -"
        elif places:
            roles = self._roles_of(text, places)
        else:
            roles = " ".join(str(place) for place in range(1, len(self.part.pins) + 1))
        if letter == "K" or not roles:
            return [f"{self._name(letter)} {text}"]
        return [self._line(letter, roles, text)]

    def _roles_of(self, text: str, places: list[str]) -> str:
        """The pins of a written line whose Sim.Pins name them: those of the model that it calls, or else as listed."""
        definition = self.library.files.get((text.split() or [""])[0])
        if definition and definition.kind in _SEMICONDUCTORS:
            return _SEMICONDUCTORS[definition.kind][1]
        return " ".join(definition.ports if definition and definition.ports else places)

    def _from_library(self) -> Lines:
        name = one_line(self.model.name)
        definition = self.library.definition(self.part, name, self.model.file)
        if definition is None:
            raise self._error(f"its model {quoted(name)} is in no file; choose the file in KiCad's model editor")
        if definition.kind == SUBCIRCUIT and definition.ports:
            return [self._line("X", " ".join(definition.ports), name, _written(self._given()))]
        if definition.kind not in _SEMICONDUCTORS:
            raise self._unsupported()
        return self._device(definition.kind, parent=name)

    def _semiconductor(self) -> Lines:
        kind = _MODEL_KINDS.get(self.model.device.lower(), self.model.device.lower())
        if kind not in _SEMICONDUCTORS or self.model.kind not in _LEVELS:
            raise self._unsupported()
        if not self._given():
            self.library.lines.notes.append(
                f"{self.part.shown} has no model of its own, so it is SPICE's default {kind.upper()}, as in KiCad."
            )
        if self.model.kind == "VDMOS":
            return self._device("vdmos", flags="pchan" if kind == "pmos" else "")
        level = _LEVELS[self.model.kind]
        return self._device(kind, flags=f"level={level}" if level > 1 else "")

    def _device(self, kind: str, parent: str = "", flags: str = "") -> Lines:
        letter, roles = _SEMICONDUCTORS[kind]
        if letter == "Q" and re.search(r"(?i)=s\b", self.model.pins):
            roles += " S"
        own = {name: value for name, value in self._given().items() if name in _ON_THE_ELEMENT}
        changed = {name: value for name, value in self._given().items() if name not in own}
        if parent and not changed:
            return [self._line(letter, roles, parent, _written(own))]
        based_on = f"ako:{parent}" if parent else ""
        return [
            f".model {self._own_model()} {based_on} {kind}({flags} {_written(changed)})",
            self._line(letter, roles, self._own_model(), _written(own)),
        ]

    def _passive(self, letter: str) -> Lines:
        given = self._given()
        text = given.pop(letter.lower(), "") or parameters(self.part.value).get(letter.lower()) or self.part.value
        unit = kind_of(text)
        if unit in PART_KINDS.values() and unit is not PART_KINDS[letter] and not is_link(text):
            raise self._error(f"its value {quoted(text)} is not {PART_KINDS[letter].name}; use the symbol that fits it")
        return [self._line(letter, "+ -", passive_value(text, letter), _written(given))]

    def _behavioural(self) -> Lines:
        letter = self.model.device
        formula = self._needed(letter.lower(), self.part.value)
        if letter in ("V", "I"):
            return [self._line("B", "+ -", f"{letter}={formula}")]
        if letter not in ("R", "L", "C"):
            raise self._unsupported()
        return [self._line(letter, "+ -", formula if formula.startswith("{") else f"{{{formula}}}")]

    def _source(self, letter: str) -> Lines:
        given = self._given()
        value = self._level(self.part.value, letter)
        if not given and SOURCE_TEXT.match(value) and "=" not in value:
            return [self._line(letter, "+ -", value)]
        if not given and (cure := unknown_variable(value)):
            raise self._error(cure)
        given = parameters(value) | given
        levels = [given[name] for name in _RESTING_LEVEL if name in given]
        levels += given.get("pwl", "").replace(",", " ").split()[1:2]
        if self.model.kind in ("", "DC") and SOURCE_TEXT.match(value) and len(value.split()) == 1 and "=" not in value:
            levels.append(value)
        level = self._level(levels[0], letter) if levels else "0"
        words = [f"DC {level}"]
        if self.model.kind not in ("", "DC"):
            words.append(f"SIN({level} 0 1)")  # any waveform marks it as a signal; its shape is nothing to a sweep
        words += [f"{name} {self._level(given[name], letter)}" for name in ("ac", "portnum", "z0") if name in given]
        return [self._line(letter, "+ -", *words)]

    def _level(self, text: str, letter: str) -> str:
        try:
            return source_level(text, letter)
        except ValueError as error:
            raise self._error(str(error)) from None

    def _transmission_line(self) -> Lines:
        given = self._given()
        if self.model.kind == "RLGC":
            if any(spice_number(given.get(name, "0")) != 0 for name in ("r", "g")):
                raise self._error("a lossy line is not supported; set r and g to 0, or draw the loss as parts")
            length, henries, farads = (self._needed(name).strip("{}") for name in ("len", "l", "c"))
            given = {"z0": f"{{sqrt(({henries})/({farads}))}}", "td": f"{{({length})*sqrt(({henries})*({farads}))}}"}
        return [self._line("T", "1+ 1- 2+ 2-", _written(given))]

    def _switch(self) -> Lines:
        names = {"thr": "vt", "his": "vh"}
        given = {names.get(name, name): value for name, value in self._given().items() if name != "ic"}
        plus, minus, *contacts = self._nodes("ctrl+ ctrl- no+ no-")
        return [
            f".model {self._own_model()} sw({_written(given)})",
            " ".join([self._name("S"), *contacts, plus, minus, self._own_model()]),
        ]
