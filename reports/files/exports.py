"""Responses as Touchstone and CSV, and tuned designs as TOML."""

import os
from pathlib import Path

import numpy as np
import tomlkit

from ...base.arrays import decibels
from ...base.display import UNITS, show
from ...sim.analyses.trace import Trace
from ...sim.analyses.two_port import TwoPort
from ...spec.design import Design
from ...spec.tables.fields import plain

TUNED_MARK = "chosen by polebench tune"


def touchstone(ports: TwoPort) -> str:
    """Version 1, which every program reads; or version 2 where the two ports' resistances differ."""
    s = ports.s.transpose(0, 2, 1).reshape(-1, 4)
    rows = [
        " ".join(f"{x:.15g}" for x in row) for row in np.c_[ports.frequency_hz, np.ascontiguousarray(s).view(float)]
    ]
    options = f"# Hz S RI R {ports.ohms[0]:.12g}"
    if ports.ohms[0] == ports.ohms[1]:
        return "\n".join(["! Simulated by polebench", options, *rows, ""])
    head = [
        "[Version] 2.0",
        options,
        "[Number of Ports] 2",
        "[Two-Port Data Order] 21_12",
        f"[Number of Frequencies] {len(rows)}",
    ]
    reference = f"[Reference] {ports.ohms[0]:.12g} {ports.ohms[1]:.12g}"
    return "\n".join(["! Simulated by polebench", *head, reference, "[Network Data]", *rows, "[End]", ""])


def response_csv(trace: Trace, has_phase: bool = True) -> str:
    """The output over the source, with its phase and delay where they are known."""
    columns = {"frequency_hz": trace.frequency_hz, "gain_db": decibels(trace.ratio)}
    columns |= {"phase_deg": trace.phase_deg} if has_phase else {}
    columns |= {} if trace.delay_s is None else {"delay_s": trace.delay_s}
    rows = (",".join(f"{x:.15g}" for x in row) for row in zip(*columns.values(), strict=True))
    return "\n".join([",".join(columns), *rows, ""])


def design_toml(design: Design, folder: Path) -> str:
    """The design's own text, comments and all, with every value in [values]; as it must read in `folder`."""
    document = tomlkit.parse(design.text)
    keys = {plain(key): key for key in document}
    if "values" not in keys:
        document["values"] = tomlkit.table()
    values = document[keys.get("values", "values")]
    assert isinstance(values, dict)
    present = {str(key).strip().upper() for key in values}
    for name, pieces in design.values.items():
        written = [show(piece, UNITS[name[0]], 12).replace("µ", "u").replace("Ω", "ohm") for piece in pieces]
        if name not in present:
            values[name] = written if len(written) > 1 else written[0]
    if design.parts.stock and not Path(design.parts.stock).is_absolute():
        parts = document[keys["parts"]]
        assert isinstance(parts, dict)
        stock = (design.path.parent if design.path else Path()) / design.parts.stock.replace("\\", "/")
        parts[next(key for key in parts if plain(key) == "stock")] = Path(
            os.path.relpath(stock.resolve(), folder.resolve())
        ).as_posix()
    mark = f"\n# The [values] were {TUNED_MARK}; remove them to tune again.\n"
    return tomlkit.dumps(document).replace(mark, "").rstrip("\n") + "\n" + mark
