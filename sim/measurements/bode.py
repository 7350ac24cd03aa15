"""Bode plots as text: LTspice's export, and oscilloscopes' and analysers' CSV."""

import re
import unicodedata
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...base.arrays import Complexes, Floats, decibels
from ...base.errors import InputError
from ...base.text import listing, quoted, suggestion
from .measurement import Measurement
from .number_table import Column, hertz, read_columns

_ROLES = {
    "phase": r"phas|\bang(le)?\b|\bdeg|°|\brad\b(?!/)|\barg\b|\bvp\(",
    "decibels": r"(?<![a-z])v?db(?![a-z])|logmag",
    "frequency": r"fr[eé]q|hz\b|^f\b",
    "real": r"\bre(al)?\b",
    "imaginary": r"\bim(ag\w*)?\b",
    "linear": r"v/v|vo\w*/vi|\blin|ratio|\(x\)",
    "level": r"gain|mag|ampl|s21|level|dbm|dbv",
}
_LOSS = r"loss|atten|dämpf|reject|^[ir]l\b"
_REFLECTION = r"s11|return.?loss|reflect|^rl\b"
_EXAMPLE = '"Frequency (Hz), Gain (dB), Phase (deg)"'


@dataclass(frozen=True)
class _Curve:
    name: str
    values: Complexes
    has_phase: bool
    note: str = ""


def read_bode(text: str, file: Path, trace: str | None = None) -> Measurement:
    """The trace named, or S21, or the first. All that was assumed is said in the notes."""
    notes: list[str] = []
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    is_ltspice = re.match(r"\s*Freq\.\t.*\n(Step Inf.*\n)?[^\t\n]+\t\(?[-+]?\d+\.[^\t\n]*,", text)
    frequency, curves = (_ltspice if is_ltspice else _table)(text, file, notes)
    chosen = _chosen(curves, trace, file, notes)
    s11 = next((curve.values for curve in curves if re.search(_REFLECTION, curve.name.lower())), None)
    notes += [chosen.note] * bool(chosen.note) + ["It has no phase."] * (not chosen.has_phase)
    is_s21, only = bool(re.search(r"(?i)s21|insertion|^il\b", chosen.name)), chosen.values is s11
    phased = chosen.has_phase and all(curve.has_phase for curve in curves if curve.values is s11)
    return Measurement(file, frequency, chosen.values, phased, is_s21, s11, reflection_only=only, notes=tuple(notes))


def _chosen(curves: list[_Curve], trace: str | None, file: Path, notes: list[str]) -> _Curve:
    names = [curve.name for curve in curves]
    if trace is not None:
        named = [c for c in curves if trace.lower() == c.name.lower()] or [
            c for c in curves if trace.lower() in c.name.lower()
        ]
        if len(named) != 1:
            raise InputError(f"{file}: --output {quoted(trace)} names no single trace; {suggestion(trace, names)}")
        return named[0]

    def rank(curve: _Curve) -> tuple[bool, bool, bool]:
        # Analysers list their reference channel first, with no phase of its own.
        name, unphased = curve.name.lower(), not curve.has_phase and any(other.has_phase for other in curves)
        reference = re.search(r"^(input|v?in|ref)\b", name) or (unphased and re.search(r"ch\w* ?1\b", name))
        return "s21" not in name, bool(reference or re.search(_REFLECTION, name)), not re.search(r"gain|transm", name)

    chosen = min(curves, key=rank)
    if len(curves) > 1:
        notes.append(f"Of its traces ({listing(names)}), {quoted(chosen.name)} was used; --output chooses another.")
    return chosen


def _ltspice(text: str, file: Path, notes: list[str]) -> tuple[Floats, list[_Curve]]:
    header, *lines = text.strip().split("\n")
    names, steps, rows = header.strip().split("\t")[1:], [], []
    for number, line in enumerate(lines, 2):
        if line.startswith("Step Information"):
            steps.append(line.partition(":")[2].strip())
        elif len(steps) < 2 and line.strip():
            try:
                rows.append([float(word) for word in re.findall(r"[-+]?(?:[\d.]+(?:[eE][-+]?\d+)?|inf)", line)])
            except ValueError:
                rows.append([])
            if len(rows[-1]) != 1 + 2 * len(names):
                raise InputError(f"{file}:{number}: this line is damaged or cut short; export the data again")
    if steps:
        notes.append(f"Of its {len(steps)} step{'s' * (len(steps) > 1)}, this was used: {quoted(steps[0])}.")
    table = np.array(rows).reshape(len(rows), 1 + 2 * len(names)).T
    polar = "dB," in text
    pairs = zip(names, table[1::2], table[2::2], strict=True)
    return table[0], [_Curve(name, _polar(a, np.radians(b)) if polar else a + 1j * b, True) for name, a, b in pairs]


def _polar(level_db: Floats, radians: Floats | float) -> Complexes:
    with np.errstate(all="ignore"):
        return np.asarray(10 ** (level_db / 20) * np.exp(1j * radians))


def _table(text: str, file: Path, notes: list[str]) -> tuple[Floats, list[_Curve]]:
    columns = read_columns(text, file)
    if not any(column.name or column.unit for column in columns):
        columns = _named_by_custom(columns, file, notes)
    columns = [replace(column, name=f"{column.name} {column.unit}".strip()) for column in columns]
    plain = [column.name.lower().replace("_", " ") for column in columns]
    roles = [next((role for role, pattern in _ROLES.items() if re.search(pattern, name)), "") for name in plain]
    if "frequency" not in roles:
        names = listing(column.name for column in columns)
        raise InputError(f"{file}: none of its columns ({names}) is a frequency; name them like {_EXAMPLE}")
    return _in_hertz(columns[roles.index("frequency")], notes), _curves(columns, roles, file)


def _named_by_custom(columns: list[Column], file: Path, notes: list[str]) -> list[Column]:
    """With no header, only a plain frequency, dB and degrees are taken, and only where they look like that."""
    first, level, *rest = (column.values for column in columns)
    counting = np.array_equal(first, np.arange(len(first)) + min(first[0], 1))
    if counting or len(rest) > 1 or not level.min() < -2 or (rest and abs(rest[0]).max() < 7):
        raise InputError(
            f"{file}: with no header its columns and units are ambiguous; add a first line like {_EXAMPLE}"
        )
    names = ["frequency (Hz)", "gain (dB)", "phase (deg)"][: len(columns)]
    notes.append(f"It has no header, so its columns were taken as {listing(names)}.")
    return [replace(column, name=name) for column, name in zip(columns, names, strict=True)]


def _in_hertz(column: Column, notes: list[str]) -> Floats:
    name, values = column.name.replace("_", " "), column.values
    if re.search(r"(?i)\blog", name) and abs(values).max() < 13:
        notes.append(f"The column {quoted(name)} was taken as the logarithm of the frequency.")
        values = 10**values
    if "rad/s" in name.lower():
        return values / (2 * np.pi)
    unit = re.search(r"(?i)(?<![a-z])[kmg]?hz", name)
    if not unit and not column.unit:
        notes.append("Its frequencies have no unit, and were taken as hertz.")
    return values * (hertz(unit[0]) if unit and not column.unit else 1)


def _curves(columns: list[Column], roles: list[str], file: Path) -> list[_Curve]:
    def having(*wanted: str) -> list[int]:
        return [index for index, role in enumerate(roles) if role in wanted]

    pairs = zip(having("real"), having("imaginary"), strict=False)
    curves = [_Curve(columns[a].name, columns[a].values + 1j * columns[b].values, True) for a, b in pairs]
    levels, phases = having("decibels", "linear") or ([] if curves else having("level")), having("phase")
    for position, index in enumerate(levels):
        level, note = _in_decibels(columns[index], roles[index], file)
        phase = phases[position] if len(phases) == len(levels) else index + 1 if index + 1 in phases else None
        in_radians = phase is not None and re.search(r"(?i)(?<!g)rad", columns[phase].name)
        angle = 0.0 if phase is None else columns[phase].values * (1 if in_radians else np.pi / 180)
        curves.append(_Curve(columns[index].name, _polar(level, angle), phase is not None, note))
    if not curves:
        names = listing(column.name for column in columns)
        raise InputError(f"{file}: none of its columns ({names}) is a gain; name them like {_EXAMPLE}")
    return curves


def _in_decibels(column: Column, role: str, file: Path) -> tuple[Floats, str]:
    """The column as a gain in dB, and what had to be assumed for that."""
    name, level = quoted(column.name), column.values
    if role == "linear" and level.min() >= 0:
        return decibels(level), ""
    if re.search(_LOSS, column.name.lower()) and role == "decibels" and np.median(level) > 0:
        return -level, f"The column {name} is a loss, so its sign was turned."
    if role != "decibels" and not level.min() < 0:
        raise InputError(f"{file}: the column {name} is ambiguous: dB or a plain ratio? Add (dB) or (V/V) to its name")
    return level, f"The column {name} was taken as a gain in dB, since it goes below zero." * (role != "decibels")
