"""ngspice through PySpice. This module runs only inside a worker process."""

import ctypes
import logging
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import SimulatorError
from ...base.text import one_line

_NOTE = re.compile(r"(?i)\s*(note|using|warning: (?!singular)|trying|supplies|reference value|$)")
_session: dict[str, Any] = {}


def start(library: str) -> int:
    """Load the library; returns its version."""
    os.chdir(Path(__file__).parent)  # ngspice would run a .spiceinit that it found in the user's folder
    os.environ.setdefault("SPICE_LIB_DIR", str(Path(library).parent))
    logging.disable()
    if (companion := Path(library).with_name("libgomp.so.1")).is_file():  # unpacked beside it, without root
        ctypes.CDLL(str(companion), ctypes.RTLD_GLOBAL)
    from PySpice.Spice.NgSpice.Shared import NgSpiceShared

    class Tolerant(NgSpiceShared):  # type: ignore[misc]
        """PySpice fails a command on any line of stderr, even a note. We judge a run by its vectors."""

        LIBRARY_PATH = library.replace("{", "{{").replace("}", "}}")

        def send_char(self, _message: str, _number: int) -> int:
            self._error_in_stdout = self._error_in_stderr = False
            return 0

    try:
        _session["ngspice"] = Tolerant()
    except (OSError, AttributeError, NameError) as error:
        raise SimulatorError(f"cannot load ngspice from {library}: {one_line(str(error))}") from None
    return int(_session["ngspice"].ngspice_version or 0)


def sweep(netlist: str, nodes: Sequence[str], segments: Sequence[tuple[float, float, int]]) -> NDArray[np.complex128]:
    """A row of frequencies, then a row for each node, over linear sweeps of (low, high, points)."""
    ngspice = _session["ngspice"]
    said: list[str] = []
    try:
        if _session.get("loaded") != (netlist, nodes):
            if _session.pop("loaded", None):
                ngspice.exec_command("remcirc")
            ngspice.load_circuit(netlist)
            said += ngspice.stderr.splitlines()
            ngspice.exec_command("save " + " ".join(nodes))
            _session["loaded"] = netlist, nodes
        columns = []
        for low, high, points in segments:
            ngspice.exec_command(f"ac lin {points} {low!r} {high!r}")
            said += ngspice.stderr.splitlines()
            vectors = ngspice.plot(None, ngspice.last_plot)
            columns.append(np.array([vectors[name]._data for name in ("frequency", *nodes)]).reshape(-1, points))
            ngspice.exec_command("destroy all")
        table = np.concatenate(columns, axis=1)
    except (NameError, KeyError, ValueError, AttributeError, RuntimeError):
        table = np.empty((0, 0), dtype=complex)
    if len(table) != len(nodes) + 1 or not np.isfinite(table).all():
        errors = dict.fromkeys(line.strip() for line in said + ngspice.stderr.splitlines() if not _NOTE.match(line))
        raise SimulatorError(
            f"ngspice could not solve the circuit: {one_line(' '.join(errors), 300) or 'no reason given'}"
        )
    return table
