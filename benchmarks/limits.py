"""What each kind of limit costs beside one on gain, and how the time grows with the count of cases."""

import statistics

import tomlkit
from measure import POLEBENCH, header, row, timed

CIRCUIT = """A difference amplifier with two outputs
.param load=600
R1 inn m 10k
R2 m a 10k
C2 m a 220p
R3 inp p 10k
R4 p 0 10.1k
C4 p 0 220p
XU1 p m a AMP
R5 a out 600
C5 out 0 10n
RL out 0 {load}
R6 a out2 1k
RL2 out2 0 600
.subckt AMP plus minus output
G1 0 gain plus minus 1m
R1 gain 0 100Meg
C1 gain 0 30p
E1 drive 0 gain 0 1
R2 drive output 75
.ends
"""
SPAN = {"from": "20 Hz", "to": "20 kHz"}
PAIR = {"between": ["out", "out2"], **SPAN}
LIMITS = {
    "gain": {"min": -10, **SPAN},
    "phase": {"min": -90, "max": 1, **SPAN},
    "ripple": {"max": 3, **SPAN},
    "delay-ripple": {"max": "3 us", **SPAN},
    "deviation": {"curve": "riaa", "at": "1 kHz", "max": 25, **SPAN},
    "impedance": {"port": "out", "max": 700, **SPAN},
    "isolation": {"min": 20, **PAIR},
    "gain-difference": {"min": -3, "max": 3, **PAIR},
    "phase-difference": {"min": -30, "max": 1, **PAIR},
    "cmrr": {"min": 20, **SPAN},
    "phase-margin": {"min": 45},
}
TRIALS = 300_000
ROUNDS = 3
CASES = (100, 400, 1600)


def _design(folder, kinds, steps="", **tables):
    (folder / "amplifier.cir").write_text(f"{CIRCUIT}{steps}\n.end\n")
    circuit = {"file": "amplifier.cir", "input": ["inp", "inn"], "output": "out"}
    limits = [{"of": kind, **LIMITS[kind]} for kind in kinds]
    path = folder / "amplifier.toml"
    path.write_text(tomlkit.dumps({"circuit": circuit, "limit": limits, **tables}))
    return path


def kinds_of_limit(folder):
    seconds = {kind: [] for kind in LIMITS}
    for _ in range(ROUNDS):
        for kind, taken in seconds.items():
            path = _design(folder, [kind], parts={"tolerance": {"R": "1%", "C": "5%"}})
            taken.append(timed([*POLEBENCH, "tolerance", path, "--trials", TRIALS, "--jobs", 1], cores=1).seconds)
    header("Monte Carlo, by kind of limit", "Limit", "A trial", "Over a gain limit")
    for kind, taken in seconds.items():
        median = statistics.median(taken)
        row(kind, f"{median / TRIALS * 1e6:.1f} µs", f"{median / statistics.median(seconds['gain']):.1f}×")


def cases(folder):
    header("validate, with a gain limit and a margin", "Cases", "Time", "Each", "Memory")
    for count in CASES:
        path = _design(folder, ["gain", "phase-margin"], f".step param load 600 {599 + count} 1")
        timing = timed([*POLEBENCH, "validate", path, "--engine", "ngspice", "--out", folder / "out"], cores=1)
        row(count, f"{timing.seconds:.1f} s", f"{timing.seconds / count * 1e3:.0f} ms", f"{timing.megabytes:.0f} MB")
