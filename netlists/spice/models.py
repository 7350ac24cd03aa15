""".model cards, and the op-amps that LTspice keeps in libraries of its own."""

import re

from ...base.text import quoted
from ..circuit import Model
from .cards import Card
from .deck import Block
from .elements import split_options
from .expression import ExpressionError, Scope

_KINDS = ("d", "npn", "pnp", "njf", "pjf", "nmos", "pmos", "vdmos", "nmf", "pmf", "sw", "vswitch", "r", "c", "l")
_SPELLINGS = {"res": "r", "cap": "c", "ind": "l", "lpnp": "pnp"}
_LABELS = ("mfg", "type", "vpk", "iave", "ipk", "diss", "vceo", "icrating", "version", "dev", "lot")
_FLAGS = ("pchan", "nchan")

# Both have one pole. `opamp` has its inverting input first and 1 Ω out; the universal ones ignore their supplies.
BUILT_IN = """
.subckt opamp minus plus output Aol=100k GBW=10Meg
G1 0 output plus minus {Aol}
R1 output 0 1
C1 output 0 {Aol/(2*pi*GBW)}
.ends
""" + "".join(
    f""".subckt {name} plus minus high low output Avol=1Meg GBW=10Meg Rin=500Meg
X1 minus plus output opamp Aol={{Avol}} GBW={{GBW}}
R1 plus minus {{Rin}}
.ends
"""
    for name in ("level1", "level2", "level.1", "level.2")
)


def read_model(card: Card, name: str, scope: Scope, block: Block) -> Model:
    """The model of a card that stands in `block`."""
    kind, flags, options = _written(card, block, 0)
    try:
        numbers = {key: scope.number(value) for key, value in options.items() if key not in _LABELS}
    except ExpressionError as error:
        raise card.error(str(error)) from None
    if kind in ("r", "c", "l") and numbers.get(kind, 1) != 1:
        raise card.error("a model that scales a part is not supported; put the value on the part's own line")
    if kind == "d" and numbers.keys() & {"ron", "roff", "vfwd"}:
        raise card.error("LTspice's idealised diode (Ron, Roff, Vfwd) is not supported; give IS, N and RS instead")
    if kind == "vswitch":  # PSpice's smooth switch, as one that changes over half-way
        on, off = numbers.get("von", 1), numbers.get("voff", 0)
        ron, roff = (numbers.get("ron", 1), numbers.get("roff", 1e6))[:: 1 if on > off else -1]
        kind, numbers = "sw", {"vt": (on + off) / 2, "ron": ron, "roff": roff}
    return Model(name, kind, tuple(numbers.items()), tuple(flags))


def _written(card: Card, block: Block, depth: int) -> tuple[str, list[str], dict[str, str]]:
    match = re.match(r"\S+\s+\S+\s+(?:ako:\s*(\S+)\s*)?([a-z]*)(?![\w=])(.*)", card.text.lower())
    kind = _SPELLINGS.get(match[2], match[2]) if match else ""
    flags: list[str] = []
    options: dict[str, str] = {}
    if match and match[1]:
        parent = next((b.models[match[1]] for b in block.enclosing() if match[1] in b.models), None)
        if parent is None or depth > 10:
            raise card.error(f"AKO names {quoted(match[1])}, which is no model of its own here; add its .model line")
        kind, flags, options = _written(parent, block, depth + 1)
    if not match or kind not in _KINDS:
        raise card.error(f"this kind of model is not supported; use one of {', '.join(_KINDS[:-3]).upper()}")
    body = match[3].strip().removeprefix("(").removesuffix(")").replace(",", " ")
    loose, given = split_options(Card(body, card.file, card.line).words)
    words = [word for word in loose if word not in _FLAGS]
    given |= dict(zip(words[::2], words[1::2], strict=False))  # SPICE 2 needs no equals sign
    for key in (*given, *words[len(words) // 2 * 2 :]):
        if not re.fullmatch(r"[a-z][a-z0-9_]*", key) or key not in given:
            raise card.error(f"cannot read {quoted(key)} in this model; write each parameter as name=value")
    return kind, flags + [word for word in loose if word in _FLAGS], options | given
