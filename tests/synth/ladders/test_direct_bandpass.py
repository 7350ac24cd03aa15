import numpy as np
import polebench
import pytest
from helpers import assert_passes, db, design, example, of_kind, synthesised, voltages
from polebench import NoCircuitError
from scipy.signal import argrelmax

DIRECT = {
    "band": "bandpass",
    "family": "equal-ripple",
    "passband": [9e6, 11e6],
    "ripple": 0.1,
    "topology": "ladder",
    "source": 50,
    "load": "auto",
}
COUPLED = DIRECT | {"family": "chebyshev", "topology": "coupled-resonator", "load": 50}


def assert_equal_ripple(synthesis, order):
    """In ngspice: order − 1 dips, and both edges, all at the ripple."""
    response = synthesis.design.response
    f = np.linspace(*response.edges, 1201)
    loss = -db(voltages(synthesis.netlist, f) * synthesis.probe.transducer_scale)
    assert loss[[0, *argrelmax(loss)[0], -1]] == pytest.approx([response.ripple] * (order + 1), abs=1e-4)


@pytest.mark.parametrize("load", ["auto", 50, 200])
def test_loss_poles_where_the_user_puts_them_into_any_load(load):
    synthesis = assert_passes(design(DIRECT, order=4, zeros=[7e6, 12.5e6], load=load)).synthesis
    assert_equal_ripple(synthesis, 4)
    assert abs(voltages(synthesis.netlist, [7e6, 12.5e6])).max() < 1e-10
    assert load in ("auto", synthesis.probe.load_ohms)
    assert min(synthesis.values.values()) > 0
    assert len(of_kind(synthesis, "L")) <= 5


@pytest.mark.parametrize(("origin", "infinity"), [(1, 5), (3, 3), (4, 2)])
def test_the_counts_at_the_origin_and_at_infinity(origin, infinity):
    synthesis = assert_passes(design(DIRECT, order=3, zeros_at_origin=origin)).synthesis
    slopes = np.diff(db(voltages(synthesis.netlist, [1e3, 1e4, 1e10, 1e11])))[::2] / 20
    assert slopes == pytest.approx([origin, -infinity], abs=1e-3)


def test_maximally_flat():
    result = assert_passes(design(DIRECT, family="maximally-flat", ripple=1, order=3, zeros=[13e6]))
    f = np.linspace(9e6, 11e6, 2001)
    k = np.sqrt(abs(result.synthesis.prediction.at(f) * result.synthesis.probe.transducer_scale) ** -2 - 1 + 1e-14)
    assert 10 * np.log10(1 + k[[0, -1]] ** 2) == pytest.approx([1, 1], abs=1e-9)
    centre = (k < 1e-3).nonzero()[0].mean().round().astype(int)
    assert np.log2(k[centre + 400] * k[centre - 400] / (k[centre + 200] * k[centre - 200])) / 2 == pytest.approx(
        3, abs=0.05
    )


def test_zeros_are_placed_with_the_least_degree_and_fewer_coils_than_an_elliptic():
    mask = {"stopband": [4e6, 11.8e6], "attenuation": [30, 45], "ripple": 0.2}
    placed = assert_passes(design(DIRECT, **mask)).synthesis
    assert "stopband loss" in synthesised(DIRECT, **mask, order=placed.order - 1).warnings[0]
    assert len(of_kind(placed, "L")) < len(of_kind(synthesised(DIRECT, **mask, family="elliptic"), "L"))


def test_impossible_counts_are_refused():
    with pytest.raises(NoCircuitError, match="does not suit these zeros"):
        synthesised(DIRECT, order=2, zeros=[7e6, 13e6])
    assert_passes(design(DIRECT, order=2, zeros=[7e6, 13e6], topology="buffered"))


def test_example_12_12():
    """The denominator and the figures, recomputed apart from this code; the book prints 0.672 dB."""
    result = assert_passes(example("flat-delay-10m"))
    function = result.synthesis.prediction
    wanted = [1, 2.4e7, 1.2107525e16, 1.9117641e23, 4.7899822e31, 3.7690776e38, 6.1905816e46]
    assert np.poly(2 * np.pi * function.poles_hz).real == pytest.approx(wanted, rel=1e-7)
    assert 1 / (function.gain * (2 * np.pi * function.unit_hz) ** 6) == pytest.approx(4.22023e-45, rel=2e-6, abs=0)
    assert not function.zeros
    loss, least, most = (check.value for check in result.checks if check.verdict == "specification")
    assert (loss, least * 1e6, most * 1e6) == pytest.approx((0.6565, 0.50062, 0.50077), abs=5e-5)


def test_flat_delay_takes_the_least_order_and_warns_when_wide():
    keys = {"band": "bandpass", "family": "flat-delay", "ripple": 1, "delay": 0.5e-6, "topology": "buffered"}
    narrow = [9.8e6, 10.2e6]
    assert synthesised(keys, passband=narrow, delay_error=50e-9).order == 2
    assert synthesised(keys, passband=narrow, delay_error=2e-9).order == 3
    assert "wide" in synthesised(keys, passband=[0.8e6, 1.2e6], delay_error=50e-9, order=3).warnings[0]


@pytest.mark.parametrize(
    ("order", "edges", "load"),
    [(5, [90e6, 110e6], 50), (2, [7e6, 7.3e6], 200), (1, [7e6, 7.1e6], 50), (8, [10e6, 10.05e6], 50)],
)
def test_coupled_resonators_hold_the_ripple_and_both_edges(order, edges, load):
    synthesis = assert_passes(design(COUPLED, order=order, passband=edges, load=load)).synthesis
    assert_equal_ripple(synthesis, order)
    assert of_kind(synthesis, "L") == [synthesis.values["L2"]] * order
    assert len(of_kind(synthesis, "C")) == 2 * order + 1


def test_a_coil_is_found_where_the_end_tanks_have_little_q():
    assert_passes(design(COUPLED, family="butterworth", ripple=None, order=9, passband=[90e6, 110e6]))


def test_coupled_resonators_with_the_users_coil():
    assert of_kind(synthesised(COUPLED, order=3, inductance="1 uH"), "L") == pytest.approx([1e-6] * 3, rel=1e-14)
    with pytest.raises(NoCircuitError, match=r"inductance: .* would work"):
        synthesised(COUPLED, order=3, inductance="10 nH")


def test_coupled_resonators_take_their_order_from_the_true_response():
    mask = {"stopband": [6.2e6, 16e6], "attenuation": 45}
    coupled = assert_passes(design(COUPLED, **mask)).synthesis
    assert coupled.order > polebench.synthesise(design(COUPLED, **mask, topology="ladder")).order
    assert synthesised(COUPLED, **mask, order=coupled.order - 1).warnings


@pytest.mark.parametrize(("order", "zeros"), [(2, [13e6]), (3, [7e6, 13e6])])
def test_a_ladder_of_traps_alone_reaches_equal_ends(order, zeros):
    assert_equal_ripple(assert_passes(design(DIRECT, order=order, zeros=zeros, load=50)).synthesis, order)
