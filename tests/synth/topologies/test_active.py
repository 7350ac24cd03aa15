import numpy as np
import polebench
import pytest
from helpers import ACTIVE, assert_passes, design, example, of_kind, synthesised, voltages
from polebench import NoCircuitError

BANDS = {
    "lowpass": {},
    "highpass": {"band": "highpass"},
    "narrow": {"band": "bandpass", "passband": [900, 1100]},
    "wide": {"band": "bandpass", "passband": [100, 5000]},
}


@pytest.mark.parametrize("topology", ["sallen-key", "multiple-feedback", "state-variable", "buffered"])
@pytest.mark.parametrize("band", BANDS)
@pytest.mark.parametrize(("order", "gain"), [(3, 0.5), (4, 20)])
def test_each_topology_in_each_band(topology, band, order, gain):
    keys = {"family": "chebyshev", "ripple": 1, "parts": {"gbw": "10 GHz"}, "limit": [{"of": "gain", "max": 27}]}
    result = assert_passes(design(ACTIVE, topology=topology, order=order, gain=gain, **keys, **BANDS[band]))
    assert result.simulation.ideal.passband.gain_db == pytest.approx(20 * np.log10(gain), abs=1e-6)
    assert abs(result.simulation.ideal.trace.taps).max() <= gain * (1 + 1e-6)  # no op-amp peaks above the output


@pytest.mark.parametrize("topology", ["state-variable", "buffered"])
@pytest.mark.parametrize(
    "keys",
    [
        {"band": "bandstop", "passband": [40, 75], "order": 3},
        {"band": "bandstop", "passband": [10, 1000], "order": 1},
        {"family": "elliptic", "ripple": 0.5, "stopband": 1300},
        {
            "family": "inverse-chebyshev",
            "band": "highpass",
            "attenuation": 50,
            "order": 5,
            "source": 600,
            "load": "10k",
        },
    ],
)
def test_zeros(topology, keys):
    assert_passes(design(ACTIVE, topology=topology, **keys))


@pytest.mark.parametrize("topology", ["sallen-key", "multiple-feedback"])
def test_a_topology_that_cannot_serve_names_one_that_can(topology):
    with pytest.raises(NoCircuitError, match="state-variable"):
        synthesised(ACTIVE, topology=topology, band="bandstop", passband=[40, 75])


def test_mt_215():
    """The tutorial prints 804.5, 1243 and 1000 Hz, Q 7.63 and 3.73, gain 3.49; here recomputed to more digits."""
    synthesis = polebench.synthesise(example("mt-215"))
    rows = [("804.457 Hz", "7.632", "3.493"), ("1.24307 kHz", "7.632", "3.493"), ("1 kHz", "3.727", "1")]
    assert [(row[0][:5], *row[1:]) for row in synthesis.realisation.tables[1].rows] == [
        (f[:5], *rest) for f, *rest in rows
    ]
    assert synthesis.prediction.zeros == (0, 0, 0)
    assert len(of_kind(synthesis, "C")) == 6


def test_example_12_13():
    s = 1j * np.array([0.01, 0.5, 1, 2, 30])
    netlist = polebench.synthesise(example("active-lowpass")).netlist
    assert voltages(netlist, 1e3 * s.imag) == pytest.approx(10 / (s**3 + 2 * s**2 + 2 * s + 1), rel=1e-9)


def test_a_wide_band_is_high_passes_and_low_passes():
    kinds = [row[1] for row in synthesised(ACTIVE, **BANDS["wide"]).realisation.tables[0].rows]
    assert kinds == ["highpass", "lowpass"] * 2


@pytest.mark.parametrize("passband", [1, 1e3, 1e5])
def test_impedance_levels_are_sensible(passband):
    synthesis = synthesised(ACTIVE, passband=passband, order=6, family="chebyshev", ripple=0.5)
    slots = [pair for stage in synthesis.realisation.blocks for pair in stage.slots]
    assert all(200 < part.value < 2e6 for slot, part in slots if part.kind == "R" and slot != "divider")
    assert 5e-11 < min(of_kind(synthesis, "C")) < max(of_kind(synthesis, "C")) < 2e-5


def test_the_user_may_set_the_level():
    assert of_kind(synthesised(ACTIVE, impedance="2k2"), "R") == pytest.approx([2200] * 4)
