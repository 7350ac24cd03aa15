""".model cards."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from ...base.text import quoted
from ..circuit import Model
from .cards import Card, split_words
from .context import split_options
from .expression import ExpressionError, Scope

SIMULATED = ("d", "npn", "pnp", "njf", "pjf", "nmos", "pmos", "vdmos", "nmf", "pmf", "ltra")  # by ngspice itself
_PASSIVES = ("r", "c", "l")
_SWITCHES = ("sw", "vswitch", "csw", "iswitch")
_SPELLINGS = {"res": "r", "cap": "c", "ind": "l", "lpnp": "pnp"}
# PSpice's names for a model's temperatures, and other spellings of a part's coefficients.
_RENAMED = {"t_abs": "temp", "t_rel_global": "dtemp", "t_measured": "tnom", "tc1r": "tc1", "tc2r": "tc2"}
_LABELS = ("mfg", "type", "vpk", "iave", "ipk", "irms", "diss", "vceo", "icrating", "pn")
_FLAGS = ("pchan", "nchan", "nocontrol", "steplimit", "nosteplimit", "lininterp", "quadinterp", "mixedinterp")
_MORE_FLAGS = ("truncnr", "truncdontcut", "noiseless")  # these act on a transient or on noise, and are dropped
_TOLERANCE = re.compile(r"\b(dev|lot)(/\w+)*+[\s=]++[\d.]\S*")
_IDEAL_DIODE = {"ron", "roff", "vfwd", "vrev", "rrev", "ilimit", "revilimit", "epsilon", "revepsilon"}
_OF_A_PASSIVE = ("tc1", "tc2", "tce", "tnom", "temp", "dtemp")
# Noise, ratings, and the geometry that gives a value only to a part without one, which is refused.
_BESIDE_THE_VALUE = re.compile(
    r"[kaelw]f|bv_max|rsh|narrow|short|dw|dlr|def[wl]|[wl]|cj(sw)?|cox|capsw|del|di|thick|csect|dia|length|nt|mu"
)
_DEEPEST_AKO = 10


@dataclass(frozen=True)
class _Written:
    kind: str
    flags: list[str]
    options: dict[str, str]


def model_name(card: Card) -> str:
    """The name that a .model card defines."""
    if len(card.words) < 2:
        raise card.error(".model needs a name and a kind")
    return card.words[1].lower()


def read_model(card: Card, name: str, scope: Scope, find: Callable[[str], Card | None]) -> Model:
    """The model of a card. `find` gives the card of another model, on which this one may be based."""
    written = _written(card, find, depth=0)
    options = {_RENAMED.get(key, key): value for key, value in written.options.items() if key not in _LABELS}
    version = options.pop("version", "")
    flags = written.flags + ([f"version={version}"] if re.fullmatch(r"\d(\.\d\d?){0,2}", version) else [])
    try:
        numbers = {key: scope.number(value) for key, value in options.items()}
    except ExpressionError as error:
        raise card.error(str(error)) from None
    if written.kind == "d" and numbers.keys() & _IDEAL_DIODE:
        raise card.error("LTspice's idealised diode (Ron, Roff, Vfwd) is not supported; give IS, N and RS instead")
    if written.kind in _PASSIVES:
        numbers = _of_a_passive(card, written.kind, numbers)
    elif written.kind in _SWITCHES:
        numbers = _of_a_switch(card, written.kind, numbers)
    elif "t_rel_local" in numbers:
        raise card.error("T_REL_LOCAL is not supported; give T_ABS instead")
    return Model(name, written.kind, tuple(numbers.items()), tuple(flags))


def _of_a_passive(card: Card, kind: str, numbers: dict[str, float]) -> dict[str, float]:
    """Its coefficients and temperatures, and its `value` if it has one."""
    kept = {}
    for key, number in numbers.items():
        if _SPELLINGS.get(key, key) == kind:
            kept["value"] = number
        elif key in _OF_A_PASSIVE:
            kept[key] = number
        elif number and not _BESIDE_THE_VALUE.fullmatch(key):
            raise card.error(f"{quoted(key)} is not supported in this model; give the part its value by a formula")
    return kept


def _of_a_switch(card: Card, kind: str, numbers: dict[str, float]) -> dict[str, float]:
    """`ron` and `roff`, with the controls at which it is fully `on` and `off`, or else `threshold` and `hysteresis`."""
    unit = "v" if kind in ("sw", "vswitch") else "i"
    known = {"ron", "roff", "td", f"{unit}on", f"{unit}off", f"{unit}t", f"{unit}h"}
    for key, number in numbers.items():
        if number and key not in known:
            raise card.error(f"{quoted(key)} is not supported on a switch; model it with parts of its own")
    is_pspice = kind.endswith("switch")
    ohms = {"ron": numbers.get("ron", 1.0), "roff": numbers.get("roff", 1e6 if is_pspice else 1e12)}
    has_threshold = numbers.keys() & {f"{unit}t", f"{unit}h"}
    if numbers.keys() & {f"{unit}on", f"{unit}off"} or (is_pspice and not has_threshold):
        fully_on = 1.0 if unit == "v" else 1e-3
        return ohms | {"on": numbers.get(f"{unit}on", fully_on), "off": numbers.get(f"{unit}off", 0.0)}
    return ohms | {"threshold": numbers.get(f"{unit}t", 0.0), "hysteresis": numbers.get(f"{unit}h", 0.0)}


def _written(card: Card, find: Callable[[str], Card | None], depth: int) -> _Written:
    match = re.match(r"\S++\s++\S++\s++(?:ako:\s*+(\S++)\s*+)?([a-z]*)(?![\w=])(.*)", card.text.lower())
    parent_name, kind, body = match.groups("") if match else ("", "", "")
    inherited = _Written(_SPELLINGS.get(kind, kind), [], {})
    if parent_name:
        parent = find(parent_name)
        if parent is None or depth > _DEEPEST_AKO:
            raise card.error(f"AKO names {quoted(parent_name)}, which is no model of its own here; add its .model line")
        inherited = _written(parent, find, depth + 1)
    if inherited.kind not in (*SIMULATED, *_PASSIVES, *_SWITCHES):
        raise card.error(f"this kind of model is not supported; use one of {', '.join(SIMULATED).upper()}, SW")
    loose, given = split_options(_parameter_words(body))
    words = [word for word in loose if word not in (*_FLAGS, *_MORE_FLAGS)]
    given |= dict(zip(words[::2], words[1::2], strict=False))  # SPICE 2 needs no equals sign
    unreadable = [key for key in given if not re.fullmatch(r"[a-z][a-z0-9_]*", key)]
    unpaired = words[-1:] if len(words) % 2 else []
    for word in (*unreadable, *unpaired):
        raise card.error(f"cannot read {quoted(word)} in this model; write each parameter as name=value")
    flags = [word for word in loose if word in _FLAGS]
    return _Written(inherited.kind, inherited.flags + flags, inherited.options | given)


def _parameter_words(body: str) -> list[str]:
    """The words, less the brackets around them and the commas between them. Those of an expression stay."""
    kept = []
    depth = 0
    for piece in re.findall(r"""\{(?:[^{}]|\{[^{}]*+\})*+\}|'[^']*+'|"[^"]*+"|.""", body.strip().removeprefix("(")):
        if piece == "(":
            depth += 1
        is_separator = depth == 0 and piece in (",", ")")
        kept.append(" " if is_separator else piece)
        if piece == ")":
            depth = max(depth - 1, 0)
    return split_words(_TOLERANCE.sub(" ", "".join(kept)))
