import math

import numpy as np
import pytest
from helpers import ACTIVE, AMPLIFIER, LOWPASS, assert_passes, db, design, synthesised, voltages
from polebench import InputError
from polebench.synth.realising import asked_curve
from scipy import signal

STEPPED = [{"of": "loss", "from": 42e6, "to": 56e6, "min": 25}, {"of": "loss", "from": 56e6, "to": 3e8, "min": 50}]
BANDPASS = LOWPASS | {"band": "bandpass", "passband": [7e6, 7.3e6], "order": 3}
CRYSTALS = {"band": "bandpass", "family": "butterworth", "bandwidth": 500, "topology": "crystal-ladder"}
CRYSTALS |= {"crystal": {"fs": 4913570, "lm": "69.7 mH", "cp": "3.66 pF"}}


def test_the_limits_set_the_order_as_scipy_finds_it():
    wanted = max(signal.cheb1ord(30, stop, 0.1, loss, analog=True)[0] for stop, loss in ((42, 25), (56, 50)))
    assert synthesised(order=None, limit=STEPPED).order == wanted
    assert len(asked_curve(design(order=None, limit=STEPPED)).poles) == wanted


@pytest.mark.parametrize(
    ("base", "limit"),
    [
        (ACTIVE | {"gain": 10}, {"of": "gain", "from": 1.5e3, "to": 1e4, "max": -20}),
        (AMPLIFIER | {"gain": 3}, {"of": "gain", "from": 120e6, "to": 2e8, "max": -20}),
        (BANDPASS | {"topology": "coupled-resonator"}, {"of": "loss", "from": 8e6, "to": 9e6, "min": 30}),
        (LOWPASS | {"topology": "diplexer"}, {"of": "loss", "port": "out2", "from": 1e6, "to": 15e6, "min": 30}),
        (CRYSTALS, {"of": "loss", "from": 4.916e6, "to": 4.917e6, "min": 50}),
    ],
    ids=lambda table: table.get("topology", ""),
)
def test_every_topology_takes_the_least_order_that_meets_them(base, limit):
    f = np.geomspace(limit["from"], limit["to"], 5)

    def margin_db(result):
        gain = voltages(result.netlist, f, limit.get("port", "out"))
        if "device" in base:
            gain /= voltages(result.netlist, f, "in")
        return limit["max"] - db(gain).max() if "max" in limit else -db(2 * gain).max() - limit["min"]

    result = synthesised(base, order=None, limit=[limit])
    assert margin_db(result) > 0 > margin_db(synthesised(base, order=result.order - 1))


def test_an_elliptic_gets_its_floor_from_the_deepest_limit():
    result = assert_passes(design(family="elliptic", order=None, limit=STEPPED)).synthesis
    assert result.order == 6  # with a floor of 50 dB, order 5 has 24.2 dB at 42 MHz
    assert "floor" in result.notes[-1]


def test_the_next_order_is_taken_where_the_least_needs_a_negative_part():
    mask = {"passband": "80.13 MHz", "ripple": 1, "stopband": "60.27 MHz", "attenuation": 60, "order": None}
    result = synthesised(band="highpass", family="inverse-chebyshev", **mask)
    assert result.order == 12
    assert "Order 11 would meet the mask" in result.notes[0]


@pytest.mark.parametrize("keys", [{"return_loss": 20}, {"vswr": "1.2222222222:1"}, {"return_loss": 20, "load": 55}])
def test_a_return_loss_or_vswr_is_what_the_ladder_then_has(keys):
    reflection = 2 * voltages(synthesised(ripple=None, **keys).netlist, np.linspace(1e5, 30e6, 60), "in") - 1
    assert abs(reflection).max() == pytest.approx(0.1, rel=1e-8)


@pytest.mark.parametrize(
    ("keys", "message"), [({"vswr": 1.5}, "keep one"), ({"ripple": None, "vswr": 1}, "vswr = 1.2")]
)
def test_mistakes_in_giving_the_ripple(keys, message):
    with pytest.raises(InputError, match=message):
        design(**keys)


@pytest.mark.parametrize(
    ("base", "keys", "words"),
    [
        (
            LOWPASS,
            {"load": 1500},
            f"mismatch between 50 Ω and 1.5 kΩ costs a flat {10 * math.log10(31**2 / 120):.3g} dB",
        ),
        (BANDPASS, {"passband": [118e6, 136e6], "source": 200, "load": 200}, 'topology = "coupled-resonator"'),
        (BANDPASS, {}, 'topology = "coupled-resonator"'),
        (LOWPASS, {"band": "bandstop", "passband": None, "center": 60, "bandwidth": 20}, "null is at 59.1608 Hz"),
        (ACTIVE, {"return_loss": 20}, "only sets the ripple"),
    ],
)
def test_what_an_engineer_would_see_at_once_is_warned_of(base, keys, words):
    assert words in " ".join(synthesised(base, **keys).warnings)


@pytest.mark.parametrize(
    "keys", [{"load": 75}, {"band": "bandstop", "passband": None, "midband": 6e6, "bandwidth": 2e6}]
)
def test_an_ordinary_design_gets_no_warning(keys):
    assert not synthesised(**keys).warnings
