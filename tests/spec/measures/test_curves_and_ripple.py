"""Ripple, delay ripple, and the deviation from a curve."""

import numpy as np
import polebench
import pytest
from helpers import db, design, lowpass_s_parameters, saved, touchstone_text, validated
from own_circuits import LADDER_VALUES, LOW_PASS, check_of, own
from polebench.spec.measures.deviation import TargetCurve

RC = "V1 in 0 AC 1\nR1 in out 1k\nC1 out 0 159.15494309n\n"
AUDIO = {"from": "20 Hz", "to": "20 kHz"}
RIAA = {"of": "deviation", "curve": "RIAA", "at": "1 kHz", "max": "0.2 dB", **AUDIO}
F = np.linspace(1e6, 28e6, 27_001)
S21 = lowpass_s_parameters(LADDER_VALUES, F)[:, 1, 0]
DELAY = -np.gradient(np.unwrap(np.angle(S21)), 2 * np.pi * F, edge_order=2)
RIPPLE = {"of": "ripple", "from": "1 MHz", "to": "28 MHz", "max": "1 dB"}
DELAY_RIPPLE = RIPPLE | {"of": "delay-ripple", "max": "100 ns"}


def passive_riaa(c2="10n"):
    """Lipshitz's network: R1·C1 = 2187 µs, R1·C2 = 750 µs and R2·C1 = 318 µs."""
    return f"V1 in 0 AC 1\nR1 in out 75k\nR2 out a 10.905k\nC1 a 0 29.16n\nC2 out 0 {c2}\n"


def riaa_error_db(c2, ohms=75e3):
    f = np.r_[1e3, np.geomspace(20, 20e3, 2001)]
    s = 2j * np.pi * f
    circuit = 1 / (1 + ohms * (s * c2 + 1 / (10.905e3 + 1 / (s * 29.16e-9))))
    error = db(circuit * (1 + s * 3180e-6) * (1 + s * 75e-6) / (1 + s * 318e-6))
    return abs(error - error[0]).max()


def test_a_chebyshev_has_its_ripple():
    result = validated(design(limit=[RIPPLE | {"to": "30 MHz", "max": "0.1 dB"}]))
    assert result.passed
    assert check_of(result, "most ripple").value == pytest.approx(0.1, abs=1e-6)


def test_both_ripples_of_a_ladder():
    result = validated(own(LOW_PASS, RIPPLE, DELAY_RIPPLE))
    assert check_of(result, "most ripple").value == pytest.approx(np.ptp(db(S21)), abs=1e-6)
    assert check_of(result, "most delay ripple").value == pytest.approx(np.ptp(DELAY), rel=1e-4)


def test_both_ripples_of_a_measurement():
    f = np.linspace(0.5e6, 60e6, 1191)
    path = saved("board.s2p", touchstone_text(f, lowpass_s_parameters(LADDER_VALUES, f)))
    result = polebench.check(path, against=own(LOW_PASS, RIPPLE, DELAY_RIPPLE))
    assert check_of(result, "most ripple").value == pytest.approx(np.ptp(db(S21)), abs=1e-3)
    assert check_of(result, "most delay ripple").value == pytest.approx(np.ptp(DELAY), rel=0.02)


def test_the_yield_on_ripple():
    # An RC's ripple up to its corner is 10·log(1 + k²), where k is the factor on C.
    limit = {"of": "ripple", "from": "0.01 Hz", "to": "1 kHz", "max": 10 * np.log10(1 + 1.04**2)}
    found = polebench.tolerance(own(RC, limit, parts={"tolerance": {"C": "10%"}}), trials=20_000, jobs=1)
    assert found.yield_ == pytest.approx(0.7, abs=0.012)


@pytest.mark.parametrize(
    ("name", "hertz", "level_db", "within"),
    [
        ("riaa", [20, 100, 10e3, 20e3], [19.27, 13.09, -13.73, -19.62], 0.006),
        ("a-weighting", [10, 100, 1e3, 10e3], [-70.4, -19.1, 0, -2.5], 0.051),
    ],
)
def test_the_named_curves_are_those_of_the_printed_tables(name, hertz, level_db, within):
    assert TargetCurve(name).at(np.array(hertz)) == pytest.approx(level_db, abs=within)


@pytest.mark.parametrize("nanofarads", [9, 10, 11])
def test_an_error_of_either_sign_counts(nanofarads):
    result = validated(own(passive_riaa(f"{nanofarads}n"), RIAA))
    assert check_of(result, "most deviation from RIAA").value == pytest.approx(
        riaa_error_db(nanofarads * 1e-9), abs=1e-5
    )
    assert result.passed == (nanofarads == 10)


def test_without_at_the_level_counts():
    limit = {key: value for key, value in RIAA.items() if key != "at"}
    assert check_of(validated(own(passive_riaa(), limit)), "most deviation").value == pytest.approx(19.91, abs=0.01)


def test_the_yield_on_a_curve():
    given = own(passive_riaa(), RIAA, parts={"tolerance": {"C2": "5%"}})
    expected = np.mean([riaa_error_db(10e-9 * factor) <= 0.2 for factor in np.linspace(0.95, 1.05, 501)])
    assert polebench.tolerance(given, trials=20_000, jobs=1).yield_ == pytest.approx(expected, abs=0.012)


def test_tune_finds_the_curve_from_a_decade_away():
    fixed = {"R1": "75k", "R2": "10.905k", "C1": "29.16 nF"}
    found = polebench.tune(own(passive_riaa("1n"), RIAA, values=fixed, parts={"series": {"C": "E12"}}))
    assert found.passed
    assert found.tuned.values["C2"] == pytest.approx([10e-9])


def against_a_file(text, **keys):
    saved("target.csv", text)
    limit = {"of": "deviation", "curve": "target.csv", "from": "100 Hz", "to": "10 kHz", "max": "1 dB"}
    return validated(own(RC, limit | keys))


def test_a_files_points_are_joined_over_log_f():
    result = against_a_file("Frequency (Hz),Level (dB)\n10,0\n1000,0\n100000,-40\n")
    check = check_of(result, "most deviation from target.csv")
    assert (check.value, check.frequency_hz) == pytest.approx((10 * np.log10(2), 1000))


def test_a_narrow_feature_of_a_file_is_not_missed():
    hertz = np.geomspace(50, 20e3, 3000)
    level_db = -10 * np.log10(1 + (hertz / 1e3) ** 2)
    level_db[1717] += 2
    rows = "".join(f"{f},{level}\n" for f, level in zip(hertz, level_db, strict=True))
    assert check_of(against_a_file(f"Hz,dB\n{rows}"), "most deviation").value == pytest.approx(2, abs=1e-6)


def test_past_a_files_ends_it_is_not_judged():
    result = against_a_file("Hz,dB\n10,0\n100,0\n300,-0.4\n")
    assert result.outcome == "NOT JUDGED"


@pytest.mark.parametrize(
    ("curve", "said"), [("nab", '"riaa"'), ("lost.csv", "lost.csv"), ("own.cir", "no measurement")]
)
def test_a_curve_that_cannot_be_had(curve, said):
    with pytest.raises(polebench.InputError, match=said):
        polebench.synthesise(own(RC, RIAA | {"curve": curve}))
