"""Impedance, isolation, differences and common-mode rejection, against the formulas."""

import numpy as np
import polebench
import pytest
from helpers import db, design, lowpass_s_parameters, saved, touchstone_text, validated
from loop_circuits import HERTZ, MODEL, OUTPUT_OHMS, inverting_loop
from own_circuits import LADDER_VALUES, LOW_PASS, check_of, own

HF = {"from": "1 MHz", "to": "28 MHz"}
KILOHERTZ = {"from": "1 kHz", "to": "1 kHz"}
IMPEDANCE = {"of": "impedance", "min": "30 ohm", "max": "80 ohm", **HF}
# Three 16⅔ Ω arms would match all ports, and leave 6.02 dB between any two.
STAR = "V1 gen 0 AC 1\nRS gen in 50\nR1 in x 10\nR2 x out 20\nR3 x out2 30\nRL out 0 50\nRL2 out2 0 50\n"
ISOLATION = {"of": "isolation", "between": ["out", "out2"], "min": "6 dB", **KILOHERTZ}
QUADRATURE = "V1 in 0 AC 1\nR1 in i 1k\nC1 i 0 150n\nC2 in q 160n\nR2 q 0 1k\n"
BETWEEN = {"between": ["q", "i"], "from": "900 Hz", "to": "1.1 kHz"}
DIFFERENCE_AMPLIFIER = "R1 inn m 10k\nR2 m out 10k\nR3 inp p 10k\nR4 p 0 {0}\nE1 out 0 p m 1e9\n"
CMRR = {"of": "cmrr", "min": "60 dB", **KILOHERTZ}


def parallel(*ohms):
    return 1 / sum(1 / each for each in ohms)


def ladder_ohms(port):
    reflection = lowpass_s_parameters(LADDER_VALUES, np.linspace(1e6, 28e6, 20_001))[:, port, port]
    return abs(50 * (1 + reflection) / (1 - reflection))


def extremes(result, name):
    return [check_of(result, f"{side} {name}").value for side in ("least", "most")]


@pytest.mark.parametrize("engine", ["ngspice", "builtin"])
@pytest.mark.parametrize("port", [{}, {"port": "in"}, {"port": "out"}])
def test_a_ports_impedance_is_without_its_own_termination(port, engine):
    ohms = ladder_ohms(0)  # the ladder is the same from both ends
    result = validated(own(LOW_PASS, IMPEDANCE | port), engine)
    assert extremes(result, "impedance") == pytest.approx([ohms.min(), ohms.max()], rel=1e-6)


def test_a_synthesised_ladders_impedance_follows_from_its_ripple():
    reflection = np.sqrt(1 - 10 ** (-0.1 / 10))
    result = validated(design(limit=[IMPEDANCE | {"to": "30 MHz"}]))
    least, most = extremes(result, "impedance")
    assert 50 * (1 - reflection) / (1 + reflection) <= least < 45
    assert 55 < most <= 50 * (1 + reflection) / (1 - reflection)


def test_feedback_lowers_an_output_impedance_as_blackman_says():
    cards = "V1 in 0 AC 1\nR1 in m 1k\nR2 m out 10k\nXU1 0 m out AMP\nRL out 0 600\n" + MODEL
    result = validated(own(cards, {"of": "impedance", "port": "out", "max": "1 ohm", **KILOHERTZ}))
    loop = inverting_loop(10e3, 1e-3)[abs(HERTZ - 1e3).argmin()]
    expected = abs(parallel(OUTPUT_OHMS, 10e3 + parallel(1e3, 1e6)) / (1 + loop))
    assert check_of(result, "most impedance").value == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("ohms", [50, 75])
def test_the_impedance_of_a_measurement_is_between_the_designs_ends(ohms):
    f = np.linspace(0.5e6, 60e6, 1191)
    path = saved("board.s2p", touchstone_text(f, lowpass_s_parameters(LADDER_VALUES, f, ohms=ohms), ohms))
    result = polebench.check(path, against=own(LOW_PASS, IMPEDANCE | {"port": "out"}))
    assert extremes(result, "impedance") == pytest.approx([ladder_ohms(1).min(), ladder_ohms(1).max()], rel=1e-3)


def test_the_yield_on_an_impedance():
    limit = {"of": "impedance", "min": "1.97 kohm", "max": "2.05 kohm", **KILOHERTZ}
    given = own("V1 in 0 AC 1\nR1 in out 1k\nR2 out 0 1k\n", limit, parts={"tolerance": {"R1": "10%"}})
    assert polebench.tolerance(given, trials=20_000, jobs=1).yield_ == pytest.approx(0.4, abs=0.012)


def star_isolation_db():
    rest = parallel(60, 80)
    return -db(2 * rest / (70 + rest) * 50 / 80)


@pytest.mark.parametrize("load", ["RL2", "R7"])
def test_isolation_is_the_loss_from_one_output_to_the_other(load):
    result = validated(own(STAR.replace("RL2", load), ISOLATION, output="out"))
    assert check_of(result, "least isolation").value == pytest.approx(star_isolation_db())


def test_a_synthesised_diplexers_isolation_is_reciprocal():
    diplexer = {"band": "lowpass", "family": "butterworth", "passband": 1e6, "order": 3, "topology": "diplexer"}
    span = {"from": "100 kHz", "to": "300 kHz"}
    limits = [ISOLATION | span, ISOLATION | span | {"between": ["out2", "out"]}]
    result = validated(design(diplexer, source=50, load=50, limit=limits))
    there, back = (check.value for check in result.checks if "isolation" in check.name)
    assert there == pytest.approx(back)
    assert 20 < there < 40


def test_a_three_port_file_shows_isolation_and_differences():
    arms = np.array([60.0, 70.0, 80.0])
    admittance = np.diag(1 / arms) - np.outer(1 / arms, 1 / arms) / (1 / arms).sum()
    s = np.eye(3) - 100 * admittance
    rows = ("\n".join(" ".join(f"{value:.12g} 0" for value in row) for row in s),) * 41
    text = "".join(f"{f:g} {row}\n" for f, row in zip(np.linspace(500, 1500, 41), rows, strict=True))
    difference = ISOLATION | {"of": "gain-difference", "min": "0 dB", "max": "2 dB"}
    against = own(STAR, ISOLATION, difference, output="out")
    result = polebench.check(saved("star.s3p", f"# Hz S RI R 50\n{text}"), against=against)
    assert check_of(result, "least isolation").value == pytest.approx(star_isolation_db())
    assert check_of(result, "most gain difference").value == pytest.approx(db(80 / 70))


def test_differences_are_the_first_less_the_second():
    s = 2j * np.pi * np.linspace(900, 1100, 2001)
    ratio = s * 160e-6 / (1 + s * 160e-6) * (1 + s * 150e-6)
    in_gain = {"of": "gain-difference", "min": -2, "max": 2, **BETWEEN}
    in_phase = {"of": "phase-difference", "min": 85, "max": 95, **BETWEEN}
    result = validated(own(QUADRATURE, in_gain, in_phase, output="i"))
    degrees = np.degrees(np.angle(ratio))
    assert extremes(result, "gain difference") == pytest.approx([db(ratio).min(), db(ratio).max()], abs=1e-6)
    assert extremes(result, "phase difference") == pytest.approx([degrees.min(), degrees.max()], abs=1e-5)


def test_a_window_says_which_turn_a_difference_is_in():
    limit = {"of": "phase-difference", "min": 265, "max": 275, **BETWEEN, "between": ["i", "q"]}
    assert validated(own(QUADRATURE, limit, output="i")).passed


def test_tune_makes_a_quadrature_network():
    limit = {"of": "phase-difference", "min": 89.5, "max": 90.5, **BETWEEN}
    fixed = {"R1": "1k", "R2": "1k", "C1": "150 nF"}
    given = own(QUADRATURE.replace("160n", "10n"), limit, output="i", values=fixed, parts={"series": {"C": "E12"}})
    assert polebench.tune(given).tuned.values["C2"] == pytest.approx([150e-9])


def rejection_db(ohms):
    through_plus = 2 * ohms / (10e3 + ohms)
    return db((through_plus + 1) / 2 / (through_plus - 1))


@pytest.mark.parametrize("drive", ["", "V1 inp inn AC 1\n", "V1 inp 0 AC 0.5\nV2 inn 0 AC -0.5\n"])
def test_the_cmrr_of_a_difference_amplifier(drive):
    result = validated(own(DIFFERENCE_AMPLIFIER.format(10_010) + drive, CMRR, input=["inp", "inn"]))
    assert check_of(result, "least CMRR").value == pytest.approx(rejection_db(10_010), abs=1e-3)


def test_the_yield_on_cmrr():
    given = own(DIFFERENCE_AMPLIFIER.format("10k"), CMRR, input=["inp", "inn"], parts={"tolerance": {"R4": "1%"}})
    expected = np.mean(rejection_db(np.linspace(9900, 10_100, 2000)) >= 60)
    assert polebench.tolerance(given, trials=20_000, jobs=1).yield_ == pytest.approx(expected, abs=0.012)


def test_a_perfect_balance_is_warned_of():
    result = validated(design(balanced=True, limit=[CMRR | HF]))
    assert result.passed
    assert any("perfect null" in warning for warning in result.synthesis.warnings)


@pytest.mark.parametrize(
    ("limit", "said"),
    [
        (CMRR, "two legs"),
        (IMPEDANCE | {"of": "output-impedance"}, 'port = "out"'),
        (ISOLATION | {"between": ["out", "out"]}, "different"),
        (ISOLATION | {"between": ["out", "nowhere"]}, "nowhere"),
        (ISOLATION | {"between": ["mid", "out"]}, "behind its load"),
        ({"of": "gain-difference", "max": 1, **HF}, "between"),
    ],
)
def test_ports_that_do_not_suit_the_limit(limit, said):
    with pytest.raises(polebench.InputError, match=said):
        polebench.synthesise(own(LOW_PASS, limit))


@pytest.mark.parametrize("output", ["out", ["out", "low"]])
def test_a_loads_tolerance_does_not_show_in_the_impedance_behind_it(output):
    low = "0" if output == "out" else "low"
    cards = f"V1 in 0 AC 1\nG1 out {low} in 0 1m\nRO out {low} 1Meg\nRL out {low} 1k\nR9 low 0 1k\n"
    limit = {"of": "impedance", "port": output, "min": "999 kohm", "max": "1001 kohm", **KILOHERTZ}
    found = polebench.tolerance(own(cards, limit, output=output, parts={"tolerance": {"RL": "1%"}}), trials=200)
    assert found.passed
    assert found.yield_ == 1


def test_a_loss_into_a_resistor_that_is_not_named_as_a_load_is_warned_of():
    limit = {"of": "loss", "port": "out2", "max": "20 dB", **KILOHERTZ}
    (warning,) = polebench.synthesise(own(STAR.replace("RL2", "R7"), limit, output="out")).warnings
    assert "R7" in warning


def test_the_load_that_is_taken_out_is_the_one_that_was_put_there():
    cards = "VCC vcc 0 12\nV1 in 0 AC 1\nG1 c 0 in 0 1m\nRL vcc c 4.7k\nC1 c out 1\nR5 out 0 4.7k\n"
    result = validated(own(cards, {"of": "impedance", "port": "out", "max": "3k", **KILOHERTZ}, load="10k"))
    assert check_of(result, "most impedance").value == pytest.approx(2350)


def test_a_synthesised_ladders_load_does_not_show_in_its_impedance():
    limit = {"of": "impedance", "port": "out", "min": 49.9, "max": 50.1, **KILOHERTZ}
    assert polebench.tolerance(design(limit=[limit], parts={"tolerance": {"RL": "5%"}}), trials=200).yield_ == 1
