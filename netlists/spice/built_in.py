"""The op-amps that LTspice and KiCad keep in libraries of their own. Each has one pole, and ignores its supplies."""

from functools import cache
from pathlib import Path

from .cards import CardReader
from .deck import Block, sort_cards

# LTspice's `opamp` has its inverting input first, and 1 Ω out.
_OPAMP = """
.subckt opamp minus plus output Aol=100k GBW=10Meg
G1 0 output plus minus {Aol}
R1 output 0 1
C1 output 0 {Aol/(2*pi*GBW)}
.ends
"""
_UNIVERSAL = """
.subckt NAME plus minus high low output Avol=1Meg GBW=10Meg Rin=500Meg
X1 minus plus output opamp Aol={Avol} GBW={GBW}
R1 plus minus {Rin}
.ends
"""
# KiCad's takes 6.28 for 2π.
_KICAD = """
.subckt kicad_builtin_opamp plus minus high low output POLE=20 GAIN=20k VOFF=10m ROUT=10
V1 plus offset {VOFF}
G1 0 inner offset minus {GAIN}
R1 inner 0 1
C1 inner 0 {1/(6.28*POLE)}
E1 driver 0 inner 0 1
R2 driver output {ROUT}
.ends
"""


def built_in(name: str) -> list[Block]:
    """The subcircuit of this name, if there is one."""
    return _library().subcircuits.get(name, [])


@cache
def _library() -> Block:
    universal = [_UNIVERSAL.replace("NAME", name) for name in ("level1", "level2", "level.1", "level.2")]
    return sort_cards(CardReader().read("".join([_OPAMP, *universal, _KICAD]), Path("built-in")))
