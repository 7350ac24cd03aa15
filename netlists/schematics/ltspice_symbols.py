"""LTspice's symbols: where the stock ones have their pins, how a symbol is turned, and .asy files."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ...base.errors import InputError
from ...base.limits import MAX_NETLIST_BYTES
from ...base.text import read_text
from .connections import Point

ORIENTATIONS = ("R0", "R90", "R180", "R270", "M0", "M90", "M180", "M270")
JUMPER = "jumper"  # in place of a prefix: this symbol is a wire with a name


@dataclass(frozen=True)
class Symbol:
    """Its pins in netlist order, from its origin, and the attributes that a placed one has unless it says otherwise.

    Attributes are keyed in lower case. Only a symbol from a file has `pin_names`, and a `file`.
    """

    pins: tuple[Point, ...]
    attributes: Mapping[str, str] = field(default_factory=dict)
    pin_names: tuple[str, ...] = ()
    file: Path | None = None


def turned(offset: Point, orientation: str) -> Point:
    """Where a point of a symbol lies from its origin once placed. y runs down; M mirrors x after the turn."""
    x, y = offset
    for _ in range(int(orientation[1:]) // 90):
        x, y = -y, x
    return (-x, y) if orientation.startswith("M") else (x, y)


def pin_points(symbol: Symbol, origin: Point, orientation: str) -> list[Point]:
    """Where a placed symbol's pins lie on the sheet, in netlist order."""
    offsets = (turned(pin, orientation) for pin in symbol.pins)
    return [(origin[0] + x, origin[1] + y) for x, y in offsets]


def _stock(names: str, prefix: str, pins: tuple[Point, ...], **attributes: str) -> dict[str, Symbol]:
    return dict.fromkeys(names.split(), Symbol(pins, {"prefix": prefix, **attributes}))


_LONG = ((16, 16), (16, 96))
_SHORT = ((16, 0), (16, 64))
_VOLTAGE = ((0, 16), (0, 96))
_CURRENT = ((0, 0), (0, 80))
_CONTROL = ((-48, 32), (-48, 80))
_BIPOLAR = ((64, 0), (0, 48), (64, 96))
_JFET = ((48, 0), (0, 64), (48, 96))
_MOSFET = ((48, 0), (0, 80), (48, 96))
_LINE = ((-48, -16), (-48, 16), (48, -16), (48, 16))
_UNIVERSAL = ((-32, 16), (-32, -16), (0, -32), (0, 32), (32, 0))  # in+, in−, V+, V−, out
_UNIVERSAL_GAIN = "Avol=1Meg GBW=10Meg"

# By file name in lower case, without the folder (Misc or Opamps).
STOCK: dict[str, Symbol] = {
    **_stock("res europeanresistor", "R", _LONG, value="R"),
    **_stock("res2", "R", _SHORT, value="R"),
    **_stock("cap polcap xtal europeancap europeanpolcap", "C", _SHORT, value="C"),
    **_stock("ind ind2", "L", _LONG, value="L"),
    **_stock("ferritebead ferritebead2", "L", ((0, -32), (0, 32))),
    **_stock("jumper", JUMPER, ((-32, 64), (32, 64))),
    **_stock("voltage signal battery", "V", _VOLTAGE),
    **_stock("cell", "V", ((0, 0), (0, 64))),
    **_stock("current load2", "I", _CURRENT),
    **_stock("load", "I", _SHORT),
    **_stock("e", "E", _VOLTAGE + _CONTROL, value="E"),
    **_stock("e2", "E", _VOLTAGE + _CONTROL[::-1], value="E"),
    **_stock("g", "G", _VOLTAGE[::-1] + _CONTROL, value="G"),
    **_stock("g2", "G", _VOLTAGE[::-1] + _CONTROL[::-1], value="G"),
    **_stock("epoly", "E", _VOLTAGE),
    **_stock("gpoly", "G", _VOLTAGE[::-1]),
    **_stock("f", "F", _CURRENT),
    **_stock("h", "H", _VOLTAGE),
    **_stock("bv", "B", _VOLTAGE),
    **_stock("bi", "B", _CURRENT),
    **_stock("bi2", "B", _CURRENT[::-1]),
    **_stock("sw", "S", _VOLTAGE + _CONTROL[::-1], value="SW"),
    **_stock("tline", "T", _LINE, value="Td=50n Z0=50"),
    **_stock("ltline", "O", _LINE, value="LTRA"),
    **_stock("diode zener schottky varactor led tvsdiode", "D", _SHORT, value="D"),
    **_stock("npn npn2 npn3", "Q", _BIPOLAR, value="NPN"),
    **_stock("pnp pnp2", "Q", _BIPOLAR, value="PNP"),
    **_stock("npn4", "Q", (*_BIPOLAR, (64, 48)), value="NPN"),
    **_stock("pnp4", "Q", (*_BIPOLAR, (64, 48)), value="PNP"),
    **_stock("njf", "J", _JFET, value="NJF"),
    **_stock("pjf", "J", _JFET, value="PJF"),
    **_stock("nmos", "M", _MOSFET, value="NMOS"),
    **_stock("pmos", "M", _MOSFET, value="PMOS"),
    **_stock("nmos4", "M", (*_MOSFET, (48, 48)), value="NMOS"),
    **_stock("pmos4", "M", (*_MOSFET, (48, 48)), value="PMOS"),
    **_stock("mesfet", "Z", _MOSFET, value="NMF"),
    **_stock("triode", "X", ((0, -48), (-48, 0), (-32, 48)), value="Triode"),
    **_stock("tetrode", "X", ((0, -48), (48, 0), (-48, 16), (-32, 64)), value="Tetrode"),
    **_stock("pentode", "X", ((-32, 64), (-48, 16), (48, 0), (-48, -16), (0, -64)), value="Pentode"),
    **_stock(
        "opamp", "X", ((-32, 48), (-32, 80), (32, 64)), value="opamp", spiceline="Aol=100K", spiceline2="GBW=10Meg"
    ),
    **_stock("opamp2", "X", ((-32, 80), (-32, 48), (0, 32), (0, 96), (32, 64)), value="opamp2"),
    **_stock("universalopamp universalopamp1", "X", _UNIVERSAL, spicemodel="level1", value2=_UNIVERSAL_GAIN),
    **_stock("universalopamp2", "X", _UNIVERSAL, spicemodel="level2", value2=_UNIVERSAL_GAIN),
}


def stock_symbol(name: str) -> Symbol | None:
    """The stock symbol that a schematic names, as in `Opamps\\\\opamp`."""
    *folders, own = re.split(r"[\\/]+", name.lower())
    return STOCK.get(own) if folders in ([], ["misc"], ["opamps"]) else None


@dataclass
class _Pin:
    at: Point
    order: int
    name: str = ""


def read_symbol(file: Path) -> Symbol:
    """The symbol in an .asy file."""
    pins: list[_Pin] = []
    attributes: dict[str, str] = {}
    for number, line in enumerate(read_text(file, MAX_NETLIST_BYTES).split("\n"), 1):
        head, key, rest = [*line.split(None, 2), "", "", ""][:3]
        head = head.upper()
        try:
            if head == "SYMATTR":
                attributes[key.lower()] = rest.strip()
            elif head == "PIN":
                pins.append(_Pin((int(key), int(rest.split()[0])), order=len(pins) + 1))
            elif head == "PINATTR" and key.lower() == "spiceorder":
                pins[-1].order = int(rest)
            elif head == "PINATTR" and key.lower() == "pinname":
                pins[-1].name = rest.strip()
        except (ValueError, IndexError):
            raise InputError(f"{file}:{number}: cannot read this pin; save the symbol again in LTspice") from None
    pins.sort(key=lambda pin: pin.order)
    return Symbol(tuple(pin.at for pin in pins), attributes, tuple(pin.name for pin in pins), file)
