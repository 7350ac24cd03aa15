import math

import numpy as np
import polebench
import pytest
from helpers import assert_passes, db, design, example, synthesised, validated, voltages
from polebench import InputError, NoCircuitError

MATCH = {"band": "bandpass", "passband": [10.6e6, 10.8e6], "return_loss": 20, "topology": "match"}
MATCH |= {"source": 50, "load": 1500}


def bought(result):
    return {part.name: part.value for part in result.parts if not part.stray}


def return_loss_db(result):
    node = result.main.probe.port[0]
    return -db(2 * voltages(result.netlist, np.linspace(*result.design.response.edges, 80), node) - 1)


def test_a_narrow_band_gets_the_handbooks_l_network():
    result = synthesised(MATCH, passband=[9.999e6, 10.001e6])
    radians = 2 * math.pi * 1e7
    series, shunt = (radians * v if name[0] == "L" else 1 / (radians * v) for name, v in bought(result).items())
    q = math.sqrt(1500 / 50 - 1)
    assert (series, shunt) == pytest.approx((50 * q, 1500 / q), rel=1e-4)


@pytest.mark.parametrize(
    "ends",
    [
        {"load_capacitance": "100 pF"},
        {"load_capacitance": "20 pF", "source_capacitance": "100 pF"},
        {"load": 50, "load_capacitance": "1 nF"},
    ],
)
def test_two_parts_match_any_ends_over_a_narrow_band(ends):
    result = assert_passes(design(MATCH, passband=[10.69e6, 10.71e6], **ends)).synthesis
    assert len(bought(result)) <= 2
    assert result.values["CL"] == pytest.approx(result.design.circuit.load_capacitance, rel=1e-15)
    assert return_loss_db(result).min() > 20


def test_a_wide_band_ripples_evenly_with_fewer_parts_than_a_low_pass_transformer():
    result = synthesised(MATCH, passband=[14e6, 30e6], load=5)
    loss = return_loss_db(result)
    dips = loss[(loss <= np.r_[np.inf, loss[:-1]]) & (loss <= np.r_[loss[1:], np.inf])]
    assert len(bought(result)) == 6  # the low-pass form needs eight
    assert dips == pytest.approx([loss.min()] * 4, abs=0.02)
    assert loss.min() > 20


def test_past_the_bode_fano_bound_it_is_refused_with_the_bound():
    bound = 20 / math.log(10) * math.pi / (1500 * 100e-12 * 2 * math.pi * 20e6)
    with pytest.raises(NoCircuitError, match=f"Bode-Fano.* is {bound:.3g} dB.*would work"):
        synthesised(MATCH, passband=[10e6, 30e6], load_capacitance="100 pF")


def test_a_built_match_is_judged_by_its_return_loss():
    assert validated(design(MATCH, parts={"q": {"L": 200}})).passed
    coil, henries = next(item for item in bought(synthesised(MATCH)).items() if item[0][0] == "L")
    result = validated(design(MATCH, values={coil: 1.05 * henries}))
    assert "return loss" in result.worst.name
    assert not result.passed


def test_the_example_has_two_parts():
    assert len(bought(polebench.synthesise(example("mixer-match")))) == 2


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"order": 3}, "order: has no meaning"), ({"return_loss": None}, "is missing"), ({"load": 52}, "need no network")],
)
def test_refusals(keys, message):
    with pytest.raises(InputError, match=message):
        synthesised(MATCH, **keys)
