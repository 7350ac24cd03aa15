"""What a netlist's .step and .temp lines vary, and through which values."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from ...base.limits import MAX_CASES
from .cards import Card
from .expression import ExpressionError, Scope

WIPER = "wiper_of_"  # how the name of a potentiometer's parameter begins

_RATIOS = {"dec": 10.0, "oct": 2.0}
_SPACINGS = ("lin", "list", *_RATIOS)
_OF_A_MODEL = re.compile(r"(?i)\s\w++\s++([^\s()]++)\s*+\(\s*+(\w++)\s*+\)")  # as in NPN 2N2222(VAF)
_OWN_VALUES = ("", "r", "l", "c", "dc", "dcv0")  # what Xyce may name after a colon
_ROUNDING = 1e-6  # of a step: a range that comes this near its end has reached it
_DIGITS = 12


class Varies(Enum):
    """What a step varies."""

    PARAMETER = auto()
    TEMPERATURE = auto()
    VALUE = auto()  # a part's, or a source's at DC
    MODEL = auto()  # a parameter of one, named as in 2n2222(vaf)


Setting = tuple[Varies, str]  # with the name of the one thing that is set
TEMPERATURE: Setting = (Varies.TEMPERATURE, "")
Chosen = Mapping[Setting, float]


@dataclass(frozen=True)
class Step:
    """One line's `count` values for a setting. There are no `values` if they are too many, or with an `obstacle`."""

    setting: Setting
    place: str
    count: int = 0
    values: tuple[float, ...] = ()
    obstacle: str = ""
    written: str = field(default="", compare=False)


def wiper_of(reference: str) -> str:
    """The parameter that says where a potentiometer's wiper stands, from 0 to 1."""
    return WIPER + re.sub(r"\W", "_", reference.lower())


def first_values(cards: list[Card]) -> dict[str, str]:
    """The first value of each parameter that a .step varies, as it is written."""
    stepped = (_step_words(card) for card in cards if card.head == ".step" and not temperature_words(card))
    return {words[1].lower(): words[2] for words in stepped if len(words) >= 3 and words[0].lower() == "param"}


def _step_words(card: Card) -> list[str]:
    """A .step's words, but for those that say how its values are spaced."""
    words = [word for word in card.words[1:] if word.lower() not in _SPACINGS]
    pieces = (piece for word in words for piece in word.split("=", 1))
    return [word for piece in pieces for word in _listed(piece)]


def temperature_words(card: Card) -> list[str]:
    """The temperatures on a .temp line or a `.step temp` line; none on any other."""
    if card.head == ".temp":
        return re.findall(r"\{.*?\}|'.*?'|[^\s=,]+", card.text)[1:]
    words = _step_words(card) if card.head == ".step" else []
    heads = [word.lower() for word in words[:2]]
    if heads == ["param", "temp"]:  # to LTspice the temperature is a parameter
        return words[2:]
    return words[1:] if heads[:1] == ["temp"] else []


def _listed(word: str) -> list[str]:
    """Commas may part the values of a list, but not an expression."""
    return [word] if word.startswith(("{", "'")) else [piece for piece in word.split(",") if piece]


def read_steps(cards: list[Card], scope: Scope) -> list[Step]:
    """The top level's steps. Of two for one setting, the later holds."""
    steps = (_step(card, scope) for card in cards if card.head == ".step" or temperature_words(card))
    return list({step.setting: step for step in steps}.values())


def _step(card: Card, scope: Scope) -> Step:
    setting, name, words = _subject(card, scope)
    spacing = next((word.lower() for word in card.words if word.lower() in _SPACINGS), "lin")
    try:
        numbers = [scope.number(word) for word in words]
        if card.head == ".temp" or spacing == "list":
            count, values = len(numbers), iter(numbers)
        else:
            count, values = _range(numbers, _RATIOS.get(spacing))
    except (ExpressionError, ValueError) as error:
        return Step(setting, card.place, obstacle=str(error))
    if not count:
        return Step(setting, card.place, obstacle="it has no values")
    if count > MAX_CASES:
        return Step(setting, card.place, count, written=name)
    distinct = tuple(dict.fromkeys(float(f"{value:.{_DIGITS}g}") for value in values))
    return Step(setting, card.place, len(distinct), distinct, written=name)


def _subject(card: Card, scope: Scope) -> tuple[Setting, str, list[str]]:
    """What a line varies, its name as written, and the words that give its values."""
    if temperatures := temperature_words(card):
        return TEMPERATURE, "", temperatures
    name, *words = _step_words(card) or [""]
    if name.lower() == "param" and words:
        return (Varies.PARAMETER, words[0].lower()), words[0], words[1:]
    if scope.has_parameter(name.lower()):
        return (Varies.PARAMETER, name.lower()), name, words
    if model := _OF_A_MODEL.search(card.text):
        written = f"{model[1]}({model[2]})"
        after = [word for word in re.split(r"[\s,]+", card.text[model.end() :]) if word.lower() not in ("", *_SPACINGS)]
        return (Varies.MODEL, written.lower()), written, after
    element, _, quantity = name.partition(":")
    if quantity.lower() in _OWN_VALUES:
        name = element
    return (Varies.VALUE, name.upper()), name, words


def _range(numbers: list[float], ratio: float | None) -> tuple[int, Iterator[float]]:
    """From a start to a stop, by an increment or by so many steps to a `ratio`. The stop is always among them."""
    if len(numbers) != 3 or not numbers[2]:
        raise ValueError('a range is a start, a stop and a step that is not 0; for a list, write "list" first')
    start, stop, step = numbers
    if ratio is None:
        distance = (stop - start) / abs(step)
    elif start * stop > 0:
        distance = math.log(stop / start, ratio) * abs(step)
    else:
        raise ValueError("steps by decades or octaves cannot begin at 0, or pass it")
    steps = math.ceil(min(abs(distance), 1e18) - _ROUNDING)

    def value(number: int) -> float:
        if number == steps:
            return stop
        moved = math.copysign(number, distance)
        if ratio:
            return float(start * ratio ** (moved / abs(step)))
        between = start + moved * abs(step)
        return between if abs(between) > _ROUNDING * abs(step) else 0.0

    return steps + 1, map(value, range(steps + 1))
