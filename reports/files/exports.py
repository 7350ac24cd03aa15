"""Responses as Touchstone and CSV."""

from ...base.arrays import decibels
from ...sim.analyses.scattering import Scattering
from ...sim.analyses.trace import Trace


def touchstone(ports: Scattering) -> str:
    """Version 1, which every program reads; or version 2 where the ports' resistances differ."""
    count = len(ports.ohms)
    rows = []
    for frequency, matrix in zip(ports.frequency_hz, ports.s, strict=True):
        # A two-port is one line, by columns; any other has a line for each row.
        lines = matrix.T.reshape(1, -1) if count == 2 else matrix
        texts = [" ".join(f"{x.real:.15g} {x.imag:.15g}" for x in line) for line in lines]
        rows.append(f"{frequency:.15g} " + "\n".join(texts))
    options = f"# Hz S RI R {ports.ohms[0]:.12g}"
    if len(set(ports.ohms)) == 1:
        return "\n".join(["! Simulated by polebench", options, *rows, ""])
    head = ["[Version] 2.0", options, f"[Number of Ports] {count}"]
    if count == 2:
        head.append("[Two-Port Data Order] 21_12")
    head.append(f"[Number of Frequencies] {len(rows)}")
    head.append("[Reference] " + " ".join(f"{ohms:.12g}" for ohms in ports.ohms))
    return "\n".join(["! Simulated by polebench", *head, "[Network Data]", *rows, "[End]", ""])


def response_csv(trace: Trace, *, has_phase: bool = True) -> str:
    """The output over the source, with its phase and delay where they are known."""
    columns = {"frequency_hz": trace.frequency_hz, "gain_db": decibels(trace.ratio)}
    if has_phase:
        columns["phase_deg"] = trace.phase_deg
    if trace.delay_s is not None:
        columns["delay_s"] = trace.delay_s
    rows = (",".join(f"{x:.15g}" for x in row) for row in zip(*columns.values(), strict=True))
    return "\n".join([",".join(columns), *rows, ""])
