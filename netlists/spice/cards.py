"""A netlist's text as logical lines: comments gone, continuations joined, includes read, scripts dropped."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ...base.errors import InputError
from ...base.limits import MAX_INCLUDES, MAX_NESTING, MAX_NETLIST_BYTES
from ...base.text import quoted, read_text
from .numbers import spice_number

_COMMENT = re.compile(r";|(?:^|\s)(?://|\$(?![gGnNdD]_))")
_WORD = re.compile(r"""(?:\{(?:[^{}]|\{[^{}]*\})*+\}|'[^']*+'|"[^"]*+"|\S)++""")
_MAX_CARD = 100_000
# Libraries that schematic editors name but keep to themselves: the op-amps are built in, the rest seldom used.
_EDITORS_OWN = re.compile(
    r"opamp\.sub|universalopamp[s12]*\.(sub|lib)|ngspice_mathfunc\.inc|standard\.(dio|bjt|mos|jft|cap|ind|res)"
)


@dataclass(frozen=True)
class Card:
    """One logical line, and where it began."""

    text: str
    file: Path
    line: int

    @property
    def words(self) -> list[str]:
        """The line split at spaces, with `a = b` and anything in braces or quotes kept as one word."""
        return _WORD.findall("=".join(piece.strip() for piece in self.text.split("=")))

    @property
    def place(self) -> str:
        """The file and line, as a message begins."""
        return f"{self.file}:{self.line}"

    def error(self, message: str) -> InputError:
        """An error that points at this line."""
        return InputError(f"{self.place}: {message}")


@dataclass
class CardReader:
    """Reads a netlist and all that it includes."""

    notes: list[str] = field(default_factory=list)
    scripted: list[Card] = field(default_factory=list)
    _files: int = 0
    _bytes: int = 0

    def read(self, text: str, file: Path) -> list[Card]:
        """The cards of a whole netlist. Its first line is a title, unless it plainly belongs to the circuit."""
        first, _, rest = text.partition("\n")
        if _belongs_to_circuit(first, rest):
            self.notes.append("The first line was read as part of the circuit, not as SPICE's title line.")
        elif not first.lstrip().startswith((".", "*")):
            text = "\n" + rest
        return list(self._expand(text, file, (file.resolve(),), None))

    def _expand(self, text: str, file: Path, chain: tuple[Path, ...], section: str | None) -> Iterator[Card]:
        inside, found = None, section is None
        for card in self._cards(text, file):
            head, *rest = card.words
            head = head.lower()
            if head == ".end" and len(chain) == 1:
                break
            if head == ".endl":
                inside = None
            elif head == ".lib" and len(rest) == 1 and re.fullmatch(r"\w+", rest[0]) and ".endl" in text.lower():
                inside = rest[0].lower()
                found |= inside == section
            elif inside == section and head in (".include", ".inc", ".lib"):
                yield from self._include(card, chain)
            elif inside == section:
                yield card
        if not found:
            raise InputError(f"{file}: it has no library section {quoted(section)}; check the .lib line that names it")

    def _include(self, card: Card, chain: tuple[Path, ...]) -> Iterator[Card]:
        head, *rest = card.words
        name, section = " ".join(rest).strip("\"'"), None
        if head.lower() == ".lib" and len(rest) == 2 and "." not in rest[1] and not _locate(name, card.file):
            name, section = rest[0].strip("\"'"), rest[1].lower()
        path = _locate(name, card.file)
        if path is None:
            if _EDITORS_OWN.fullmatch(re.split(r"[\\/]", name)[-1].lower()):
                return
            raise card.error(f"cannot find the included file {quoted(name)}; put it beside the netlist")
        link = path.resolve() / section if section else path.resolve()
        if link in chain:
            raise card.error(f"a loop of includes: {quoted(name)} includes itself; remove one of the lines")
        text = read_text(path, MAX_NETLIST_BYTES)
        self._files, self._bytes = self._files + 1, self._bytes + len(text)
        if len(chain) > MAX_NESTING or self._files > MAX_INCLUDES or self._bytes > MAX_NETLIST_BYTES:
            raise card.error(
                f"the includes pass the limit of {MAX_NESTING} deep, {MAX_INCLUDES} files "
                f"or {MAX_NETLIST_BYTES / 1e6:g} MB; include only the models in use"
            )
        yield from self._expand(text, path, (*chain, link), section)

    def _cards(self, text: str, file: Path) -> list[Card]:
        cards: list[Card] = []
        scripting = continued = False
        for number, raw in enumerate(text.split("\n"), 1):
            line = raw.strip()
            lower = line[:10].lower()
            if lower.startswith((".control", "*#")) and not scripting:
                scripting = lower.startswith(".control")
                what = "control block" if scripting else "*# command"
                self.notes.append(f"{file.name}:{number}: skipped a {what}: a netlist's commands never run.")
            elif scripting:
                scripting = not lower.startswith(".endc")
                self.scripted.append(Card(line[:_MAX_CARD], file, number))
            elif not line.startswith(("*", "#")) and (line := _COMMENT.split(line, 1)[0].strip()):
                body = line.removeprefix("+").removesuffix("\\\\")
                if (continued or line.startswith("+")) and cards:
                    cards[-1] = Card(f"{cards[-1].text} {body}", file, cards[-1].line)
                elif body.strip():
                    cards.append(Card(body, file, number))
                if cards and len(cards[-1].text) > _MAX_CARD:
                    raise cards[-1].error(f"this line is longer than the limit of {_MAX_CARD:,} characters")
                continued = line.endswith("\\\\")
        return cards


def _locate(name: str, beside: Path) -> Path | None:
    """The file as named, or else one of that name beside the netlist: paths seldom survive a change of machine."""
    written = Path(name.replace("\\", "/"))
    try:
        if (beside.parent / written).is_file():
            return beside.parent / written
        return next((p for p in sorted(beside.parent.iterdir()) if p.name.lower() == written.name.lower()), None)
    except OSError:
        return None


def _belongs_to_circuit(line: str, rest: str) -> bool:
    """Whether it has the shape of an element, and joins nodes or coils that the rest of the file knows."""
    words = _COMMENT.split(line.lower(), 1)[0].split()
    if len(words) < 4 or words[0][0] not in "rlckviefghx":
        return False
    valued = any(spice_number(word) is not None for word in words[3:6]) or words[3].startswith(("{", "ac", "dc", "sin"))
    known = {"0", "gnd", *re.sub(r"(?m)^[ \t]*[*#].*|;.*", "", rest).lower().split()}
    return (valued or words[0][0] == "x") and set(words[1:3]) <= known
