import numpy as np
import polebench
import pytest
from helpers import board, design, saved, synthesised, touchstone_text, voltages


@pytest.mark.parametrize(
    ("part", "error", "keys"),
    [
        ("C1", 0.08, {}),
        ("L2", -0.08, {"q": 60, "delay": 7e-9, "top": 90e6}),
        ("C3", 0.08, {}),
        ("L4", 0.12, {"q": 150, "delay": 1.5e-9}),
        ("C5", -0.12, {"top": 60e6}),
    ],
)
def test_the_wrong_part_is_named(part, error, keys):
    (suspect,) = polebench.check(board({part: error}, seed=ord(part[1]), **keys), against=design()).suspects
    assert (suspect.part, suspect.twins) == (part, ())
    assert suspect.error == pytest.approx(error, abs=0.02)


def test_two_wrong_parts_among_others_slightly_off():
    errors = {"C1": 0.01, "L2": -0.1, "C3": -0.015, "L4": 0.008, "C5": 0.15}
    assert [s.part for s in polebench.check(board(errors, q=100), against=design()).suspects] == ["C5", "L2"]


def test_without_s11_mirror_parts_cannot_be_told_apart():
    (suspect,) = polebench.check(board({"L2": -0.25}, s11=False), against=design()).suspects
    assert {suspect.part, *suspect.twins} == {"L2", "L4"}
    assert "cannot tell them apart" in str(suspect)


@pytest.mark.parametrize("seed", range(2, 5))
def test_a_right_board_gets_no_suspects(seed):
    keys = {"q": (np.inf, 40, 120)[seed % 3], "delay": seed * 2e-9, "s11": seed != 4}
    assert not polebench.check(board(seed=seed, **keys), against=design()).suspects


@pytest.mark.parametrize("part", ["C4"])
def test_a_detuned_tank_of_a_narrow_band_pass_is_named(part):
    keys = {"band": "bandpass", "passband": [7e6, 7.3e6], "order": 3, "topology": "coupled-resonator"}
    values = {part: synthesised(**keys).values[part] * 0.9}
    netlist, f = synthesised(**keys, values=values, parts={"q": 170}).built_netlist, np.linspace(6e6, 8.5e6, 201)
    s, random = np.zeros((len(f), 2, 2), dtype=complex), np.random.default_rng(3)
    s[:, :, 0] = (
        np.c_[2 * voltages(netlist, f, "in") - 1, 2 * voltages(netlist, f)] * np.exp(-2j * np.pi * f * 5e-9)[:, None]
    )
    s[:, :, 0] += 7e-4 * (random.normal(size=(len(f), 2)) + 1j * random.normal(size=(len(f), 2)))
    (suspect,) = polebench.check(saved("a.s2p", touchstone_text(f, s)), against=design(**keys)).suspects
    assert (suspect.part, suspect.error) == (part, pytest.approx(-0.1, abs=0.02))
