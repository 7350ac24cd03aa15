import numpy as np
import polebench
import pytest
from helpers import AMPLIFIER, assert_passes, design, example, of_kind, synthesised
from polebench import NoCircuitError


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
