"""The directives on a KiCad schematic's sheets, the model files that its parts name, and KiCad's own models."""

import re
from dataclasses import dataclass

from ...base.errors import InputError
from ...base.text import one_line, quoted
from .kicad_project import Part, Project
from .model_files import Definition, ModelFiles
from .translation import Translation, included_file

_DIRECTIVE = re.compile(
    r"(?i)\.(ac|sp|dc|op|tran|noise|tf|pz|sens|disto|four|control|endc|params?|csparam|func|model|subckt|ends"
    r"|inc|include|lib|global|ic|nodeset|meas|measure|opt|options?|plot|print|probe|save|step|temp|if)(\s|$)"
)
_COUPLING = re.compile(r"(?i)K\S*((?:\s+L\S*){2,})\s+(?:[-+]?[.\d]\S*|\{.*\})")
_WHOLE_TEXTS_FROM = 20220000  # KiCad 6 takes a text's directives alone; later ones take all its lines
_PROJECT_FOLDER = re.compile(r"\$[{(]KIPRJMOD[})][\\/]*")
_OWN_LIBRARY = "simulation_spice.sp"

_OPAMP_PARAMETERS = "POLE=20 GAIN=20k VOFF=10m ROUT=10"
_PASSED_ON = "kicad_builtin_opamp POLE={POLE} GAIN={GAIN} VOFF={VOFF} ROUT={ROUT}"
# The models of KiCad's Simulation_SPICE library: their pins, then their lines. The SPICE reader has the op-amp's.
_OWN_MODELS = {
    "kicad_builtin_vdiff": ("in+ in- out", "E1 out 0 in+ in- 1"),
    "kicad_builtin_opamp": ("in+ in- vcc vee out",),
    "kicad_builtin_opamp_dual": (
        f"out1 in1- in1+ vee in2+ in2- out2 vcc {_OPAMP_PARAMETERS}",
        *(f"X{unit} in{unit}+ in{unit}- vcc vee out{unit} {_PASSED_ON}" for unit in (1, 2)),
    ),
    "kicad_builtin_opamp_quad": (
        f"out1 in1- in1+ vcc in2+ in2- out2 out3 in3- in3+ vee in4+ in4- out4 {_OPAMP_PARAMETERS}",
        *(f"X{unit} in{unit}+ in{unit}- vcc vee out{unit} {_PASSED_ON}" for unit in (1, 2, 3, 4)),
    ),
}


@dataclass(frozen=True)
class Directive:
    """A line of SPICE from a text on a sheet."""

    line: str
    origin: str

    @property
    def coupled_coils(self) -> list[str]:
        """The coils that it names, in upper case, if it is a coupling."""
        coupling = _COUPLING.fullmatch(self.line)
        return coupling[1].upper().split() if coupling else []


def read_directives(project: Project) -> list[Directive]:
    """The lines that KiCad would hand to its simulator."""
    found = []
    for text, file in project.texts:
        lines = [_PROJECT_FOLDER.sub("", line.strip()) for line in text.split("\n") if line.strip()]
        if not any(map(_is_directive, lines)):
            continue
        if project.version < _WHOLE_TEXTS_FROM and not re.search(r"(?im)^[ \t]*\.(subckt|control)", text):
            lines = [line for line in lines if _is_directive(line) or line.startswith("+")]
        lines = [line for line in lines if not (included_file(line) or "").lower().endswith(_OWN_LIBRARY)]
        found += [Directive(line, f'{file}: the text "{one_line(line, 30)}"') for line in lines]
    return found


def _is_directive(line: str) -> bool:
    return bool(_DIRECTIVE.match(line) or _COUPLING.fullmatch(line))


@dataclass
class Library:
    """Finds the model that a part names, and has its file included."""

    files: ModelFiles
    lines: Translation

    def definition(self, part: Part, name: str, file_name: str) -> Definition | None:
        """What the model is. None if the part names no file, and no directive defines it."""
        file_name = _PROJECT_FOLDER.sub("", file_name)
        file = self.files.find(file_name, part.file.parent) if file_name else None
        if file:
            line = f'.include "{file.resolve()}"'
            self.files.scan([line], file.parent)
            self.lines.add(line, part.origin)
        elif name.lower() in _OWN_MODELS and name not in self.files:
            self._add_own_models(part)
        if file_name and name not in self.files:
            own_name = quoted(re.split(r"[\\/]", file_name)[-1])
            if file is None:
                raise InputError(f"{part.origin}: cannot find its model file {own_name}; put it beside the schematic")
            raise InputError(f"{part.origin}: {own_name} has no model {quoted(name)}; choose its model again in KiCad")
        return self.files.get(name)

    def _add_own_models(self, part: Part) -> None:
        for name, (pins, *body) in _OWN_MODELS.items():
            if name in self.files:
                continue
            head = f".subckt {name} {pins}"
            self.files.scan([head], part.file.parent)
            if body:
                for line in (head, *body, ".ends"):
                    self.lines.add(line, part.origin)
