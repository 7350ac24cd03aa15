"""The ngspice program, given a netlist's original text: what our reading is held against."""

import subprocess
from pathlib import Path

import numpy as np


def run_ngspice(path, *options):
    """What the program prints for a file. No start-up file is read."""
    done = subprocess.run(["ngspice", "-n", "-b", *options, str(path)], capture_output=True, text=True, timeout=20)
    return done.stdout + done.stderr


def voltages(text, node="out"):
    """The frequencies of the netlist's own .ac line, and a node's voltage at each."""
    Path("original.cir").write_text(text)
    Path("original.raw").unlink(missing_ok=True)
    said = run_ngspice("original.cir", "-r", "original.raw")
    assert Path("original.raw").exists(), said
    header, _, body = Path("original.raw").read_bytes().partition(b"Binary:\n")
    names = [line.split()[1] for line in header.decode().split("\nVariables:\n")[1].splitlines()]
    table = np.frombuffer(body, dtype=complex).reshape(-1, len(names))
    assert len(table), said
    return table[:, 0].real, table[:, names.index(f"v({node})")]
