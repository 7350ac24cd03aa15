"""Small schematics for the tests to read, and the response of what was read."""

import json
import zlib
from pathlib import Path

import numpy as np
from helpers import saved

# Each pin's number, name, electrical type and unit. They stand in a column, 2.54 mm apart.
TWO = [("1", "~", "passive", 1), ("2", "~", "passive", 1)]
THREE = [*TWO, ("3", "~", "passive", 1)]
SYMBOLS = {
    "Device:Q_NPN_BCE": [("1", "B", "input", 1), ("2", "C", "passive", 1), ("3", "E", "passive", 1)],
    "Amplifier_Operational:TL072": [
        *[("1", "~", "output", 1), ("2", "-", "input", 1), ("3", "+", "input", 1), ("4", "V-", "power_in", 3)],
        *[("5", "+", "input", 2), ("6", "-", "input", 2), ("7", "~", "output", 2), ("8", "V+", "power_in", 3)],
    ],
    "RF_Module:Radio": [
        *[("1", "ANT", "passive", 1), ("2", "GPIO", "bidirectional", 1)],
        *[("3", "VCC", "power_in", 1), ("4", "GND", "power_in", 1)],
    ],
    "Device:R_Pack02": [(str(n), name, "passive", 1) for n, name in enumerate(("R1.1", "R2.1", "R2.2", "R1.2"), 1)],
}


def quote(text):
    return json.dumps(text, ensure_ascii=False)


class KiCad:
    """A sheet. A part's pins get a label each: GND and +5V are power symbols, `g:x` is global, `h:x` hierarchical."""

    def __init__(self, version=20231120):
        self.version = version
        self.library = {}
        self.items = []
        self.column = 0

    def add(self, text):
        self.items.append(text)
        return self

    def define(self, library_id, pins, extra=""):
        """`pins` are a number, a name, a type, a unit, and x and y."""
        name = library_id.partition(":")[2]
        drawn = "".join(
            f'(symbol "{name}_{unit}_1" (pin {kind} line (at {x} {y} 0) (length 1) (name "{pin}") (number "{number}")))'
            for number, pin, kind, unit, x, y in pins
        )
        self.library[library_id] = f'(symbol "{library_id}" {extra} {drawn})'

    def place(self, library_id, reference, value, at, unit=1, extra="", fields=None):
        every = {"Reference": reference, "Value": value, **(fields or {})}
        written = "".join(f"(property {quote(name)} {quote(text)} (at 0 0 0))" for name, text in every.items())
        return self.add(
            f'(symbol (lib_id "{library_id}") (at {at}) (unit {unit}) {extra} (uuid "{reference}") {written})'
        )

    def label(self, net, x, y):
        if net in ("GND", "GNDA", "+5V", "-5V"):
            self.define(f"power:{net}", [("1", net, "power_in", 1, 0, 0)], "(power)")
            return self.place(f"power:{net}", "#PWR", net, f"{x} {y} 0")
        kind = {"g:": "global_label", "h:": "hierarchical_label"}.get(net[:2])
        return self.add(f"({kind or 'label'} {quote(net[2:] if kind else net)} (at {x} {y} 0))")

    def part(self, reference, value, nets, symbol=None, extra="", **fields):
        """`nets` are in the order of the pins' numbers. A field Sim_Device is written as Sim.Device."""
        nets = nets.split() if isinstance(nets, str) else nets
        symbol = symbol or f"Device:{reference[0]}"
        pins = SYMBOLS.get(symbol) or [(str(number), "~", "passive", 1) for number in range(1, len(nets) + 1)]
        self.define(symbol, [(*pin, 0, -2.54 * row) for row, pin in enumerate(pins)])
        fields = {name.replace("Sim_", "Sim."): text for name, text in fields.items()}
        self.column += 10
        for unit in sorted({pin[3] for pin in pins}):
            self.place(symbol, reference, value, f"{self.column} 0 0", unit, extra, fields)
        for row, net in enumerate(nets):
            if net != "-":
                self.label(net, self.column, round(2.54 * row, 2))
        return self

    def parts(self, text):
        """Lines such as `R1 in out 4k7`."""
        for line in text.strip().replace(";", "\n").split("\n"):
            reference, first, second, value = line.split(None, 3)
            self.part(reference, value, [first, second])
        return self

    def source(self, reference="V1", nets="in GND", kind="SIN", parameters="dc=0 ampl=1 f=1k ac=1"):
        fields = {"Sim_Device": "V", "Sim_Type": kind, "Sim_Params": parameters, "Sim_Pins": "1=+ 2=-"}
        return self.part(reference, f"V{kind}", nets, f"Simulation_SPICE:V{kind}", **fields)

    def sheet(self, name, file, **pins):
        self.column += 10
        drawn = ""
        for row, (pin, net) in enumerate(pins.items()):
            drawn += f"(pin {quote(pin)} input (at {self.column} {row} 0))"
            self.label(net, self.column, row)
        return self.add(
            f'(sheet (uuid "{name}") (property "Sheetname" "{name}") (property "Sheetfile" "{file}") {drawn})'
        )

    def text(self, text):
        return self.add(f"(text {quote(text)} (at 0 0 0))")

    def __str__(self):
        head = f'(kicad_sch (version {self.version}) (uuid "top")\n(lib_symbols {" ".join(self.library.values())})'
        return "\n".join([head, *self.items, ")"])

    def save(self, name="board.kicad_sch"):
        return saved(name, str(self))


def asc(body, name="filter.asc", encoding="cp1252"):
    return saved(Path(name), f"Version 4\r\nSHEET 1 880 680\r\n{body}\r\n", encoding)


def symbol(name, reference, pins, nets, **attributes):
    """An unturned LTspice symbol at a place of its own, with a flag on each of the pins, which are from its origin."""
    x = zlib.crc32(reference.encode()) % 100_000 * 256
    lines = [f"FLAG {x + dx} {dy} {net}" for (dx, dy), net in zip(pins, nets.split(), strict=True)]
    lines += [f"SYMBOL {name} {x} 0 R0", f"SYMATTR InstName {reference}"]
    return "\n".join([*lines, *(f"SYMATTR {key} {text}" for key, text in attributes.items()), ""])


def table(netlist):
    """Each element's nodes and value, by its name. The slash before a local KiCad label is left off."""
    return {e.name: (*(node.removeprefix("/") for node in e.nodes), e.value) for e in netlist.circuit.elements}


def response(netlist, hertz, output="out", driven=None):
    """The output's voltage, by nodal analysis that shares nothing with ours. `driven` gets a source of 1 V."""
    elements = [(e.kind, e.name, e.nodes, e.value) for e in netlist.circuit.elements]
    elements += [("V", "driver", (driven, "0"), 1.0)] if driven else []
    rows = ["0", *netlist.circuit.nodes, *(name for kind, name, *_ in elements if kind in "VE")]
    matrix = np.zeros((len(rows), len(rows)), complex)
    right = np.zeros(len(rows), complex)
    s = 2j * np.pi * hertz
    for kind, name, nodes, value in elements:
        ends = [np.eye(len(rows))[rows.index(node)] for node in nodes]
        across = ends[0] - ends[1]
        if kind in "RLC":
            matrix += np.outer(across, across) * {"R": 1, "L": 1 / s, "C": s * value**2}[kind] / value
        elif kind == "G":
            matrix += np.outer(across, ends[2] - ends[3]) * value
        else:
            row = rows.index(name)
            matrix[:, row] += across
            matrix[row] += across - (value * (ends[2] - ends[3]) if kind == "E" else 0)
            right[row] = value if kind == "V" else 0
    return np.linalg.solve(matrix[1:, 1:], right[1:])[rows.index(output) - 1]
