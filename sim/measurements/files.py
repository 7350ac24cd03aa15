"""The files that hold measurements."""

import re
from pathlib import Path

from ...base.errors import InputError
from ...base.limits import MAX_MEASUREMENT_BYTES
from ...base.text import read_text
from .bode import read_bode
from .measurement import Measurement
from .touchstone import read_touchstone

_UNREAD = {
    ".raw": "this is a simulator's raw file; export the data as text and check that",
    ".xlsx": "this is a workbook; save the sheet as CSV and check that",
}


def read_measurement(file: Path, trace: str | None = None) -> Measurement | None:
    """The measurement in a file, known by its ending or else by its looks; None if it looks like none."""
    ending = file.suffix.lower()
    if ending in _UNREAD:
        raise InputError(f"{file}: {_UNREAD[ending]}")
    text = read_text(file, MAX_MEASUREMENT_BYTES)
    marked = re.search(r"(?im)^[ \t]*(#[ \t]*[kmg]?hz[ \t]+[syz][ \t]|\[version\])", text[:100_000])
    if marked or re.fullmatch(r"\.(s\d+p|ts)", ending):
        if trace:
            raise InputError(f"{file}: --output is for netlists, and this is a measurement; leave it out")
        return read_touchstone(text, file).with_phase_checked()
    lines = [line for line in text[-20_000:].split("\n") if line.strip()]
    numbered = [line for line in lines if re.match(r'[\s"]*[-+]?[.\d]', line)]
    if ending in (".csv", ".tsv") or text.startswith("Freq.\t") or len(numbered) > len(lines) / 2:
        return read_bode(text, file, trace).with_phase_checked()
    return None
