"""An LTspice schematic as a netlist, with the symbols and the blocks that lie beside it."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from ...base.errors import InputError
from ...base.limits import MAX_ELEMENTS, MAX_NESTING, MAX_NETLIST_BYTES
from ...base.text import listing, one_line, quoted, read_text
from ..circuit import GROUND
from ..spice.read import Netlist, node_name
from .ltspice_sheet import Nodes, Placed, Sheet, parse_sheet
from .ltspice_symbols import JUMPER, Symbol, pin_points, read_symbol, stock_symbol
from .model_files import ModelFiles
from .translation import Translation, element_name, included_file, net_names, spice_word

_VALUES = ("spicemodel", "value", "value2", "spiceline", "spiceline2")  # in the order of an element's line
_MODEL_FILE = re.compile(r"(?i).+\.[a-z]{2,6}")  # LTC.lib, but not level.2
_GARBLED = re.compile(
    r"[\d.]{0,20}\d[^\x00-\x7f\u00b5\u03bc\u03a9\u2126°]"
)  # SPICE would read it as a unit, and ignore it
_DEFAULT_MODELS = ("D", "NPN", "PNP", "NJF", "PJF", "NMOS", "PMOS")
_STANDARD_LIBRARIES = {"D": "standard.dio", "Q": "standard.bjt", "J": "standard.jft", "M": "standard.mos"}
_TOP_SHEET_ONLY = re.compile(r"(?i)\.(ac|tran|op|dc|noise|tf|net|step|meas|measure|save|plot|probe|four)\b")
_MAX_PINS = 20 * MAX_ELEMENTS  # of all symbols together


def read_ltspice(path: Path, nets: tuple[str, ...] = ()) -> Netlist:
    """The circuit of an .asc file. A net with several flags takes the one that is among `nets`."""
    reader = _Reader(Translation(path, title=f"* {path.name}"), ModelFiles(path))
    nodes = reader.translate(path, ports=(), chain=())
    reader.add_models()
    reader.lines.add(".backanno", str(path))  # ends LTspice's own netlists, and so marks the dialect
    asked = (name for given in nets for name in net_names(given))
    spellings = {node: name for name in asked if (node := nodes.flagged(name)) and node != GROUND}
    return reader.lines.netlist(spellings)


@dataclass(frozen=True)
class _Device:
    """A semiconductor, whose model is sought once all directives are known."""

    letter: str
    model: str
    origin: str


@dataclass
class _Reader:
    lines: Translation
    models: ModelFiles
    _symbols: dict[tuple[Path, str], Symbol | None] = field(default_factory=dict)
    _blocks: dict[Path, str] = field(default_factory=dict)
    _includes: list[tuple[str, str]] = field(default_factory=list)
    _devices: list[_Device] = field(default_factory=list)
    _pins: int = 0

    def translate(self, file: Path, ports: tuple[str, ...], chain: tuple[Path, ...]) -> Nodes:
        """Add a sheet's lines: as they are for the top sheet, and as a subcircuit for a block's."""
        text = read_text(file, MAX_NETLIST_BYTES)
        self.models.count_file(len(text))
        sheet = parse_sheet(text, file)
        symbols = self._symbols_of(sheet)
        drawn = list(zip(sheet.symbols, symbols, strict=True))
        blocks = [self._block(sheet, placed, symbol, (*chain, file.resolve())) for placed, symbol in drawn]
        pins = [pin_points(symbol, placed.origin, placed.orientation) for placed, symbol in drawn]
        nodes = Nodes(sheet, pins, ports)
        if chain:
            self._open_block(file, ports, nodes)
        for (placed, symbol), block, points in zip(drawn, blocks, pins, strict=True):
            self._add_symbol(sheet, placed, symbol, block, [nodes.at(point) for point in points])
        for line, number in sheet.directives:
            origin = f"{file}:{number}"
            if included_file(line):
                self._includes.append((line, origin))
            elif not (chain and _TOP_SHEET_ONLY.match(line)):
                self.lines.add(line, origin)
        self.models.scan([line for line, _ in sheet.directives], file.parent)
        if chain:
            self.lines.add(".ends", str(file))
        return nodes

    def add_models(self) -> None:
        """Add the model files, and the models that LTspice supplies unasked."""
        for line, origin in self._includes:
            self.lines.add(line, origin)
        for device in self._devices:
            library = _STANDARD_LIBRARIES[device.letter]
            if device.model in self.models:
                continue
            if device.model.upper() in _DEFAULT_MODELS:
                default = f".model {device.model} {device.model}"
                self.models.scan([default], self.lines.file.parent)
                self.lines.add(default, device.origin)
                continue
            self.models.scan([f".lib {library}"], self.lines.file.parent)
            if device.model not in self.models:
                raise InputError(
                    f"{device.origin}: the model {quoted(device.model)} is not in the schematic; paste its .model "
                    f"line in as a directive, or copy LTspice's lib/cmp/{library} beside the file"
                )
            self.lines.add(f".lib {library}", device.origin)

    def _symbols_of(self, sheet: Sheet) -> list[Symbol]:
        found = [self._symbol(placed.symbol, sheet.file.parent) for placed in sheet.symbols]
        unknown = [placed for placed, symbol in zip(sheet.symbols, found, strict=True) if symbol is None]
        if unknown:
            raise _unknown_symbols(sheet, unknown)
        symbols = [symbol for symbol in found if symbol]
        self._pins += sum(len(symbol.pins) for symbol in symbols)
        if self._pins > _MAX_PINS:
            raise InputError(f"{sheet.file}: the symbols pass the limit of {_MAX_PINS:,} pins; check a part of it")
        return symbols

    def _symbol(self, name: str, folder: Path) -> Symbol | None:
        if (folder, name) not in self._symbols:
            file = self.models.find(f"{name}.asy", folder)
            if file:
                self.models.count_file(file.stat().st_size)
            self._symbols[folder, name] = read_symbol(file) if file else stock_symbol(name)
        return self._symbols[folder, name]

    def _block(self, sheet: Sheet, placed: Placed, symbol: Symbol, chain: tuple[Path, ...]) -> str | None:
        """The subcircuit's name, if the symbol stands for another sheet. That sheet is translated on first use."""
        attributes = {**symbol.attributes, **placed.attributes}
        has_prefix = bool(attributes.get("prefix"))
        has_model = any(attributes.get(key) for key in ("spicemodel", "value", "modelfile"))
        if symbol.file is None or not symbol.pins or (has_prefix and has_model):
            return None
        file = self.models.find(f"{symbol.file.stem}.asc", symbol.file.parent)
        if file is None and has_prefix:
            return None
        if file is None:
            name = quoted(f"{symbol.file.stem}.asc")
            raise InputError(f"{sheet.origin(placed)}: cannot find this block's sheet {name}; put it beside its .asy")
        if file.resolve() in chain or len(chain) > MAX_NESTING:
            raise InputError(
                f"{sheet.origin(placed)}: blocks are nested more than {MAX_NESTING} deep; "
                f"does {quoted(file.name)} hold itself?"
            )
        if file not in self._blocks:
            self._blocks[file] = f"block{len(self._blocks)}_{spice_word(file.stem)}"
            self.translate(file, symbol.pin_names, chain)
        return self._blocks[file]

    def _open_block(self, file: Path, ports: tuple[str, ...], nodes: Nodes) -> None:
        """Begin a block's subcircuit. A port whose net is ground, or is another port's, is joined to it by a wire."""
        names: list[str] = []
        wires: list[str] = []
        for index, port in enumerate(ports):
            node = nodes.flagged(port) or GROUND
            if node_name(node) == GROUND or node in names:
                names.append(f"port:{index}")
                wires.append(f"R_PORT{index} port:{index} {node} 0")
            else:
                names.append(node)
        for line in (f".subckt {self._blocks[file]} {' '.join(names)}", *wires):
            self.lines.add(line, str(file))

    def _add_symbol(self, sheet: Sheet, placed: Placed, symbol: Symbol, block: str | None, nodes: list[str]) -> None:
        origin = sheet.origin(placed)
        attributes = {key: text.replace('""', "") for key, text in {**symbol.attributes, **placed.attributes}.items()}
        prefix = attributes.get("prefix", "")
        if not nodes and not prefix:  # a logo or a frame
            return
        if prefix == JUMPER:
            self.lines.add(f"R_{spice_word(placed.reference)} {' '.join(nodes)} 0", origin)
            return
        letter = "X" if block else prefix[:1].upper()
        if not (letter.isascii() and letter.isalpha()):
            raise InputError(f"{origin}: its Prefix must be a letter of SPICE, such as X for a subcircuit")
        self._take_model_files(attributes, symbol, origin)
        values = [attributes[key] for key in _VALUES if attributes.get(key, "").strip()]
        if garbled := _GARBLED.search(" ".join(values)):
            raise InputError(f"{origin}: {quoted(garbled[0])} may be a µ that lost its encoding; write u for micro")
        if block:
            values = [block, *(value for value in values if "=" in value)]
        elif letter in "VI" and values[:1] == [letter]:  # the placeholder of a source that was never edited
            values = values[1:]
        if letter == "M" and len(nodes) == 3:
            nodes.append(nodes[2])  # the bulk is on the source
        if letter in _STANDARD_LIBRARIES and values:
            self._devices.append(_Device(letter, values[0].split()[0], origin))
        self.lines.add(" ".join([element_name(letter, placed.reference), *nodes, *values]), origin)

    def _take_model_files(self, attributes: dict[str, str], symbol: Symbol, origin: str) -> None:
        """Include the files that the attributes name, and take those attributes away."""
        names = [attributes.pop("modelfile", "")]
        if _MODEL_FILE.fullmatch(attributes.get("spicemodel", "")):
            names.append(attributes.pop("spicemodel"))
            if attributes.get("value2") and "=" not in attributes["value2"].split()[0]:
                attributes.pop("value", None)  # a maker's symbol: Value is only shown, and Value2 names the model
        folder = (symbol.file or self.lines.file).parent
        for name in filter(None, names):
            found = self.models.find(name, folder)
            line = f'.lib "{found.resolve() if found else name}"'
            self._includes.append((line, origin))
            self.models.scan([line], folder)


def _unknown_symbols(sheet: Sheet, unknown: list[Placed]) -> InputError:
    names = [re.split(r"[\\/]", placed.symbol)[-1] for placed in unknown]
    each = (f"{one_line(placed.reference, 20)} ({name})" for placed, name in zip(unknown, names, strict=True))
    cure = f"put {listing((f'{name}.asy' for name in dict.fromkeys(names)), 4)} and the model beside the schematic"
    if any(placed.symbol.lower().startswith("opamps") for placed in unknown):
        cure += ", or draw an op-amp as UniversalOpamp2 with its Avol and GBW"
    return InputError(f"{sheet.file}: unknown symbol: {listing(each, 8)}; {cure}")
