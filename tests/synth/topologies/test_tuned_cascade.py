import re

import numpy as np
import polebench
import pytest
from helpers import AMPLIFIER, assert_passes, db, design, example, of_kind, synthesised, voltages
from polebench import NoCircuitError
from polebench.base.display import show
from polebench.spec.parts.winding import tanks
from scipy.signal import argrelmax


def test_the_5847_amplifier():
    """The thesis's example, recomputed apart from this code to six digits."""
    result = assert_passes(example("pentode-5847"))
    synthesis = result.synthesis
    assert of_kind(synthesis, "L") == pytest.approx([0.580620e-6, 64.9442e-6, 48.2284e-6, 1.123259e-6], rel=5e-6)
    assert of_kind(synthesis, "R") == pytest.approx([93, 303.477, 3209.59, 1016.83, 93], rel=5e-6)
    assert of_kind(synthesis, "C") == pytest.approx([5e-12] * 4 + [2.44097e-12], rel=5e-6)
    assert result.simulation.ideal.passband.gain_db == pytest.approx(31.02, abs=0.005)
    poles = result.simulation.roots.poles / 1e6
    wanted = [-40.9766 + 21.9259j, -17.4813 + 51.0179j, -5.21735 + 2.79171j, -1.65291 + 4.82390j]
    assert np.sort_complex(poles[poles.imag > 0]) == pytest.approx(wanted, rel=5e-6)
    assert "37.04 dB to the last plate" in synthesis.notes[0]
    assert "489 MHz: 0.055 dB at 55 MHz" in synthesis.notes[1]


def test_return_loss_at_both_ends():
    figures = assert_passes(design(AMPLIFIER)).simulation.ideal.passband
    x = 2 * np.pi * 55e6 * 7e-12 * 93 / 2  # the first grid across the terminated input
    assert figures.input_return_loss_db == pytest.approx(-20 * np.log10(x / np.hypot(1, x)), abs=1e-6)
    assert figures.output_return_loss_db == pytest.approx(0, abs=1e-6)  # the last tank is an open circuit at resonance


@pytest.mark.parametrize(
    "keys",
    [
        {"order": 1, "passband": [5e6, 20e6]},
        {"order": 3, "passband": [2e6, 40e6]},  # the real pole becomes two real ones
        {"order": 7, "family": "chebyshev", "ripple": 0.5, "passband": [26e6, 34e6]},
        {
            "family": "bessel",
            "device": {"name": "FET", "gm": "20 mS", "cin": "4 pF", "cout": "1 pF", "rin": "50k", "rout": "20k"},
        },
    ],
)
def test_any_order_and_any_device(keys):
    assert len(of_kind(assert_passes(design(AMPLIFIER, **keys)).synthesis, "L")) == keys.get("order", 4)


def test_the_widest_pole_that_can_be_matched_goes_last():
    result = synthesised(AMPLIFIER, passband=[10e6, 300e6])
    widths = sorted(-2 * pole.real for pole in result.prediction.poles_hz if pole.imag > 0)
    allowed = [1 / (2 * np.pi * width * 186) - 8e-12 for width in widths]
    assert min(allowed) < 0
    assert result.values["C4"] == pytest.approx(min(pad for pad in allowed if pad > 0), rel=1e-12)


def test_refusals():
    with pytest.raises(NoCircuitError, match="capacitance"):
        synthesised(AMPLIFIER, passband=[10e6, 300e6], order=1)
    with pytest.raises(NoCircuitError, match="only a band-pass"):
        synthesised(AMPLIFIER, band="lowpass", passband=1e6)


def test_the_narrow_band_table_shows_a_large_miss_only_for_a_wide_band():
    def worst(edges):
        table = polebench.synthesise(design(AMPLIFIER, passband=edges)).realisation.tables[1]
        return max(float(row[2].rstrip("%")) for row in table.rows)

    assert worst([5e6, 55e6]) > 100
    assert worst([29e6, 31e6]) < 0.2


STRIP = AMPLIFIER | {"passband": [10.6e6, 10.8e6], "order": 3, "source": 50, "load": "open"}
COUPLED = STRIP | {"interstage": "double-tuned", "order": 4}
TRANSISTOR = {"gm": "40 mS", "cin": "10 pF", "cout": "2 pF", "rin": "2.5k", "rout": "50k"}


def gain_db(synthesis, frequencies):
    return db(voltages(synthesis.netlist, frequencies) / voltages(synthesis.netlist, frequencies, "in"))


@pytest.mark.parametrize("keys", [STRIP, STRIP | {"load": 1000}, COUPLED, COUPLED | {"order": 5, "device": TRANSISTOR}])
def test_the_tanks_are_padded_to_the_gain(keys):
    synthesis = assert_passes(design(keys, gain="50 dB")).synthesis
    assert gain_db(synthesis, [10.6e6, 10.7e6, 10.8e6]) == pytest.approx([46.9897, 50, 46.9897], abs=1e-4)


def test_one_open_stage_has_the_gain_of_gm_times_r():
    synthesis = assert_passes(design(STRIP, order=1)).synthesis
    ohms = 1 / (2 * np.pi * 200e3 * 8e-12)
    assert synthesis.values["R1"] == pytest.approx(ohms)
    assert gain_db(synthesis, [np.sqrt(10.6e6 * 10.8e6)]) == pytest.approx(db(12.5e-3 * ohms))


def test_too_much_gain_is_refused_with_the_most_that_there_is():
    with pytest.raises(NoCircuitError, match="gain: with no padding") as refusal:
        synthesised(STRIP, order=2, gain="150 dB")
    most = re.search(r"give ([\d.]+ dB)", str(refusal.value))[1]
    padded = synthesised(STRIP, order=2, gain=most)
    assert padded.values["C2"] < 0.05e-12
    assert "oscillate" in padded.warnings[0]
    with pytest.raises(NoCircuitError, match="the load fixes the only tank"):
        synthesised(STRIP, order=1, load=50, gain=2)


def test_a_device_that_damps_too_much_is_padded_instead_of_given_a_resistor():
    values = assert_passes(design(STRIP, device=TRANSISTOR)).synthesis.values
    assert "R1" not in values
    assert values["C1"] > 100e-12


def test_a_narrow_coupled_pair_has_the_textbooks_coupling():
    """A flat pair needs k²Q₁Q₂ = (Q₁/Q₂ + Q₂/Q₁)/2, and is then (1/Q₁ + 1/Q₂)/√2 wide."""
    synthesis = synthesised(COUPLED, order=2, passband=[10.69e6, 10.71e6])
    values = synthesis.values
    q1, q2 = (values[f"R1{side}"] / (2 * np.pi * 10.7e6 * values[f"L1{side}"]) for side in "AB")
    (k,) = (element.value for element in synthesis.builder.ideal.elements if element.kind == "K")
    assert k**2 * q1 * q2 == pytest.approx((q1 / q2 + q2 / q1) / 2, rel=1e-3)
    assert (1 / q1 + 1 / q2) / np.sqrt(2) == pytest.approx(20e3 / 10.7e6, rel=1e-3)


@pytest.mark.parametrize(("edge", "edge_db"), [("ripple", 0.5), ("3dB", 3.0103)])
def test_wide_coupled_stages_keep_equal_ripple(edge, edge_db):
    keys = {"family": "chebyshev", "ripple": 0.5, "edge": edge, "passband": [20e6, 40e6], "order": 5}
    gain = gain_db(assert_passes(design(COUPLED, **keys)).synthesis, np.linspace(20e6, 40e6, 801))
    loss = gain.max() - gain
    assert loss[[0, -1]] == pytest.approx([edge_db] * 2, abs=1e-3)
    assert loss[argrelmax(loss)] == pytest.approx([0.5] * 4, abs=1e-3)


def test_coupled_tanks_give_more_gain_from_as_many_tubes():
    assert synthesised(COUPLED).prediction.peak() > synthesised(STRIP, order=2).prediction.peak()


def test_the_spread_of_gm_and_of_the_coupling_goes_into_the_yield():
    limit = [{"of": "gain", "from": 10.7e6, "to": 10.7e6, "min": 50}]
    pair = COUPLED | {"order": 2, "gain": "50.4455 dB", "limit": limit}  # 5 % to spare
    by_gm = polebench.tolerance(design(pair, parts={"tolerance": {"gm": "10%"}}), trials=4000)
    assert by_gm.yield_ == pytest.approx(0.75, abs=0.025)
    variables = synthesised(pair, parts={"tolerance": {"K": "10%"}}).built.variables
    assert {v.name: v.tolerance for v in variables if v.name[0] in "XK"} == {"X1 gm": 0, "K1": 0.1}


def test_the_alignment_table_agrees_with_the_stages():
    synthesis = synthesised(COUPLED, order=3, passband=[9e6, 12e6])
    found = [tank.frequency_hz for tank in tanks(synthesis.blocks, synthesis.values, synthesis.device)]
    assert [show(frequency, "Hz") for frequency in found] == [row[2] for row in synthesis.tables[0].rows]
    assert len(found) == 3
