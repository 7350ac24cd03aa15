"""Circuits with feedback, and their loop gains by formulas that share nothing with ours."""

import numpy as np

# 100 dB, poles at 100 Hz and 20 MHz, 1 MΩ and 5 pF at the input, and 80 Ω at the output.
MODEL = """.subckt AMP p m o
RIN p m 1Meg
CIN p m 5p
G1 0 a p m 1
R1 a 0 100k
C1 a 0 15.915494309n
G2 0 b a 0 1
R2 b 0 1
C2 b 0 7.9577471546n
E1 c 0 b 0 1
RO c o 80
.ends
"""
OUTPUT_OHMS = 80
HERTZ = np.geomspace(1, 1e10, 40_001)
S = 2j * np.pi * HERTZ
OPEN_LOOP = 1e5 / (1 + 1j * HERTZ / 100) / (1 + 1j * HERTZ / 20e6)
INPUT_SIEMENS = 1e-6 + S * 5e-12
PHASE_MARGIN = {"of": "phase-margin", "min": "45 deg"}
GAIN_MARGIN = {"of": "gain-margin", "min": "6 dB"}
MEGOHM_GAIN = {"of": "gain", "from": "100 Hz", "to": "10 kHz", "min": "119 dB", "max": "121 dB"}


def transimpedance(feedback="0.2p", diode="100p"):
    return f"I1 0 m AC 1\nCD m 0 {diode}\nRF m out 1Meg\nCF m out {feedback}\nXU1 0 m out AMP\n{MODEL}"


def inverting_loop(feedback_ohms, shunt_siemens, load_siemens=0.0):
    """The return ratio with these impedances from the output to the input, from that to ground, and at the output."""
    shunt_ohms = 1 / (shunt_siemens + INPUT_SIEMENS)
    seen_siemens = load_siemens + 1 / (feedback_ohms + shunt_ohms)
    return OPEN_LOOP / (1 + OUTPUT_OHMS * seen_siemens) * shunt_ohms / (feedback_ohms + shunt_ohms)


def transimpedance_loop(feedback=0.2e-12, diode=100e-12, ohms=1e6):
    return inverting_loop(1 / (1 / ohms + S * feedback), S * diode)


def _where_zero(curve, values):
    """The values at each place where the curve changes sign."""
    points = np.flatnonzero(curve[1:] * curve[:-1] < 0)
    shares = curve[points] / (curve[points] - curve[points + 1])
    return values[points] + shares * (values[points + 1] - values[points])


def phase_margins(loop):
    """The angle to −180° at each crossing of unity."""
    degrees = _where_zero(np.log(abs(loop)), np.degrees(np.unwrap(np.angle(loop))))
    return abs(degrees % 360 - 180)


def gain_margins(loop):
    """The dB under unity at each crossing of −180°."""
    return _where_zero(np.unwrap(np.angle(loop)) + np.pi, -20 * np.log10(abs(loop)))
