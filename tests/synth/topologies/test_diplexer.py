import re
from pathlib import Path

import numpy as np
import polebench
import pytest
import skrf
from helpers import LOWPASS, assert_passes, db, design, example, of_kind, synthesised, validated, voltages
from polebench import NoCircuitError
from polebench.reports.tables.outputs import outputs_table
from scipy.signal import argrelmax

MEETING = LOWPASS | {"topology": "diplexer", "passband": 100e6}
FLAT = MEETING | {"family": "butterworth", "ripple": None, "order": 3}
APART = MEETING | {"passband": 148e6, "stopband": 420e6, "attenuation": 40, "order": None}
CROSSOVER = FLAT | {"family": "linkwitz-riley", "passband": 2e3, "order": 4, "source": 0, "load": 8}
WIDE = np.geomspace(1e6, 1e10, 201)


def reflection(synthesis, frequencies):
    return abs(2 * voltages(synthesis.netlist, frequencies, "in") - 1)


def loss_db(synthesis, frequencies, node="out"):
    return -db(2 * voltages(synthesis.netlist, frequencies, node))


def test_butterworth_arms_have_the_tables_values():
    """Singly terminated, order 3: 3/2, 4/3 and 1/2; and their reciprocals in the high-pass."""
    synthesis = assert_passes(design(FLAT)).synthesis
    radians = 2 * np.pi * 100e6
    assert of_kind(synthesis, "L") == pytest.approx(np.array([3 / 2, 1 / 2, 3 / 4]) * 50 / radians)
    assert of_kind(synthesis, "C") == pytest.approx(np.array([4 / 3, 2 / 3, 2]) / 50 / radians, abs=0, rel=1e-9)


@pytest.mark.parametrize(
    "keys", [{"band": "highpass", "ripple": 0.5}, {"band": "bandpass", "passband": [40e6, 50e6], "order": 6}]
)
def test_butterworth_arms_have_a_constant_resistance(keys):
    assert reflection(assert_passes(design(FLAT, **keys)).synthesis, WIDE).max() < 1e-12


@pytest.mark.parametrize("order", [4, 5])
def test_chebyshev_arms_that_meet_match_through_the_crossover(order):
    synthesis = assert_passes(design(MEETING, order=order)).synthesis
    assert db(reflection(synthesis, np.r_[WIDE, np.linspace(90e6, 200e6, 200)]).max()) < -27
    assert loss_db(synthesis, [100e6]) == pytest.approx(0.1, abs=1e-6)


def test_a_return_loss_holds_through_the_crossover_too():
    synthesis = synthesised(MEETING, ripple=None, return_loss=40, order=7)
    assert db(reflection(synthesis, np.geomspace(1e7, 1e9, 400)).max()) < -40


@pytest.mark.parametrize(("keys", "peaks"), [({}, 1), ({"order": 7, "stopband": 180e6, "attenuation": 20}, 3)])
def test_separate_bands_each_have_equal_ripple(keys, peaks):
    synthesis = assert_passes(design(APART, **keys)).synthesis
    stop = keys.get("stopband", 420e6)
    steps = np.linspace(0.01, 1, 500)
    for node, frequencies in (("out", 148e6 * steps), ("out2", stop / steps)):
        loss = loss_db(synthesis, frequencies, node)
        assert [*loss[argrelmax(loss)], loss[-1]] == pytest.approx([0.1] * (peaks + 1), abs=1e-4)


@pytest.mark.parametrize(("order", "sign"), [(2, -1), (4, 1)])
def test_a_linkwitz_riley_crossover_adds_up_flat(order, sign):
    synthesis = assert_passes(design(CROSSOVER, order=order)).synthesis
    woofer, tweeter = (voltages(synthesis.netlist, np.geomspace(20, 2e4, 50), node) for node in ("out", "out2"))
    assert abs(woofer + sign * tweeter) == pytest.approx(1, abs=1e-12)
    assert any("other way round" in note for note in synthesis.notes) == (sign < 0)


def test_a_wrong_part_in_either_arm_fails_the_synthesis_verdict(monkeypatch):
    from polebench.synth import synthesis

    wire = synthesis.wire
    monkeypatch.setattr(synthesis, "wire", lambda *a, **k: wire(*a, **k).with_values({"L8": 1.801e-3}))
    failed = {check.name for check in validated(design(CROSSOVER)).checks if not check.passed}
    assert {"pole error, at out2", "magnitude error, at out2"} <= failed
    assert not any(name.endswith("at out") for name in failed)


def test_too_low_an_order_is_refused_with_one_that_works():
    with pytest.raises(NoCircuitError, match="leaks into the other arm") as refusal:
        synthesised(APART, order=3, stopband=220e6, attenuation=17)
    assert_passes(
        design(APART, order=re.search(r"order = (\d+)", str(refusal.value))[1], stopband=220e6, attenuation=17)
    )


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        (CROSSOVER | {"source": 0.1}, "source = 0"),
        (APART | {"family": "elliptic"}, "no traps"),
        (APART | {"load": 75}, 'load = "50 ohm"'),
        (CROSSOVER | {"load": "open"}, "needs a resistance"),
        (APART | {"stopband": 150e6}, "a wider transition"),
    ],
)
def test_refusals(keys, said):
    with pytest.raises(NoCircuitError, match=said):
        synthesised(keys)


def test_each_arms_q_holds_at_its_own_edge():
    values = {e.name: e.value for e in synthesised(APART, parts={"q": 100}).built.circuit.elements}
    assert 2 * np.pi * 148e6 * values["L1"] / values["RSER_L1"] == pytest.approx(100)
    assert 2 * np.pi * 420e6 * values["L6"] / values["RSER_L6"] == pytest.approx(100)


def test_the_report_has_both_outputs_the_isolation_and_three_ports():
    (result,) = polebench.validate(example("diplexer-2m-70cm"), out="out", engine="ngspice", jobs=1)
    folder = Path("out/diplexer-2m-70cm")
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("Plot: outputs", "Plot: isolation", "Plot: return loss", "Least isolation"))
    ports = skrf.Network(str(folder / "diplexer-2m-70cm.s3p"))
    assert ports.is_lossless(1e-9)
    assert ports.is_reciprocal(1e-9)
    # A loss of 0.1 dB leaves 1 − 10^−0.01 of the power, which is 16.43 dB down.
    *_, ideal_out2 = outputs_table(result).rows
    isolation = -ports.s_db[ports.f >= 420e6 - 1, 2, 1].max()
    assert ideal_out2[3:] == ("0.10 dB", "16.43 dB", f"{isolation:.2f} dB")


def test_limits_for_two_separate_bands_are_told_the_stopband_that_meets_them():
    limits = [
        {"of": "loss", "port": "out2", "from": 430e6, "to": 440e6, "max": 0.5},
        {"of": "loss", "port": "out2", "from": 144e6, "to": 148e6, "min": 38},
    ]
    with pytest.raises(NoCircuitError, match='stopband = "430 MHz", attenuation = "38 dB"'):
        synthesised(APART, stopband=None, attenuation=None, limit=limits)
    assert_passes(design(APART, stopband="430 MHz", attenuation="38 dB", limit=limits))
