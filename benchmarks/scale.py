"""Synthesis at high orders, the cost of each further design, and inputs of ten times the usual size."""

import time

import numpy as np
import polebench
from measure import POLEBENCH, header, row, timed
from scipy import signal

LADDER = {"band": "lowpass", "passband": 1e6, "topology": "ladder", "source": 50, "load": 50}
FEW = 4
MANY = 24


def synthesis(_folder):
    header("Synthesis", "Ladder", "Order 21", "Order 31", "At 21, over SciPy's poles alone")
    families = {
        "elliptic": ({"ripple": 0.1, "stopband": 1.02e6}, lambda: signal.ellipap(21, 0.1, 120)),
        "inverse-chebyshev": ({"attenuation": 250}, lambda: signal.cheb2ap(21, 250)),
        "bessel": ({"load": 75}, lambda: signal.besselap(21, "mag")),
        "legendre": ({"load": 75}, None),
    }
    for family, (keys, peer) in families.items():
        designs = [polebench.design(**LADDER | keys, family=family, order=order) for order in (3, 21, 31)]
        _, low, high = (_seconds(polebench.synthesise, design) for design in designs)  # the first warms up
        ratio = f"{low / min(_seconds(peer) for _ in range(3)):,.0f}×" if peer else "it has none"
        row(family, f"{low:.2f} s", f"{high:.2f} s", ratio)


def _seconds(function, *arguments):
    start = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - start


def validation(folder):
    """One example with real parts and a yield, over and over."""
    for count in (FEW, MANY):
        for number in range(count):
            polebench.new("lowpass-30m", folder).rename(_made(folder / str(count)) / f"{number}.toml")
    header("validate", "Flags", f"{FEW} designs", f"{MANY} designs", "Each further design", "Memory")
    for flags in (["--no-report"], []):
        command = [*POLEBENCH, "validate", "--engine", "ngspice", "--out", folder / "out", *flags]
        few = timed([*command, folder / str(FEW)], cores=2)
        many = timed([*command, folder / str(MANY)], cores=2)
        further = (many.seconds - few.seconds) / (MANY - FEW)
        times = (f"{seconds:.2f} s" for seconds in (few.seconds, many.seconds, further))
        row(*flags or ["with reports"], *times, f"{many.megabytes:.0f} MB")


def _made(folder):
    folder.mkdir(exist_ok=True)
    return folder


def large_files(folder):
    sections = (f"L{k} n{k} n{k + 1} 250n Rser=1m\nC{k} n{k + 1} 0 100p" for k in range(667))
    lines = ["2,000 parts", "V1 n0 0 AC 1 Rser=50", *sections, "RL n667 0 50", ".ac dec 50 10k 10Meg"]
    (folder / "line.cir").write_text("\n".join(lines))
    sections = (f"L{k} n{k} n{k + 1} 250n\nC{k} n{k + 1} 0 100p" for k in range(1000))
    lines = ["2,000 reactances", "V1 n0 0 AC 1 Rser=50", *sections, "RL n1000 0 50", ".ac dec 50 10k 10Meg"]
    (folder / "lossless.cir").write_text("\n".join(lines))
    design = polebench.new("lowpass-30m", folder)
    f = np.linspace(1e6, 300e6, 100_000)
    s21 = 2 * polebench.synthesise(design).prediction.at(f) + np.random.default_rng(0).normal(0, 1e-3, len(f))
    table = np.zeros((len(f), 9))
    table[:, 0] = f
    table[:, 3] = s21.real
    table[:, 4] = s21.imag
    np.savetxt(folder / "long.s2p", table, header="Hz S RI R 50")
    columns = np.c_[f, 20 * np.log10(abs(s21)), np.degrees(np.angle(s21))]
    np.savetxt(folder / "long.csv", columns, delimiter=",", header="Frequency (Hz),S21 (dB),Phase (deg)", comments="")
    header("check", "File", "Time", "Memory")
    for label, words in (
        ("a netlist of 2,000 parts", ["line.cir"]),
        ("the same in the built-in solver", ["line.cir", "--engine", "builtin"]),
        ("a lossless ladder of 2,000 coils and capacitors", ["lossless.cir"]),
        (
            "Touchstone, 100,000 points, against a design, with a report",
            ["long.s2p", "--against", design, "--out", folder],
        ),
        ("CSV, 100,000 points, the same", ["long.csv", "--against", design, "--out", folder]),
    ):
        timing = timed([*POLEBENCH, "check", folder / words[0], *words[1:]])
        row(label, f"{timing.seconds:.1f} s", f"{timing.megabytes:.0f} MB")
