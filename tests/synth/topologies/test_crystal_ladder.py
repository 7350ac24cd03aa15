import re

import numpy as np
import polebench
import pytest
from helpers import assert_passes, db, design, synthesised, validated, voltages
from polebench import InputError, NoCircuitError
from polebench.reports.tables.bench import bom_table
from scipy.signal import argrelmax

CRYSTAL = {"fs": "4913.57 kHz", "lm": "69.7 mH", "cp": "3.66 pF"}
SSB = {
    "band": "bandpass",
    "family": "chebyshev",
    "bandwidth": 2400,
    "ripple": 0.2,
    "order": 4,
    "topology": "crystal-ladder",
    "crystal": CRYSTAL,
    "source": "auto",
    "load": "auto",
}


def loss_db(synthesis, frequencies):
    probe = synthesis.probe
    return -db(2 * np.sqrt(probe.source_ohms / probe.load_ohms) * voltages(synthesis.netlist, frequencies))


def test_eight_crystals_are_near_dishals_values_but_exactly_as_wide_as_asked():
    """His method gives these, between 1153 Ω, and they come out 2451 Hz wide."""
    synthesis = assert_passes(design(SSB, order=8)).synthesis
    shunt = [synthesis.values[f"CK{number}"] * 1e12 for number in range(1, 8)]
    assert shunt == pytest.approx([28.15, 36.31, 38.03, 38.40, 38.03, 36.31, 28.15], rel=0.04)
    assert synthesis.probe.source_ohms == pytest.approx(1153, rel=0.04)
    assert {"C2", "C7"}.isdisjoint(synthesis.values)
    low = synthesis.main.bands.edges[0]
    loss = loss_db(synthesis, np.linspace(low, low + 2400, 1201))
    assert loss[[0, -1]] == pytest.approx([0.2, 0.2], abs=1e-6)
    assert loss[argrelmax(loss)] == pytest.approx([0.2] * 7, abs=1e-3)


@pytest.mark.parametrize(
    ("source", "load", "matching"),
    [(50, 50, {"LIN", "CIN", "COUT", "LOUT"}), (1500, 1500, {"CIN", "COUT"}), (50, "auto", {"LIN", "CIN"})],
)
def test_ends_that_are_given_are_matched_exactly(source, load, matching):
    synthesis = assert_passes(design(SSB, source=source, load=load, edge="3dB")).synthesis
    assert {name for name in synthesis.values if name.isalpha()} == matching
    assert synthesis.probe.source_ohms == source
    low = synthesis.main.bands.edges[0]
    loss = loss_db(synthesis, np.linspace(low, low + 2400, 601))
    assert loss[[0, -1]] == pytest.approx([3.0103] * 2, abs=1e-4)
    assert loss[argrelmax(loss)] == pytest.approx([0.2] * 3, abs=1e-3)


def test_a_mask_takes_the_fewest_crystals():
    mask = {"stopband": [4911e3, 4919e3], "attenuation": 25}
    assert loss_db(synthesised(SSB, order=3), mask["stopband"]).min() < 25
    assert assert_passes(design(SSB, order=None, **mask)).synthesis.order == 4


def test_a_return_loss_is_met_and_the_netlists_own_sweep_shows_the_band():
    result = assert_passes(design(SSB, order=2, ripple=None, return_loss=20, bandwidth=500))
    assert result.simulation.ideal.passband.input_return_loss_db == pytest.approx(20, abs=1e-4)
    assert not any("not matched" in warning for warning in result.synthesis.warnings)
    low, high = map(float, re.search(r"\.ac lin 1001 (\S+) (\S+)", result.synthesis.netlist).groups())
    assert high - low == pytest.approx(9 * 500, rel=0.01)


def test_a_centre_too_low_is_refused_with_one_that_works():
    with pytest.raises(NoCircuitError, match="center: capacitors can only raise") as refusal:
        synthesised(SSB, center=4913570)
    centre = int(re.search(r"centre of (\d+)", str(refusal.value))[1]) + 500
    moved = assert_passes(design(SSB, center=centre)).synthesis
    assert loss_db(moved, [centre - 1200, centre + 1200]) == pytest.approx([0.2, 0.2], abs=1e-6)


def test_a_band_too_wide_is_refused_with_one_that_works():
    with pytest.raises(NoCircuitError, match=r"bandwidth: 15 kHz is too wide .* 10\.09 kHz apart") as refusal:
        synthesised(SSB, bandwidth=15e3)
    assert_passes(design(SSB, bandwidth=re.search(r"narrow it to (.*?) or", str(refusal.value))[1]))


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"crystal": CRYSTAL | {"lm": None}}, "motional inductance or capacitance"),
        ({"crystal": CRYSTAL | {"lm": "69.7 uH"}}, "check each figure"),
        ({"crystal": CRYSTAL | {"cm": "20 fF"}}, "keep one of lm and cm"),
        ({"order": None}, "number of crystals"),
        ({"family": "elliptic"}, '"butterworth" or "chebyshev"'),
        ({"load": "open"}, 'load = "auto"'),
        ({"stopband": [4.9e6, 4.915e6], "attenuation": 30}, "must lie outside the passband"),
        ({"topology": "ladder"}, "only a crystal-ladder finds its own source"),
        ({"parts": {"tolerance": {"q": "20%"}}}, "no value to vary about"),
    ],
)
def test_mistakes(keys, said):
    with pytest.raises(InputError, match=said):
        synthesised(SSB, **keys)


def test_the_crystals_q_costs_what_its_resistance_should():
    """At the middle of a flat pair, two resistances of ωL/Q stand in series with the ends."""
    keys = {"family": "butterworth", "ripple": None, "order": 2, "bandwidth": 200, "parts": {"q": {"crystal": 1e5}}}
    result = validated(design(SSB, **keys))
    ohms = 2 * np.pi * 4913570 * 0.0697 / 1e5
    ends = result.synthesis.probe.source_ohms
    share = 2 * ends**2 / ((ends + ohms) ** 2 + ends**2)
    assert result.simulation.built.passband.gain_db == pytest.approx(db(share / 2), abs=0.05)


def test_the_spread_of_their_frequencies_goes_into_the_yield():
    limit = [{"of": "loss", "from": 4914.4e3, "to": 4916e3, "max": 0.5}]

    def with_spread(spread):
        return design(SSB, parts={"tolerance": {"fs": spread}}, limit=limit)

    assert polebench.tolerance(with_spread("5 ppm"), trials=500).yield_ == 1
    assert polebench.tolerance(with_spread("200 ppm"), trials=500).yield_ < 0.3
    synthesis = polebench.synthesise(with_spread("5 ppm"))
    assert ("4", "crystal", "4.91357 MHz") in [row[:3] for row in bom_table(synthesis).rows]
    assert [v.followers for v in synthesis.built.variables if v.name == "X2 fs"] == [(("X2.CM", -2),)]
