"""The cards of controlled sources, E, F, G, H and B, in all their forms."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

from ...base.text import quoted
from ..circuit import Element, Formula
from ..parasitics import with_parasitics
from .behavioural import Output, behavioural, voltage
from .cards import split_words
from .context import Context, listed_words, ungrouped
from .dialect import Dialect
from .functions import IN_NGSPICE_B_SOURCE, operation, table
from .laplace import laplace
from .passives import read_parasitics, temperature_factor
from .spectrum import frequency_table
from .syntax import Term

_OF_A_TRANSIENT = ("ic", "tripdv", "tripdt", "window", "nfft", "mtol")
_KEYS = (*_OF_A_TRANSIENT, "laplace", "m", "rpar", "cpar", "rser", "tc1", "tc2", "temp", "dtemp")
_OPTION = re.compile(rf"(?i)(?:^|\s)({'|'.join(_KEYS)})=(?!=)")
_BRACED = r"\{(?:[^{}]|\{[^{}]*+\})*+\}"
# PSpice's forms put the control where the controlling nodes would be, and then what is done to it.
_PSPICE_FORM = re.compile(rf"(?i)(table|laplace|freq|chebyshev)\s*+({_BRACED}|[vi]\([^()]*+\))\s*+=?(.*)")
_MOST_POLY_WORDS = 200


def read_controlled(c: Context, words: list[str]) -> list[Element]:
    """An E, F, G or H."""
    words = ungrouped(words[:2]) + words[2:]
    output = Output(c.pair(words), is_current=c.kind in "GF")
    text = " ".join(words[2:])
    if form := _PSPICE_FORM.match(text):
        rest, options = _split_options(form[3])
        control = c.placed(c.scope.fold(form[2]))
        return _with_options(c, _pspice_form(c, output, form[1].lower(), control, rest), options)
    text, options = _split_options(text)
    if written := re.match(r"(?i)(?:value|vol|cur)\s*+(?:=|(?=[{('])|(?<= )(?=\S++$))(.*)", text):
        return _by_term(c, output, c.placed(c.scope.fold(written[1])), options)
    if re.match(r"(?i)poly\s*\(", text):
        return _by_term(c, output, c.placed(_polynomial(c, ungrouped(split_words(text))[1:])), options)
    return _by_gain(c, output, ungrouped(split_words(text)), options)


def read_b_source(c: Context, words: list[str]) -> list[Element]:
    """A B, given as a voltage, a current or a resistance."""
    nodes = c.pair(words)
    text, options = _split_options(re.sub(r"(?i) nojacob\b", "", " ".join(words[2:])))
    written = re.match(r"(?i)([vir])=(.*)", text)
    if not written:
        raise c.card.error(f"{quoted(c.name)} needs V= or I= and an expression")
    scope = c.scope
    if scope.dialect is Dialect.NGSPICE:
        scope = scope.inner({}, {name: f for name, f in IN_NGSPICE_B_SOURCE.items() if not scope.has_function(name)})
    quantity = written[1].lower()
    term = c.placed(scope.fold(written[2]))
    if quantity == "r":
        term = operation("/", voltage(*nodes), term)
    factor = temperature_factor(c, {}, options)
    if factor != 1:
        term = operation("*", factor, term)
    return _by_term(c, Output(nodes, is_current=quantity != "v"), term, options)


def _split_options(text: str) -> tuple[str, dict[str, str]]:
    """What comes before the first option, and the options. An expression may hold spaces, even without braces."""
    before, *pieces = _OPTION.split(text)
    options = {key.lower(): value.strip() for key, value in zip(pieces[::2], pieces[1::2], strict=True)}
    return before.strip(), {key: value for key, value in options.items() if key not in _OF_A_TRANSIENT}


def _with_options(c: Context, elements: list[Element], options: dict[str, str]) -> list[Element]:
    source, *insides = elements
    return [*with_parasitics(source, read_parasitics(c, options), named_for=c.name), *insides]


def _by_term(c: Context, output: Output, term: Term, options: dict[str, str]) -> list[Element]:
    copies = c.scope.number(options.pop("m", "1"))
    if output.is_current and copies != 1:
        term = operation("*", copies, term)
    if "laplace" in options:
        return _with_options(c, laplace(c, output, term, options.pop("laplace")), options)
    return _with_options(c, behavioural(c, output, term), options)


def _pspice_form(c: Context, output: Output, form: str, control: Term, rest: str) -> list[Element]:
    if form == "table":
        return behavioural(c, output, table(control, [c.scope.number(word) for word in listed_words(rest)]))
    if form == "laplace":
        return laplace(c, output, control, rest)
    if form == "freq":
        return frequency_table(c, output, control, listed_words(rest))
    raise c.card.error("CHEBYSHEV sources are not supported; give the transfer function with LAPLACE")


def _by_gain(c: Context, output: Output, words: list[str], options: dict[str, str]) -> list[Element]:
    """The form that names the controlling nodes or source, and then gives a gain, or one of LTspice's options."""
    count = 2 if c.kind in "EG" else 1
    rest = " ".join(words[count:])
    if len(words) < count or not (rest or "laplace" in options):
        raise c.card.error(f"{quoted(c.name)} needs its two nodes, what controls it, and a gain")
    controls = c.nodes(words, 2) if c.kind in "EG" else (c.sibling(words[0]),)
    control = Formula("v" if c.kind in "EG" else "i", controls)
    if listed := re.match(r"(?i)(?:table|tbl)\b[\s=]*+(.*)", rest):
        return _by_term(c, output, table(control, [c.scope.number(word) for word in listed_words(listed[1])]), options)
    if listed := re.match(r"(?i)freq\b[\s=]*+(.*)", rest):
        return _with_options(c, frequency_table(c, output, control, listed_words(listed[1])), options)
    if listed := re.match(r"(?i)laplace\b(.*)", rest):
        options["laplace"] = listed[1]
        rest = ""
    elif len(words) > count + 1:
        raise c.card.error(f"{quoted(c.name)} needs its two nodes, what controls it, and a gain")
    if not rest:
        return _by_term(c, output, control, options)
    gain = c.scope.fold(re.sub(r"^\w+=", "", rest))
    if isinstance(gain, Formula) or options:
        return _by_term(c, output, operation("*", c.placed(gain), control), options)
    source = Element(c.name, output.nodes, gain)
    return [replace(source, nodes=output.nodes + controls) if c.kind in "EG" else replace(source, refs=controls)]


def _polynomial(c: Context, words: list[str]) -> Term:
    """SPICE 2's POLY(n), which libngspice alone cannot run: its terms come in order of degree."""
    width = 2 if c.kind in "EG" else 1
    count = int(c.scope.number(words[0])) if words else 0
    if not 0 < count * width < len(words) - 1 < _MOST_POLY_WORDS:
        raise c.card.error("POLY needs its dimension, what controls it, and its coefficients")
    first_coefficient = 1 + count * width
    head = "v" if c.kind in "EG" else "i"
    inputs = [Formula(head, tuple(words[start : start + width])) for start in range(1, first_coefficient, width)]
    coefficients = [c.scope.number(word) for word in words[first_coefficient:]]
    if len(coefficients) == count == 1:  # SPICE 2 takes a lone coefficient for the gain
        coefficients.insert(0, 0.0)

    def products() -> Iterator[tuple[Term, ...]]:
        for degree in itertools.count():
            yield from itertools.combinations_with_replacement(inputs, degree)

    terms = [
        reduce(lambda product, factor: operation("*", product, factor), (coefficient, *factors))
        for coefficient, factors in zip(coefficients, products(), strict=False)
        if coefficient
    ]
    total = Formula("+", (0.0, *terms))
    c.scope.check_size(total)
    return total
