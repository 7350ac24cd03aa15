"""Limits that no circuit could fail, and those that only look like it."""

import polebench
import pytest
from helpers import ACTIVE, LOWPASS, design, validated

STOP = {"from": "60 MHz", "to": "200 MHz"}


@pytest.mark.parametrize(
    ("base", "limit", "meant"),
    [
        (LOWPASS, {"of": "loss", "min": "-60 dB", **STOP}, 'was min = "60 dB" meant'),
        (LOWPASS, {"of": "gain", "max": "40 dB", **STOP}, 'was max = "-40 dB" meant'),
        (LOWPASS, {"of": "gain", "max": "-3 dB", **STOP}, 'of = "loss" with min = "3 dB"'),
        (LOWPASS, {"of": "loss", "max": "100 dB", **STOP}, 'was min = "100 dB" meant'),
        (LOWPASS, {"of": "delay", "max": 50}, 'was max = "50 ns" meant'),
        (LOWPASS, {"of": "delay", "max": "50 ms"}, 'was max = "50 ns" meant'),
        (LOWPASS, {"of": "loss", "from": 1, "to": 29, "max": 0.2}, 'was to = "29 MHz" meant'),
        (LOWPASS, {"of": "return-loss", "min": 0}, "even a short circuit"),
        (LOWPASS, {"of": "vswr", "min": 1}, "every VSWR is at least 1"),
        (ACTIVE, {"of": "loss", "from": 5e3, "to": 2e4, "min": -40}, 'was min = "40 dB" meant'),
    ],
)
def test_a_slip_is_not_judged_and_says_what_was_meant(base, limit, meant):
    result = validated(design(base, limit=[limit]), "builtin")
    assert (result.outcome, result.exit_status) == ("NOT JUDGED", 1)
    assert meant in result.worst.note


@pytest.mark.parametrize(
    ("base", "limit"),
    [
        (LOWPASS, {"of": "loss", "min": -0.1, "max": 0.2}),
        (LOWPASS, {"of": "delay", "max": "1 us"}),
        (LOWPASS, {"of": "loss", "from": "1 Hz", "to": "29 Hz", "max": 0.2}),
        (LOWPASS, {"of": "loss", "from": 31e6, "to": 32e6, "max": 3}),
        (ACTIVE, {"of": "gain", "max": 20}),
    ],
)
def test_a_loose_limit_is_no_slip(base, limit):
    assert validated(design(base, limit=[limit]), "builtin").passed


def test_a_slip_lets_no_yield_pass():
    given = design(limit=[{"of": "loss", "min": "-60 dB", **STOP}], parts={"tolerance": "1%"})
    assert polebench.tolerance(given, trials=50).exit_status == 1


@pytest.mark.parametrize("written", [1.4, "1.4:1", "1:1.4"])
def test_vswr(written):
    reflection = (1 - 10**-0.01) ** 0.5
    check = validated(design(limit=[{"of": "VSWR", "max": written}])).checks[-1]
    assert (check.value, check.limit) == pytest.approx(((1 + reflection) / (1 - reflection), 1.4), rel=1e-7)
