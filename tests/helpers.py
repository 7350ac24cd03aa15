"""What many tests need."""

import os
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import numpy as np
import polebench
from polebench.sim.engines.simulators import choose_engine

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-P", "-m", "polebench"]
LOWPASS = {
    "band": "lowpass",
    "family": "chebyshev",
    "passband": "30 MHz",
    "ripple": "0.1 dB",
    "order": 5,
    "topology": "ladder",
    "source": 50,
    "load": 50,
}
AMPLIFIER = {
    "band": "bandpass",
    "family": "butterworth",
    "passband": ["5 MHz", "55 MHz"],
    "order": 4,
    "topology": "tuned-cascade",
    "device": "5847",
    "stray": "5 pF",
    "source": 93,
    "load": 93,
}
ACTIVE = {"band": "lowpass", "family": "butterworth", "passband": "1 kHz", "order": 4, "topology": "sallen-key"}
HARMONIC_LIMITS = [
    {"of": "loss", "from": "1 MHz", "to": "29 MHz", "max": "0.25 dB"},
    {"of": "loss", "from": "56 MHz", "to": "300 MHz", "min": "30 dB"},
]

# Limits that speak for every band of a 30 MHz amplifier, and that even an oscillator's sweep meets.
ANY_BAND_PASS = [{"of": "gain", "min": -100}, *({"of": "gain", "from": f, "to": f, "max": 0} for f in (1e6, 1e9))]


def design(base=LOWPASS, **changes):
    """A design from a base's keywords; None removes a key."""
    return polebench.design(**base | changes)


def synthesised(base=LOWPASS, **changes):
    return polebench.synthesise(design(base, **changes))


def validated(given, engine="ngspice"):
    return polebench.validate(given, engine=engine, jobs=1, report=False)[0]


def assert_passes(given):
    result = validated(given)
    assert result.passed, result.error or [check for check in result.checks if not check.passed]
    return result


def example(name):
    return Path(str(files("polebench.designs") / f"{name}.toml"))


def saved(name, text, encoding="utf-8"):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


def run(*words, **environment):
    """The command, as a user runs it."""
    env = os.environ | {"POLEBENCH_DEBUG": ""} | environment
    done = subprocess.run([*COMMAND, *map(str, words)], capture_output=True, text=True, env=env, timeout=200)
    assert "Traceback" not in done.stderr
    return done


def voltages(netlist, frequencies, node="out"):
    """One node's voltage in ngspice, with none of our sweeping in between."""
    return choose_engine("ngspice").sweep(netlist, [node], [(f, f, 1) for f in frequencies])[1][0]


def db(ratio):
    return 20 * np.log10(np.abs(ratio))


def gain_at(result, frequency):
    trace = result.response
    return float(np.interp(np.log(frequency), np.log(trace.frequency_hz), trace.gain_db))


def of_kind(synthesis, kind):
    return [value for name, value in synthesis.values.items() if name[0] == kind]


def lowpass_s_parameters(values, f, q=np.inf, ohms=50):
    """S[f, to, from] of a shunt-first low-pass, by chain matrices: a calculation that shares nothing with ours."""
    s = 2j * np.pi * np.asarray(f)
    chain = np.tile(np.eye(2, dtype=complex), (len(s), 1, 1))
    for name, value in values.items():
        arm = np.tile(np.eye(2, dtype=complex), (len(s), 1, 1))
        if name[0] == "L":
            arm[:, 0, 1] = (s + abs(s) / q) * value / ohms
        else:
            arm[:, 1, 0] = s * value * ohms
        chain = chain @ arm
    (a, b), (c, d) = chain.transpose(1, 2, 0)
    two = np.full(len(s), 2)
    return (np.array([[a + b - c - d, two], [two, d + b - c - a]]) / (a + b + c + d)).transpose(2, 0, 1)


def touchstone_text(f, s, ohms=50):
    rows = np.c_[f, np.ascontiguousarray(s.transpose(0, 2, 1).reshape(-1, 4)).view(float)]
    return f"# Hz S RI R {ohms}\n" + "".join(" ".join(f"{x:.12g}" for x in row) + "\n" for row in rows)


def board(errors=None, seed=0, top=300e6, noise=1e-3, q=np.inf, delay=0.0, s11=True, ohms=50, full=False):
    """A Touchstone file of the 30 MHz low-pass, as a simple analyser gives it."""
    f, random = np.linspace(1e6, top, 401), np.random.default_rng(seed)
    values = {name: value * (1 + (errors or {}).get(name, 0)) for name, value in synthesised().values.items()}
    s = lowpass_s_parameters(values, f, q, ohms) * np.exp(-2j * np.pi * f * delay)[:, None, None]
    s += noise * (random.normal(size=s.shape) + 1j * random.normal(size=s.shape)) / np.sqrt(2)
    s[:, :, 1] *= full
    s[:, 0, 0] *= s11
    return saved("board.s2p", touchstone_text(f, s, ohms))
