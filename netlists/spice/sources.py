"""The cards of independent sources and ports."""

import math
import re

from ..circuit import Element, Formula
from ..parasitics import with_parasitics
from .cards import split_words
from .context import Context, listed_words, split_options
from .dialect import Dialect
from .functions import table
from .passives import read_parasitics

_BRACKETED = r"(?:\s*+\((?:[^(){}]|\{[^{}]*+\})*+\))++"
_UNBRACKETED = r"(?:\s++(?:\{[^{}]*+\}|[-+.\d]\S*+))++"
_WAVEFORM = re.compile(rf"(?i)\b(sine?|pulse|pwl|exp|sffm|am|trnoise|trrandom)({_BRACKETED}|{_UNBRACKETED})")
_KEYWORDS = ("dc", "ac", "acmag", "acphase", "portnum", "z0", "distof1", "distof2", "pwr", "freq", "phase")
_OF_A_TRANSIENT = ("r", "td", "tc1", "tc2", "acphase", "pwr", "freq", "phase")
_PORT_OHMS = 50.0


def read_source(c: Context, words: list[str]) -> list[Element]:
    """A V or an I, whose value is its AC amplitude, followed by its parasitics."""
    nodes = c.pair(words)
    text = " ".join(words[2:])
    found: dict[str, float] = {}
    if waveform := _WAVEFORM.search(text):
        found = {"signal": 1, "dc": _level_at_start(c, waveform[1].lower(), listed_words(waveform[2]))}
    plain, options = split_options(split_words(_WAVEFORM.sub(" ", text)))
    found |= _keyword_values(c, plain)
    found |= {key: c.scope.number(options.pop(key)) for key in ("dc", "ac", "acmag", "portnum", "z0") if key in options}
    options = {key: value for key, value in options.items() if key not in _OF_A_TRANSIENT}
    if (chosen := c.settings.value_of(c.name)) is not None:
        found["dc"] = chosen
    if c.kind == "I" and "dc" in found:
        found["dc"] *= c.scope.number(options.pop("m", "1"))
    if "portnum" in found or "z0" in found:
        options["rser"] = repr(found.get("z0", _PORT_OHMS))
    kept = tuple((key, found[key]) for key in ("dc", "signal", "portnum") if found.get(key))
    source = Element(c.name, nodes, found.get("acmag", found.get("ac", 0)), options=kept)
    return with_parasitics(source, read_parasitics(c, options))


def _keyword_values(c: Context, words: list[str]) -> dict[str, float]:
    """The first number after each keyword. The next is a phase, which does not change the gain."""
    found: dict[str, float] = {}
    key = "dc"
    for word in _apart(words):
        if word.lower() in _KEYWORDS:
            key = word.lower()
            if key == "ac":
                found[key] = 1
        elif word != '""':
            found[key] = c.scope.number(word)
            key = "phase"
    return found


def _apart(words: list[str]) -> list[str]:
    """The words with `AC(1 0)` and `AC 1,0` taken apart. A comma elsewhere may be meant as a decimal point."""
    text = re.sub(r"(?i)\b(ac|dc)\s*+\(([^()]*+)\)", lambda m: f"{m[1]} {m[2].replace(',', ' ')} ", " ".join(words))
    return split_words(re.sub(r"(?i)\b(ac (?=[\d.]*[1-9])[\d.]++),", r"\1 ", text))


def _level_at_start(c: Context, shape: str, words: list[str]) -> float:
    """A waveform's value at time 0, which is the bias where the card gives no other."""
    if not words or shape in ("am", "trnoise", "trrandom"):
        return 0
    if shape == "pwl":
        return _first_level(c, words)
    level = c.scope.number(words[0])
    if shape.startswith("sin") and len(words) > 5 and c.scope.dialect is not Dialect.PSPICE:
        amplitude = c.scope.number(words[1])
        degrees = c.scope.number(words[5])
        level += amplitude * math.sin(math.radians(degrees))
    return level


def _first_level(c: Context, words: list[str]) -> float:
    points: list[float] = []
    for time, level in zip(words[::2], words[1::2], strict=False):
        points += [c.scope.number(time), c.scope.number(level)]
        if points[-2] >= 0:
            break
    around_zero = table(0.0, points[-4:])
    assert not isinstance(around_zero, Formula)
    return around_zero
