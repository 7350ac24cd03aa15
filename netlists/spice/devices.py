"""The cards of semiconductors, switches and transmission lines."""

import math
import re

from ...base.text import quoted
from ..circuit import Element, Formula, Model
from .behavioural import Output, behavioural, voltage
from .context import Context, split_options, ungrouped
from .dialect import Dialect
from .functions import choice, clamped, operation
from .numbers import spice_number
from .syntax import Term

_PINS = {"D": (2, 2), "Q": (3, 5), "J": (3, 3), "Z": (3, 3), "M": (3, 7), "O": (4, 4)}  # the least and the most
_MODEL_KINDS = {
    "D": ("d",),
    "Q": ("npn", "pnp"),
    "J": ("njf", "pjf"),
    "Z": ("nmf", "pmf"),
    "M": ("nmos", "pmos", "vdmos"),
    "O": ("ltra",),
    "S": ("sw", "vswitch"),
    "W": ("csw", "iswitch"),
}
_PASSED_ON = re.compile(
    r"area[bc]?|m|[lw]|[ap][ds]|nr[ds]|d?temp|pj|[lw][mp]|nf|s[abd]|sc[abc]?|delvto|mulu0|(geo|rgeo|rgate|rbody)mod"
)
_OF_A_TRANSIENT = re.compile(r"ic(v[bcdgs][es])?|[vi][12]|rel|abs")
_FLAGS = ("off", "on", "noiseless")


def read_device(c: Context, words: list[str]) -> list[Element]:
    """A semiconductor or a lossy line, which ngspice simulates by its model."""
    plain, options = split_options(_without_initial_conditions(words))
    least, most = _PINS[c.kind]
    model, position = _model_among(c, plain, range(least, most + 1))
    for word in plain[position + 1 :]:
        is_area = "area" not in options and (spice_number(word) is not None or word[0] in "{'")
        if is_area:
            options["area"] = word
        elif word.lower() not in _FLAGS:
            c.refuse_options({word: ""})
    pins = 3 if model.kind == "vdmos" else position  # LTspice repeats the source, and ngspice may add two for heat
    substrate_unbracketed = [word.strip("[]") if word.startswith("[") else word for word in plain]
    numbers = _numbers(c, options, _PASSED_ON)
    return [Element(c.name, c.nodes(substrate_unbracketed, pins), refs=(model.name,), options=numbers)]


def read_line(c: Context, words: list[str]) -> list[Element]:
    """A lossless line."""
    plain, options = split_options(_without_initial_conditions(words))
    nodes = c.nodes(plain, 4)
    c.refuse_options(dict.fromkeys(plain[4:], ""))
    options = {"z0" if key == "zo" else key: value for key, value in options.items()}
    if "z0" not in options or not options.keys() & {"td", "f"}:
        raise c.card.error(f"{quoted(c.name)} needs Z0, and TD or F")
    return [Element(c.name, nodes, options=_numbers(c, options, re.compile("z0|td|f|nl")))]


def read_switch(c: Context, words: list[str]) -> list[Element]:
    """An S or a W, as a resistance that its control sets: ngspice 39's own is off in every AC analysis."""
    plain, options = split_options(ungrouped(words))
    count = 4 if c.kind == "S" else 3
    model, _ = _model_among(c, plain, range(count, count + 1))
    flags = [word.lower() for word in plain[count + 1 :]]
    c.refuse_options(options | {word: "" for word in flags if word not in _FLAGS})
    nodes = c.pair(plain)
    control = c.placed(Formula("v" if c.kind == "S" else "i", tuple(plain[2:count])))
    ohms = _switch_ohms(c, control, dict(model.parameters), starts_closed="on" in flags)
    return behavioural(c, Output(nodes, is_current=True), operation("/", voltage(*nodes), ohms))


def _without_initial_conditions(words: list[str]) -> list[str]:
    """The words less `IC=1, 2`, whose list may hold spaces."""
    kept = []
    in_list = False
    for word in words:
        if not in_list and not word.lower().startswith("ic="):
            kept.append(word)
        else:
            in_list = word.endswith(",")
    return kept


def _model_among(c: Context, words: list[str], positions: range) -> tuple[Model, int]:
    for position, word in enumerate(words):
        model = c.model(word) if position in positions else None
        if model and model.kind not in _MODEL_KINDS[c.kind]:
            raise c.card.error(f"{quoted(word)} is a model of another kind of part; check the name")
        if model:
            return model, position
    raise c.card.error(f"{quoted(c.name)} names no known model; add its .model line, or .include the file with it")


def _numbers(c: Context, options: dict[str, str], known: re.Pattern[str]) -> tuple[tuple[str, float], ...]:
    c.refuse_options({key: "" for key in options if not known.fullmatch(key) and not _OF_A_TRANSIENT.fullmatch(key)})
    return tuple((key, c.scope.number(value)) for key, value in options.items() if known.fullmatch(key))


def _switch_ohms(c: Context, control: Term, model: dict[str, float], *, starts_closed: bool) -> Term:
    closed = model["ron"]
    opened = model["roff"]
    if min(closed, opened) <= 0:
        raise c.card.error("a switch's RON and ROFF must be above 0")
    if "on" in model:
        return _gradual(control, model["off"], model["on"], opened, closed)
    threshold = model["threshold"]
    hysteresis = model["hysteresis"]
    if hysteresis < 0 and c.scope.dialect is Dialect.LTSPICE:
        return _gradual(control, threshold + hysteresis, threshold - hysteresis, opened, closed)
    edge = threshold - abs(hysteresis) if starts_closed else threshold + abs(hysteresis)
    return choice(operation(">", control, edge), closed, opened)


def _gradual(control: Term, off: float, on: float, opened: float, closed: float) -> Term:
    """PSpice's switch: the logarithm of the resistance follows 3x² − 2x³ as the control goes from off to on."""
    if on == off:
        return choice(operation(">", control, on), closed, opened)
    x = clamped(operation("/", operation("-", control, off), on - off), 0.0, 1.0)
    share = operation("*", operation("*", x, x), operation("-", 3.0, operation("*", 2.0, x)))
    return operation("*", opened, operation("exp", operation("*", math.log(closed) - math.log(opened), share)))
