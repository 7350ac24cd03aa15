import numpy as np
import polebench
import pytest
from helpers import assert_passes, db, design, example, synthesised, voltages
from polebench import NoCircuitError

DELAY = {"band": "lowpass", "family": "equal-ripple-delay", "passband": 0.7, "delay": 1, "delay_error": 0.01}
DELAY |= {"ripple": 10, "topology": "ladder", "source": 1, "load": 1}


def simulated_delay(netlist, f):
    step = 1e-5 * (f[-1] - f[0])
    return -np.angle(voltages(netlist, f + step) / voltages(netlist, f - step)) / (4 * np.pi * step)


def test_five_poles_hold_a_second_to_seven_tenths_of_a_hertz():
    # Found separately, by a minimax fit of the ladder's own values.
    values = list(synthesised(DELAY).values.values())
    assert values == pytest.approx([0.88547, 0.41343, 0.34503, 0.25435, 0.11446], abs=1e-5)


@pytest.mark.parametrize(
    ("keys", "extremes"),
    [
        ({"order": 5}, 6),
        ({"order": 4, "topology": "sallen-key", "source": None, "load": None, "delay_error": 0.2}, 5),
        ({"order": 3, "band": "bandpass", "passband": [20, 20.7]}, 7),
        ({"order": 2, "band": "bandpass", "passband": [0.2, 0.7], "load": "auto", "delay_error": 0.05}, 5),
    ],
)
def test_the_error_alternates_once_more_than_there_are_poles_so_it_is_the_least(keys, extremes):
    result = synthesised(DELAY, **keys)
    edges = result.design.response.edges
    error = simulated_delay(result.netlist, np.linspace(edges[0] if len(edges) == 2 else 1e-3, edges[-1], 150)) - 1
    lobes = np.split(abs(error), np.flatnonzero(np.diff(np.sign(error))) + 1)
    assert [lobe.max() for lobe in lobes] == pytest.approx([abs(error).max()] * extremes, rel=0.01)


def test_allowed_error_is_spent_on_the_loss_before_the_order_rises():
    result = assert_passes(design(DELAY, ripple=9.2)).synthesis
    assert result.order == 5
    assert db(2 * voltages(result.netlist, [0.7])[0]) == pytest.approx(-9.2, abs=1e-4)


def test_a_band_pass_ladder_validates():
    assert_passes(
        design(DELAY, band="bandpass", passband=[9.8e6, 10.2e6], delay=2e-6, delay_error=2e-8, source=50, load=50)
    )


def test_the_example_needs_five_poles():
    assert polebench.synthesise(example("even-delay")).order == 5


def test_an_order_that_cannot_turn_the_phase_so_far_is_refused():
    with pytest.raises(NoCircuitError, match=r"order: 2 is too low.*order = 5"):
        synthesised(DELAY, order=2)
