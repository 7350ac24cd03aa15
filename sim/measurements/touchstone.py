"""Touchstone 1 and 2 files."""

import io
import re
import warnings
from pathlib import Path

import numpy as np

from ...base.arrays import Complexes
from ...base.errors import InputError
from ...base.text import one_line, quoted
from .measurement import Measurement

_NOT_MEASURED = 1e-100  # NanoVNA writes 0, and VNWA −3000 dB; others write some other constant
_OPTIONS = {"unit": r"[kmg]?hz", "parameter": r"[syzgh]", "format": r"ri|ma|db", "ohms": r"r \S+"}


def read_touchstone(text: str, file: Path) -> Measurement:
    """S21, and the other S-parameters that were measured. A one-port's S11 stands as its trace."""
    from skrf.io import Touchstone  # skrf.Network would try to unpickle the file first

    notes: list[str] = []
    stream = io.StringIO(_cleaned(text, file, notes))
    suffix = file.suffix.lower()
    stream.name = "data" + (
        suffix if re.fullmatch(r"\.s[1-9]p", suffix) else ".ts" if "[version]" in text.lower() else ".s2p"
    )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            data = Touchstone(stream)
            f, s = data.get_sparameter_arrays()
            ohms = np.real(np.broadcast_to(data.z0, s.shape[:2])[0])
    except Exception as error:  # the reader has no error type of its own
        raise InputError(
            f"{file}: cannot be read as Touchstone ({one_line(str(error), 100)}); "
            "check that no line is cut short, and that the file's ending matches its number of ports"
        ) from None
    if data.frequency_nb not in (None, len(f)):
        raise InputError(f"{file}: it announces {data.frequency_nb} frequencies but holds {len(f)}; export it again")
    if not (np.isfinite(ohms) & (ohms > 0)).all():
        raise InputError(f"{file}: the reference impedance must be a positive resistance, as in # Hz S RI R 50")

    def measured(row: int, column: int) -> Complexes | None:
        values = s[:, row, column]
        placeholder = np.nan_to_num(abs(values)).max() < _NOT_MEASURED or (len(f) > 2 and (values == values[0]).all())
        return None if placeholder else values

    if s.shape[1] == 1:
        notes.append("This is a one-port file: the curve is S11.")
        return Measurement(
            file, f, s[:, 0, 0], s11=s[:, 0, 0], ohms=(ohms[0],) * 2, reflection_only=True, notes=tuple(notes)
        )
    if s.shape[1] > 2:
        notes.append(f"Ports 1 and 2 of its {s.shape[1]} were used.")
    if measured(0, 1) is None and measured(1, 1) is None:
        notes.append("S12 and S22 were not measured.")
    others = measured(0, 0), measured(0, 1), measured(1, 1)
    return Measurement(file, f, s[:, 1, 0], True, True, *others, (float(ohms[0]), float(ohms[1])), notes=tuple(notes))


def _cleaned(text: str, file: Path, notes: list[str]) -> str:
    """The text without comments, with decimal points, and with an option line whose words are in the usual order."""
    lines, has_options, last_hz = [], False, -np.inf
    # A triangular matrix has no order of its own, and scikit-rf leaves half of it unset unless it is told 12_21.
    triangular = re.search(r"(?i)\[matrix format\]\s*(lower|upper)", text[:100_000])
    two_port = "[version]" not in text.lower() and not re.fullmatch(r"\.s[13-9]p", file.suffix.lower())
    for number, raw in enumerate(text.split("\n"), 1):
        line = raw.partition("!")[0].strip()
        if "," in line:
            line = line.replace(",", " " if "." in line else ".")
        if line.startswith("#"):
            line, has_options = "" if has_options else _option_line(line, f"{file}:{number}"), True
        elif two_port and line:
            words = line.split()
            try:
                frequency = float(words[0])
            except ValueError:
                raise InputError(
                    f"{file}:{number}: {quoted(words[0])} is not a number; begin a comment with !"
                ) from None
            if len(words) == 5 and frequency <= last_hz:
                break  # noise parameters follow
            if len(words) != 9 or frequency < last_hz:
                cause = (
                    f"a two-port's line has 9 numbers, not {len(words)}" if len(words) != 9 else "the frequency falls"
                )
                raise InputError(f"{file}:{number}: {cause}; mend the line, or export the sweep again")
            last_hz = frequency
        lines.append(line.replace("21_12", "12_21") if triangular else line)
    if not has_options:
        notes.append("It has no option line, so Touchstone's defaults were taken: GHz, magnitude and angle, 50 Ω.")
    return "\n".join(lines) + "\n"


def _option_line(line: str, place: str) -> str:
    found = {"unit": "ghz", "parameter": "s", "format": "ma", "ohms": "r 50"}
    for word in re.findall(r"r \S+|\S+", " ".join(line[1:].lower().split())):
        key = next((key for key, pattern in _OPTIONS.items() if re.fullmatch(pattern, word)), None)
        if key is None:
            raise InputError(f"{place}: the option line holds {quoted(word)}; write it like # Hz S RI R 50")
        found[key] = word
    return "# " + " ".join(found.values())
