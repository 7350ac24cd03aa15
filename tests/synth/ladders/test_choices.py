"""Traps, ends with capacitance, and the mildest of the ladders that have one response."""

import math

import numpy as np
import polebench
import pytest
from helpers import assert_passes, db, design, example, synthesised, voltages
from polebench import InputError, NoCircuitError

UNIT = {"passband": 1 / (2 * math.pi), "source": 1, "load": 1}
STEP_UP = {"family": "butterworth", "ripple": None, "passband": 70e6, "order": 2, "source": 120, "load": 1200}
CONVERTER = {"family": "butterworth", "ripple": None, "passband": 70e6, "order": 3, "source": 200, "load": 200}


def assert_same_response(one, other):
    f = np.geomspace(1e6, 3e8, 12)
    assert voltages(one.netlist, f) == pytest.approx(voltages(other.netlist, f), rel=1e-9)


def test_one_trap_gives_the_values_that_were_found_separately():
    values = synthesised(**UNIT, zeros=[1.9452 / (2 * math.pi)]).values
    wanted = {"C1": 0.944462, "L2": 1.098252, "C3": 1.824114, "L4": 1.388018, "C5": 1.157052}
    found = {name: values[name] for name in wanted}
    assert found == pytest.approx(wanted, abs=1.2e-5)  # 1.9452 has four decimals


@pytest.mark.parametrize(("order", "edge", "at_edge"), [(5, None, 0.1), (6, None, 0.1), (6, "3dB", 3.0103)])
def test_traps_lie_where_asked_and_the_ripple_stays_equal(order, edge, at_edge):
    result = synthesised(order=order, edge=edge, zeros=[50e6, 90e6])
    s21 = 2 * voltages(result.netlist, [30e6, 50e6, 90e6])
    assert -db(s21[0]) == pytest.approx(at_edge, abs=1e-5)
    assert abs(s21[1:]).max() < 1e-10
    passband = -db(2 * result.prediction.at(np.linspace(1, 30e6, 20001)))
    tops = passband[1:-1][(passband[1:-1] > passband[:-2]) & (passband[1:-1] > passband[2:]) & (passband[1:-1] > 1e-6)]
    assert tops == pytest.approx([0.1, 0.1], abs=1e-6)


def test_the_order_for_a_mask_allows_for_the_hump_behind_a_trap():
    mask = {"order": None, "zeros": [45e6], "stopband": 44.9e6, "attenuation": 50}
    assert assert_passes(design(**mask)).synthesis.order == 7
    assert "stopband loss" in synthesised(**mask | {"order": 6}).warnings[0]


def test_a_trap_in_the_passband_is_a_mistake():
    with pytest.raises(InputError, match="move it above 30 MHz"):
        design(zeros=[20e6])


def test_the_loads_capacitance_is_part_of_the_last_capacitor():
    result = polebench.synthesise(example("converter-input"))
    whole = 1 / (2 * math.pi * 70e6 * 200)
    assert result.values["CL"] == 5e-12
    assert result.values["C3"] == pytest.approx(whole - 5e-12, rel=1e-12)
    assert [part.name for part in result.parts if part.stray] == ["CL"]
    assert_same_response(result, synthesised(**CONVERTER))


def test_an_even_order_turns_round_to_have_a_capacitor_at_the_load():
    result = synthesised(order=4, load_capacitance="20 pF")
    assert list(result.values) == ["L1", "C2", "L3", "C4", "CL"]
    assert_same_response(result, synthesised(order=4))


def test_capacitance_at_both_ends_takes_an_odd_order():
    mask = {"order": None, "stopband": 90e6, "attenuation": 30}
    assert synthesised(**mask).order == 4
    assert synthesised(**mask, source_capacitance="20 pF", load_capacitance="20 pF").order == 5


def test_too_much_capacitance_is_refused_with_how_much_would_fit():
    with pytest.raises(NoCircuitError, match=r'11.37 pF.*load_capacitance = "11.3 pF".*source = "113 ohm"'):
        synthesised(**CONVERTER, load_capacitance="20 pF")


def test_the_buildable_ladder_is_the_other_root_of_the_quadratic():
    # LC = (1 + RS/RL)/ω² and L/RL + RS·C = √2·(1 + RS/RL)/ω, with RS = 120 Ω and RL = 1200 Ω.
    radians = 2 * math.pi * 70e6
    coils = np.roots([1 / 1200, -math.sqrt(2) * 1.1 / radians, 120 * 1.1 / radians**2])
    usual = synthesised(**STEP_UP)
    mild = synthesised(**STEP_UP, prefer="buildable")
    assert [usual.values["L1"], mild.values["L1"]] == pytest.approx(sorted(coils, reverse=True), rel=1e-12)
    assert_same_response(usual, mild)
    assert 'prefer = "buildable"' in " ".join(usual.warnings)
    assert "prefer" not in " ".join(mild.warnings)


def test_preferring_leaves_an_easy_ladder_alone():
    assert synthesised(prefer="buildable").values == synthesised().values
