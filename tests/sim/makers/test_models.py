"""Makers' models, against the impedance that each file was made from."""

import numpy as np
import polebench
import pytest
from helpers import HARMONIC_LIMITS, db, design, saved, synthesised, touchstone_text, validated, voltages
from polebench import InputError

DATA_HZ = np.geomspace(1e6, 1.5e9, 301)
F = np.array([3e6, 29e6, 60e6, 280e6])
COIL = """* a 360 nH coil
.subckt helper a b
R1 a b 0.4
.ends
.SUBCKT chip360 p n
X1 p m helper
L1 m n 360n
C1 p n 0.5p
R2 p n 30k
.ENDS
"""


def coil(f, skin=2e-4 + 2e-4j):
    s = 2j * np.pi * f
    return 1 / (1 / (s * 360e-9 + 0.4 + skin * np.sqrt(f)) + s * 0.5e-12 + 1 / 30e3)


def capacitor(f):
    s = 2j * np.pi * f
    return 1 / (s * 200e-12) + 0.05 + (1e-5 + 1e-5j) * np.sqrt(f) + s * 1.2e-9


def two_port(z, shunt=False, f=DATA_HZ):
    reflected = -50 / (50 + 2 * z) if shunt else z / (z + 100)
    through = 1 + reflected if shunt else 1 - reflected
    return touchstone_text(f, np.array([[reflected, through], [through, reflected]]).transpose(2, 0, 1))


def lowpass_db(**impedances):
    """The 30 MHz low-pass's gain, worked back from its load, with these impedances for some parts."""
    s = 2j * np.pi * F
    volts, amperes = 1, 1 / 50
    for name, value in reversed(synthesised().values.items()):
        if name[0] == "L":
            volts = volts + amperes * impedances.get(name, s * value)
        else:
            amperes = amperes + volts / impedances.get(name, 1 / (s * value))
    return -db(volts + 50 * amperes)


def built_db(**models):
    return db(voltages(synthesised(parts={"model": models}).built_netlist, F))


def test_touchstone_files_in_series_in_shunt_and_as_one_port():
    saved("coil.s2p", two_port(coil(DATA_HZ)))
    saved("cap.s2p", two_port(capacitor(DATA_HZ), shunt=True))
    reflection = (coil(DATA_HZ) - 50) / (coil(DATA_HZ) + 50)
    rows = (f"{f} {r.real} {r.imag}" for f, r in zip(DATA_HZ, reflection, strict=True))
    saved("coil.s1p", "\n".join(["# Hz S RI R 50", *rows]))
    wanted = lowpass_db(L2=coil(F), L4=coil(F), C3=capacitor(F))
    assert built_db(L2="coil.s2p", L4="coil.s1p", C3="cap.s2p") == pytest.approx(wanted, abs=0.01)


def test_a_resistance_that_grows_with_no_reactance_to_match_keeps_the_passband_right():
    saved("coil.s2p", two_port(coil(DATA_HZ, skin=2e-4)))
    error = built_db(L2="coil.s2p") - lowpass_db(L2=coil(F, skin=2e-4))
    assert abs(error[:2]).max() < 0.01
    assert abs(error[2]) < 8.686 / 90  # the reactance that is missing is 1/Q of the coil's


def test_a_subcircuit_of_plain_parts_is_used_as_it_is():
    saved("coil.lib", COIL)
    assert built_db(L2="coil.lib") == pytest.approx(lowpass_db(L2=coil(F, skin=0)), abs=1e-9)


def test_noisy_data_with_a_negative_resistance_stays_passive():
    noise = np.random.default_rng(1).normal(0, 0.003, (2, len(DATA_HZ)))
    saved("cap.s2p", two_port(capacitor(DATA_HZ) * (1 + noise[0] + 1j * noise[1])))
    found = synthesised(parts={"model": {"C3": "cap.s2p"}})
    assert min(element.value for element in found.built.circuit.elements) > 0
    assert built_db(C3="cap.s2p") == pytest.approx(lowpass_db(C3=capacitor(F)), abs=0.1)


def test_it_counts_in_the_verdict_and_the_yield_and_says_where_its_data_ends():
    saved("coil.s2p", two_port(coil(DATA_HZ)))
    parts = {"model": {"L2": "coil.s2p"}, "tolerance": {"L2": "5%"}, "trials": 200}
    result = validated(design(parts=parts, limit=HARMONIC_LIMITS))
    assert result.verdicts["as built"] == "FAIL"  # its loss is more than the 0.25 dB allowed
    assert result.tolerance.passed
    assert [found.part for found in result.tolerance.sensitivities] == ["L2"]
    assert result.synthesis.built.pieces["L2"] == pytest.approx((360e-9,), rel=0.025)
    assert "1 MHz to 1.5 GHz, and ends there" in result.synthesis.notes[-1]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"L2": "col.s2p"}, 'L2: there is no file .* did you mean "coil.s2p"'),
        ({"L9": "coil.s2p"}, '"L9" is no resistor, coil or capacitor'),
        ({"C3": "coil.s2p"}, "no model of a capacitor"),
        ({"L2": "two.lib"}, "several subcircuits.*chip360, other"),
        ({"L2": {"file": "two.lib", "subcircuit": "chip36"}}, 'did you mean "chip360"'),
    ],
)
def test_refusals(keys, cause):
    saved("coil.s2p", two_port(coil(DATA_HZ)))
    saved("two.lib", COIL + ".subckt other a b\nL1 a b 1u\n.ends")
    with pytest.raises(InputError, match=cause):
        synthesised(parts={"model": keys})


def test_a_tuned_design_still_finds_its_model_and_leaves_that_part_alone():
    saved("in/coil.lib", COIL)
    given = design(order=3, parts={"model": {"L2": "coil.lib"}, "series": "E6"}, limit=HARMONIC_LIMITS)
    assert polebench.tune(saved("in/a.toml", given.text), out="out").tuned.values["L2"] == (360e-9,)
    assert "coil.lib" in polebench.synthesise("out/a.toml").notes[-1]


def test_a_limit_past_the_end_of_the_data_is_not_judged():
    to_100_mhz = np.geomspace(1e6, 100e6, 201)
    saved("coil.s2p", two_port(coil(to_100_mhz), f=to_100_mhz))
    parts = {"model": {"L2": "coil.s2p"}}

    def outcome(**limit):
        return validated(design(parts=parts, limit=[{"of": "loss", "from": "60 MHz", **limit}])).verdicts["as built"]

    assert outcome(to="90 MHz", min="30 dB") == "PASS"
    assert outcome(to="200 MHz", min="30 dB") == "NOT JUDGED"
    assert outcome(to="200 MHz", min="90 dB") == "FAIL"
