"""The cards of resistors, coils, capacitors and couplings."""

import itertools
import re
from dataclasses import replace

from ...base.text import one_line, quoted
from ..circuit import Element, Formula
from ..parasitics import Parasitics, with_parasitics
from .behavioural import Output, behavioural
from .context import Context, Pair, split_options
from .dialect import Dialect
from .functions import operation
from .numbers import looks_like_mega, spice_number
from .syntax import Term

_PARASITICS = ("rser", "lser", "rpar", "cpar")
# What catalogues and other analyses add to a part: none of it changes an AC response.
_LABELS = re.compile(r"ic|acphase|tol|pwr|mfg|pn|type|v|irms|ipk|noisy?|noise|noiseless|bv_max")
_VALUE_KEYS = {"R": ("r", "res", "resistance"), "L": ("l", "ind", "inductance"), "C": ("c", "cap", "capacitance")}
_STORED = {"C": "q", "L": "flux"}  # LTspice gives these as a function of x, the part's own voltage or current
_THERMAL = ("tc1", "tc2", "tce", "temp", "dtemp")
_NO_CAPACITOR = 1e-18  # farads: less than this is what becomes of 1e-9F
_MOST_COUPLED = 30  # coils on one line; each pair becomes an element


def read_passive(c: Context, words: list[str]) -> list[Element]:
    """An R, L or C, followed by its parasitics."""
    nodes = c.pair(words)
    plain, options = split_options(_with_named_coefficients(words[2:]))
    plain = [word for word in plain if not _LABELS.fullmatch(word.lower())]
    model = _take_model(c, plain, options)
    scale = temperature_factor(c, model, options) * c.scope.number(options.pop("scale", "1"))
    copies = c.scope.number(options.pop("m", "1"))
    if scale == 0:
        raise c.card.error("its scale, or its temperature coefficient, leaves it no value; check them")
    if copies <= 0:
        raise c.card.error("m, the number of parts in parallel, must be above 0")
    if _STORED.get(c.kind) in options and not plain:
        return _by_formula(c, nodes, _stored(c, words, options), options, scale=scale, copies=copies)
    value = _value(c, plain, options, model)
    if (chosen := c.settings.value_of(c.name)) is not None:
        value = chosen
    if isinstance(value, Formula):
        return _by_formula(c, nodes, _with_varying_value(c, words, value), options, scale=scale, copies=copies)
    part = Element(c.name, nodes, value if scale == 1 else value * scale)  # a long number keeps its digits
    if c.kind == "R" and "ac" in options:
        part = replace(part, value=c.scope.number(options.pop("ac")) * scale, options=(("dc", part.value / copies),))
    elements = _with_losses(c, part, options, copies)
    if copies != 1:
        elements = [_in_parallel(element, copies) for element in elements]
        elements[0] = replace(elements[0], options=(*part.options, ("m", copies)))
    if c.kind == "R" and not part.value:  # a wire: ngspice would make it a milliohm
        if dict(part.options).get("dc"):
            raise c.card.error("ac=0 is not supported; give a small resistance, such as ac=1u")
        elements[0] = Element(c.renamed("V"), elements[0].nodes, options=(("wire", 1),))
    return elements


def read_coupling(c: Context, words: list[str]) -> list[Element]:
    """A K for each pair of its coils."""
    coils = [c.sibling(word) for word in words[:-1]]
    if len(coils) < 2 or len(set(coils)) < len(coils):
        raise c.card.error(f"{quoted(c.name)} needs two different coils or more, and the coupling")
    coupling = c.scope.number(re.sub(r"^\w+=", "", words[-1]))
    if abs(coupling) > 1 or len(coils) >= _MOST_COUPLED:
        raise c.card.error(f"a coupling lies between -1 and 1, and joins fewer than {_MOST_COUPLED} coils")
    names = itertools.chain([c.name], (f"{c.name}_{number}" for number in itertools.count(1)))
    return [Element(next(names), (), coupling, pair) for pair in itertools.combinations(coils, 2)]


def read_parasitics(c: Context, options: dict[str, str]) -> Parasitics:
    """LTspice's Rser, Lser, Rpar and Cpar. These are the last options to be read: any other is refused."""
    c.refuse_options({key: "" for key in options if key not in _PARASITICS and not _LABELS.fullmatch(key)})
    if looks_like_mega(options.get("rpar", "")):
        c.notes.append(f"{c.card.place}: Rpar = {options['rpar']} is milliohms in SPICE; for mega write Meg.")
    return Parasitics(**{key: c.scope.number(options[key]) for key in _PARASITICS if key in options})


def _with_named_coefficients(words: list[str]) -> list[str]:
    """`tc=a,b` and `tc=a b` as `tc1=a tc2=b`."""
    named = []
    for index, word in enumerate(words):
        if word.lower().startswith("tc="):
            listed = list(itertools.takewhile(_is_coefficient, words[index + 1 :]))
            values = re.findall(r"\{[^{}]*\}|[^,\s()]+", " ".join([word[3:], *listed]))
            named += [f"tc{power}={value}" for power, value in enumerate(values, 1)]
            return named + words[index + 1 + len(listed) :]
        named.append(word)
    return named


def _is_coefficient(word: str) -> bool:
    bare = word.strip(",()")
    return not bare or bare.startswith("{") or spice_number(bare) is not None


def _take_model(c: Context, plain: list[str], options: dict[str, str]) -> dict[str, float]:
    """The parameters of the part's model, whose name is taken out of the words."""
    for word in plain:
        is_value = len(plain) == 1 and (spice_number(word) is not None or c.scope.has_parameter(word.lower()))
        model = None if is_value else c.model(word)
        if model is None:
            continue
        if model.kind != c.kind.lower():
            raise c.card.error(f"{quoted(word)} is a model of another kind of part; check the name")
        plain.remove(word)
        if c.kind != "L":  # its size on a chip, which counts only where no value is given
            options.pop("l", None)
            options.pop("w", None)
        return dict(model.parameters)
    return {}


def _value(c: Context, plain: list[str], options: dict[str, str], model: dict[str, float]) -> Term:
    written = plain + [options.pop(key) for key in (*_VALUE_KEYS[c.kind], "value") if key in options]
    if not written and "value" in model:
        return model["value"]
    if len(written) != 1:
        raise c.card.error(f"{quoted(c.name)} needs two nodes and one value, such as 4.7k, with no space in it")
    if model.get("value", 1) != 1:  # PSpice multiplies by it, and ngspice ignores it
        raise c.card.error("a model that scales a part is not supported; put the value on the part's own line")
    word = written[0]
    if c.kind == "R" and looks_like_mega(word):
        c.notes.append(f"{c.card.place}: {one_line(c.name)} = {word} is milliohms in SPICE; for mega write Meg.")
    value = c.scope.fold(word)
    if c.kind == "C" and isinstance(value, float) and 0 < value < _NO_CAPACITOR:
        c.notes.append(
            f"Warning: {c.card.place}: {one_line(c.name)} comes to {value:g} F. An F after a number is femto in SPICE; "
            "for farads drop the F."
        )
    elif c.kind == "C" and re.fullmatch(r"[\d.]+F", word):
        c.notes.append(f"{c.card.place}: {one_line(c.name)} = {word} is femtofarads in SPICE; for farads drop the F.")
    return value


def temperature_factor(c: Context, model: dict[str, float], options: dict[str, str]) -> float:
    """The value at the part's temperature over the value as written: 1 + tc1·ΔT + tc2·ΔT², or 1.01^(tce·ΔT)."""
    given = model | {key: c.scope.number(options.pop(key)) for key in _THERMAL if key in options}
    celsius = given.get("temp", c.settings.celsius + given.get("dtemp", 0))
    rise = celsius - given.get("tnom", c.settings.nominal_celsius)
    if given.get("tce"):
        return c.scope.number(f"1.01**({given['tce']!r}*{rise!r})")
    return 1 + given.get("tc1", 0) * rise + given.get("tc2", 0) * rise * rise


def _with_losses(c: Context, part: Element, options: dict[str, str], copies: float) -> list[Element]:
    across_lser = c.scope.number(options.pop("rlshunt", "0"))
    extras = read_parasitics(c, options)
    if c.kind == "L" and c.settings.coil_ohms:  # one resistor for all the copies
        extras = replace(extras, rser=extras.rser + copies * c.settings.coil_ohms)
    elements = with_parasitics(part, extras)
    if across_lser and extras.lser:
        lser = next(element for element in elements[1:] if element.kind == "L")
        elements += with_parasitics(lser, Parasitics(rpar=across_lser))[1:]
    return elements


def _in_parallel(element: Element, copies: float) -> Element:
    return replace(element, value=element.value * copies if element.kind == "C" else element.value / copies)


def _own_signal(c: Context, words: list[str]) -> Formula:
    """The part's voltage, or a coil's current."""
    if c.kind == "L":
        return Formula("i", (c.card.words[0],))
    return Formula("v", tuple(words[:2]))


def _stored(c: Context, words: list[str], options: dict[str, str]) -> Term:
    """The rate of change of a charge or a flux."""
    stored = c.scope.inner({"x": _own_signal(c, words)}).fold(options.pop(_STORED[c.kind]))
    return operation("ddt", stored)


def _with_varying_value(c: Context, words: list[str], value: Formula) -> Term:
    """The current in a resistor or a capacitor, or the voltage across a coil, whose value is a formula."""
    if c.kind == "R":
        return operation("/", _own_signal(c, words), value)
    if c.scope.dialect is Dialect.LTSPICE:
        raise c.card.error(f"in LTspice a part that varies with the signal is given by {_STORED[c.kind].title()}=")
    return operation("*", value, operation("ddt", _own_signal(c, words)))


def _by_formula(
    c: Context, nodes: Pair, term: Term, options: dict[str, str], *, scale: float, copies: float
) -> list[Element]:
    factor = {"R": copies / scale, "C": copies * scale, "L": scale / copies}[c.kind]
    if factor != 1:
        term = operation("*", factor, term)
    output = Output(nodes, is_current=c.kind != "L")
    source, *insides = behavioural(c, output, c.placed(term))
    return [*with_parasitics(source, read_parasitics(c, options), named_for=c.name), *insides]
