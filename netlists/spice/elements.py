"""One element's card, in any of the common dialects, as plain elements."""

import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ...base.text import one_line, quoted
from ..circuit import Element, Formula, Model
from ..parasitics import Parasitics, with_parasitics
from .cards import Card
from .expression import Scope, Term
from .numbers import looks_like_mega, spice_number

_PARASITICS = ("rser", "lser", "rpar", "cpar")
# What catalogues and other analyses add to a part: none of it changes an AC response at room temperature.
_IGNORED = re.compile(r"tc[12]?|ic|acphase|d?temp|tol|pwr|mfg|pn|type|v|irms|ipk|noisy|noiseless|rlshunt")
_WAVEFORM = re.compile(r"\b(sine?|pulse|pwl|exp|sffm|am)\s*(\([^()]*\)|(?:\s+[-+.\d{]\S*)+)", re.I)
_DEVICE_PINS = {"D": (2, 2), "Q": (3, 5), "J": (3, 3), "Z": (3, 3), "M": (3, 5), "S": (4, 4)}


@dataclass(frozen=True)
class Context:
    """What a card's words mean where it stands."""

    card: Card
    name: str
    scope: Scope
    node: Callable[[str], str]
    sibling: Callable[[str], str]
    model: Callable[[str], Model | None]
    notes: list[str]

    def nodes(self, words: list[str], count: int) -> tuple[str, ...]:
        """The first words as nodes."""
        if len(words) < count:
            raise self.card.error(f"{quoted(self.name)} needs {count} nodes and a value")
        return tuple(map(self.node, words[:count]))

    def renamed(self, letter: str) -> str:
        """A name for an element of another kind that stands in for this one."""
        path, dot, own = self.name.rpartition(".")
        return f"{path}{dot}{letter}_{own}"


def split_options(words: list[str]) -> tuple[list[str], dict[str, str]]:
    """The plain words, and the `key=value` ones by key."""
    pairs = [re.fullmatch(r"(?i)(?:params:)?(\w+)=(.*)", word) for word in words]
    plain = [word for word, pair in zip(words, pairs, strict=True) if not pair and word.lower() != "params:"]
    return plain, {pair[1].lower(): pair[2].rstrip(",") for pair in pairs if pair}


def ungrouped(words: list[str]) -> list[str]:
    """The words without the brackets and commas that group them. KiCad's Net-(R1-Pad2) stays whole."""
    loose: list[str] = []
    for word in words:
        whole = word[0] in "{'" or "=" in word or re.fullmatch(r"(?i)(?!poly)[^(),]+\([^(),]*\)", word)
        loose += [word] if whole else re.findall(r"[^(),]+", word)
    return loose


def _passive(c: Context, words: list[str]) -> list[Element]:
    kind = Element(c.name, ()).kind
    nodes = c.nodes(words, 2)
    plain, options = split_options(words[2:])
    plain = [w for w in plain if not _IGNORED.fullmatch(w.lower()) and not (len(plain) > 1 and c.model(w))]
    plain += [options.pop(key) for key in (kind.lower(), "value") if key in options]
    if len(plain) != 1:
        raise c.card.error(f"{quoted(c.name)} needs two nodes and one value, such as 4.7k, with no space in it")
    if kind == "R" and looks_like_mega(plain[0]):
        c.notes.append(f"{c.card.place}: {one_line(c.name)} = {plain[0]} is milliohms in SPICE; for mega write Meg.")
    if kind == "C" and re.fullmatch(r"[\d.]+F", plain[0]):
        c.notes.append(
            f"{c.card.place}: {one_line(c.name)} = {plain[0]} is femtofarads in SPICE; for farads drop the F."
        )
    copies = c.scope.number(options.pop("m", "1"))
    if copies <= 0:
        raise c.card.error("m, the number of parts in parallel, must be above 0")
    part = Element(c.name, nodes, c.scope.number(plain[0]))
    elements = with_parasitics(part, _parasitics(c, options))
    if copies != 1:
        elements = [Element(e.name, e.nodes, e.value * copies ** (1 if e.kind == "C" else -1)) for e in elements]
    if kind == "R" and not part.value:  # a wire: ngspice would make it a milliohm
        elements[0] = Element(c.renamed("V"), elements[0].nodes, options=(("wire", 1),))
    return elements


def _parasitics(c: Context, options: dict[str, str]) -> Parasitics:
    for key, value in options.items():
        if key not in _PARASITICS and not _IGNORED.fullmatch(key):
            raise c.card.error(f"{quoted(key)} is not supported on {quoted(c.name)}; model it with parts of its own")
        if key == "rpar" and looks_like_mega(value):
            c.notes.append(f"{c.card.place}: Rpar = {value} is milliohms in SPICE; for mega write Meg.")
    return Parasitics(**{key: c.scope.number(options[key]) for key in _PARASITICS if key in options})


def _coupling(c: Context, words: list[str]) -> list[Element]:
    if len(words) < 3:
        raise c.card.error(f"{quoted(c.name)} needs two coils or more, and the coupling")
    coupling = c.scope.number(words[-1].split("=")[-1])
    if abs(coupling) > 1 or len(words) > 30:
        raise c.card.error("a coupling lies between -1 and 1, and joins fewer than 30 coils")
    pairs = itertools.combinations(map(c.sibling, words[:-1]), 2)
    return [Element(c.name + (f"_{i}" if i else ""), (), coupling, pair) for i, pair in enumerate(pairs)]


def _source(c: Context, words: list[str]) -> list[Element]:
    nodes = c.nodes(words, 2)
    text = " ".join(words[2:])
    found: dict[str, float] = {}
    if waveform := _WAVEFORM.search(text):
        levels = ungrouped(Card(waveform[2], c.card.file, 0).words)[waveform[1].lower() == "pwl" :]
        found = {"signal": 1, "dc": c.scope.number(levels[0]) if levels else 0}
    plain, options = split_options(Card(_WAVEFORM.sub(" ", text), c.card.file, 0).words)
    if plain[-2:-1] and plain[-2].lower() == "ac" and re.fullmatch(r"[\d.]*[1-9][\d.]*,-?[\d.]+", plain[-1]):
        plain[-1:] = plain[-1].split(",")  # amplitude and phase; neither changes the gain
    key = "dc"
    for word in plain:
        if word.lower() in ("dc", "ac", "acphase", "portnum", "z0", "distof1", "distof2", "pwr", "freq"):
            key = word.lower()
            found |= {"ac": 1} if key == "ac" else {}
        elif word != '""':
            found[key], key = c.scope.number(word), "phase"
    found |= {key: c.scope.number(options.pop(key)) for key in ("dc", "ac", "portnum", "z0") if key in options}
    kept = tuple((key, found[key]) for key in ("dc", "signal", "portnum") if found.get(key))
    source = Element(c.name, nodes, found.get("ac", 0), options=kept)
    if "portnum" in found or "z0" in found:
        options["rser"] = repr(found.get("z0", 50.0))
    return with_parasitics(source, _parasitics(c, options))


def _controlled(c: Context, words: list[str]) -> list[Element]:
    kind = Element(c.name, ()).kind
    words = ungrouped(words[:2]) + words[2:]
    nodes, rest = c.nodes(words, 2), " ".join(words[2:])
    if written := re.match(r"(?i)(value|vol|cur)\b\s*=?(.*)", rest):
        return _behavioural(c, nodes, c.scope.fold(written[2]), kind in "GF")
    if table := re.match(r"(?i)table\s*(\{.*?\})\s*=?(.*)", rest):
        points = [c.scope.number(word) for word in re.findall(r"\{[^{}]*\}|[^(),\s]+", table[2])]
        if len(points) < 4 or len(points) % 2:
            raise c.card.error("TABLE needs two pairs of numbers or more")
        held = Formula("min", (Formula("max", (c.scope.fold(table[1]), points[0])), points[-2]))
        return _behavioural(c, nodes, Formula("pwl", (held, *points)), kind in "GF")
    if re.search(r"(?i)\b(laplace|freq|chebyshev)\b", rest):
        raise c.card.error("a transfer function in a source is not supported; build it from parts")
    words = ungrouped(words[2:])
    if words and words[0].lower() == "poly":
        return _behavioural(c, nodes, _polynomial(c, words[1:], 2 if kind in "EG" else 1), kind in "GF")
    if len(words) != (3 if kind in "EG" else 2):
        raise c.card.error(f"{quoted(c.name)} needs its two nodes, what controls it, and a gain")
    gain = c.scope.number(words[-1].split("=")[-1])
    if kind in "EG":
        return [Element(c.name, nodes + c.nodes(words, 2), gain)]
    return [Element(c.name, nodes, gain, (c.sibling(words[0]),))]


def _polynomial(c: Context, words: list[str], width: int) -> Term:
    """SPICE 2's POLY(n), which libngspice alone cannot run: its terms come in order of degree."""
    count = int(c.scope.number(words[0])) if words else 0
    if not 0 < count * width < len(words) - 1 < 200:
        raise c.card.error("POLY needs its dimension, what controls it, and its coefficients")
    starts = range(1, 1 + count * width, width)
    inputs = [Formula("v" if width == 2 else "i", tuple(words[i : i + width])) for i in starts]
    coefficients = [c.scope.number(word) for word in words[1 + count * width :]]
    coefficients = [0.0, *coefficients] if len(coefficients) == count == 1 else coefficients

    def products() -> Iterator[tuple[Formula, ...]]:
        for degree in itertools.count():
            yield from itertools.combinations_with_replacement(inputs, degree)

    terms = (Formula("*", (k, *factors)) for k, factors in zip(coefficients, products(), strict=False) if k)
    return Formula("+", (0.0, *terms))


def _b_source(c: Context, words: list[str]) -> list[Element]:
    written = re.match(r"(?i)([vi])=(.*)", " ".join(words[2:]))
    if not written:
        raise c.card.error(f"{quoted(c.name)} needs V= or I= and an expression")
    return _behavioural(c, c.nodes(words, 2), c.scope.fold(written[2]), written[1] in "iI")


def _behavioural(c: Context, nodes: tuple[str, ...], term: Term, current: bool) -> list[Element]:
    budget = itertools.count()

    def placed(term: Term) -> Term:
        if not isinstance(term, Formula):
            return term
        if next(budget) > 2000:
            raise c.card.error("this expression is too long; simplify it")
        rename = c.node if term.head == "v" else c.sibling
        return Formula(term.head, tuple(rename(x) if isinstance(x, str) else placed(x) for x in term.operands))

    return [Element(c.renamed("B"), nodes, options=(("current", current),), formula=placed(term))]


def _device(c: Context, words: list[str]) -> list[Element]:
    plain, options = split_options(words)
    least, most = _DEVICE_PINS[Element(c.name, ()).kind]
    for pins in range(least, min(most + 1, len(plain))):
        if model := c.model(plain[pins]):
            if model.kind == "sw":
                return _switch(c, plain, dict(model.parameters))
            if areas := [word for word in plain[pins + 1 :] if spice_number(word) or word[0] == "{"]:
                options["area"] = areas[0]
            pins = 3 if model.kind == "vdmos" else pins
            return [Element(c.name, c.nodes(plain, pins), refs=(model.name,), options=_numbers(c, options))]
    raise c.card.error(f"{quoted(c.name)} names no known model; add its .model line, or .include the file with it")


def _switch(c: Context, words: list[str], model: dict[str, float]) -> list[Element]:
    """A switch as a conductance that its control chooses: ngspice 39's own is off in every AC analysis."""
    closed = Formula(">", (Formula("v", tuple(words[2:4])), model.get("vt", 0.0)))
    ohms = Formula("if", (closed, model.get("ron", 1.0), model.get("roff", 1e12)))
    return _behavioural(c, c.nodes(words, 2), Formula("/", (Formula("v", tuple(words[:2])), ohms)), True)


def _line(c: Context, words: list[str]) -> list[Element]:
    plain, options = split_options(words)
    options = {"z0" if key == "zo" else key: value for key, value in options.items()}
    return [Element(c.name, c.nodes(plain, 4), options=_numbers(c, options))]


def _numbers(c: Context, options: dict[str, str]) -> tuple[tuple[str, float], ...]:
    known = re.compile(r"area|m|[lw]|[ap][ds]|nr[ds]|temp|z0|td|f|nl")
    return tuple((key, c.scope.number(value)) for key, value in options.items() if known.fullmatch(key))


READERS: dict[str, Callable[[Context, list[str]], list[Element]]] = {
    **dict.fromkeys("RLC", _passive),
    **dict.fromkeys("VI", _source),
    **dict.fromkeys("EFGH", _controlled),
    **dict.fromkeys(_DEVICE_PINS, _device),
    "K": _coupling,
    "B": _b_source,
    "T": _line,
}
