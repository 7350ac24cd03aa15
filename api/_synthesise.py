"""`polebench synth`."""

from pathlib import Path

from ._designs import Given, under_test
from .reports.files.folders import write_circuit
from .spec.under_test import CircuitUnderTest


def synthesise(design: Given, *, out: str | Path | None = None) -> CircuitUnderTest:
    """Work out a design's circuit, or read its file. Under `out`, write its netlists and its bill of materials."""
    result = under_test(design)
    if out is not None:
        write_circuit(Path(out), result)
    return result
