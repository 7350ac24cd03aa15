"""Seeded campaigns: a specification validates, or it is refused with a cause and with cures that all work."""

import math
import random
import re
import tomllib

import polebench
import pytest
from helpers import ACTIVE, LOWPASS, validated
from polebench import InputError, NoCircuitError

FAMILIES = ["butterworth", "chebyshev", "elliptic", "inverse-chebyshev", "bessel", "legendre", "linkwitz-riley"]
BANDPASS = LOWPASS | {"band": "bandpass", "passband": [9e6, 11e6], "order": 3}
DIRECT = BANDPASS | {"family": "equal-ripple"}
COUPLED = BANDPASS | {"topology": "coupled-resonator"}
FLAT_DELAY = {"band": "bandpass", "family": "flat-delay", "passband": [9.8e6, 10.2e6], "delay": 5e-7}
FLAT_DELAY |= {"delay_error": 5e-8, "topology": "buffered"}


def cures_in(message):
    """Each cure as a user would read it: the keys to write, with None for those to remove."""
    for written in re.findall(r"\(([^()]*)\)", message.partition("what would work is")[2]):
        removed = re.findall(r"without (\w+)", written)
        given = re.sub(r"(, )?without \w+", "", written)
        yield tomllib.loads(f"cure = {{{given}}}")["cure"] | dict.fromkeys(removed)


def follow_each_cure(keys, message):
    cures = list(cures_in(message))
    assert cures, (keys, message)
    for cure in cures:
        polebench.synthesise(polebench.design(**keys | cure))


@pytest.mark.parametrize(
    "keys",
    [
        LOWPASS | {"order": 4, "load": 100, "first": "shunt"},
        LOWPASS | {"source": 0, "load": "open"},
        LOWPASS | {"family": "elliptic", "ripple": 0.01, "stopband": "30.15 MHz", "first": "shunt"},
        LOWPASS | {"family": "inverse-chebyshev", "attenuation": 20, "order": 7},
        LOWPASS | {"family": "elliptic", "stopband": 3e11, "order": 21},
        LOWPASS | {"family": "bessel", "order": None, "stopband": "60 MHz", "attenuation": 40},
        LOWPASS | {"ripple": None, "return_loss": 20, "load": 75},
        ACTIVE | {"family": "elliptic", "ripple": 1, "stopband": 2000},
        ACTIVE | {"order": None, "family": "bessel", "limit": [{"of": "loss", "from": 2e3, "to": 9e3, "min": 40}]},
        ACTIVE | {"order": None, "limit": [{"of": "loss", "from": 2e3, "to": 9e3, "min": -40}]},
        DIRECT | {"source": 0},
        DIRECT | {"order": 2, "zeros": [8e6, 12e6]},
        DIRECT | {"zeros_at_origin": 1, "zeros_at_infinity": 2},
        DIRECT | {"order": 1, "load": 500, "first": "shunt"},
        COUPLED | {"family": "elliptic", "stopband": [8e6, 13e6], "inductance": 1e-6},
        COUPLED | {"passband": [1e6, 30e6], "order": 2, "inductance": 1e-9},
        COUPLED | {"load": "open"},
        FLAT_DELAY | {"topology": "ladder", "source": 50, "load": 50, "first": "shunt"},
        LOWPASS | {"family": "butterworth", "order": 3, "load_capacitance": "1 nF"},
        LOWPASS | {"band": "highpass", "load_capacitance": "5 pF"},
        LOWPASS | {"order": 4, "zeros": [6e7, 9e7]},
        LOWPASS | {"order": 2, "zeros": [3.3e7], "edge": "3dB"},
        LOWPASS | {"ripple": None, "vswr": 1.1, "load": 600, "order": 4, "first": "shunt"},
    ],
)
def test_every_cure_that_a_refusal_names_works(keys):
    with pytest.raises(NoCircuitError) as refusal:
        polebench.synthesise(polebench.design(**keys))
    follow_each_cure(keys, str(refusal.value))


@pytest.mark.parametrize(
    "keys",
    [
        LOWPASS | {"family": "equal-ripple", "zeros": [6e7]},
        LOWPASS | {"family": "legendre", "zeros": [6e7]},
        LOWPASS | {"order": 3, "zeros": [6e7, 9e7]},
        BANDPASS | {"zeros": [15e6]},
        ACTIVE | {"family": "linkwitz-riley", "order": 5},
    ],
)
def test_the_key_that_a_mistake_says_to_use_works(keys):
    with pytest.raises(InputError) as mistake:
        polebench.design(**keys)
    cure = tomllib.loads(re.search(r'use (\w+ = [-\w"]+)', str(mistake.value))[1])
    polebench.synthesise(polebench.design(**keys | cure))


def log_uniform(r, low, high):
    return math.exp(r.uniform(math.log(low), math.log(high)))


def some_band(r, bands):
    """A band's keys, and a function that says where the prototype's frequency x falls above or below it."""
    band = r.choice(bands)
    f = log_uniform(r, 1e3, 3e8)
    width = log_uniform(r, 0.02, 2)

    def at(x):
        if band in ("lowpass", "highpass"):
            return f * x if band == "lowpass" else f / x
        half = width / 2 * (x if band == "bandpass" else 1 / x)
        return [f * (math.hypot(1, half) + sign * half) for sign in (-1, 1)]

    return {"band": band, "passband": at(1)}, at


def some_circuit(r):
    if r.random() < 0.25:
        return {"topology": r.choice(["sallen-key", "state-variable", "buffered", "multiple-feedback"])}
    unequal = (75, log_uniform(r, 10, 1500))
    source, load = r.choice([(50, 50), (50, 50), (50, "auto"), (0, 8), (600, "open"), unequal, unequal])
    first = r.choice([None, None, None, "shunt", "series"])
    return {
        "topology": "ladder",
        "source": source,
        "load": load,
        "first": first,
        "prefer": r.choice([None, "buildable"]),
    }


def some_family(r, families):
    family = r.choice(families)
    ripples = [{"ripple": log_uniform(r, 0.01, 2)}, {"return_loss": r.uniform(10, 26)}, {"vswr": r.uniform(1.1, 2)}]
    return {"family": family} | ({} if family == "linkwitz-riley" else r.choice(ripples))


def by_limits(r):
    keys, at = some_band(r, ["lowpass", "highpass", "bandpass", "bandstop"])
    near = 1 + log_uniform(r, 0.2, 3)
    limits = []
    for x, loss in ((near, r.uniform(15, 40)), (near * 1.5, r.uniform(30, 60))):
        ends = [at(x), at(x * 4)]
        low, high = sorted(end[-1] if isinstance(end, list) else end for end in ends)
        limits.append({"of": "loss", "from": low, "to": high, "min": loss})
    return keys | some_family(r, FAMILIES) | some_circuit(r) | {"limit": limits}


def with_traps(r):
    keys, at = some_band(r, ["lowpass", "highpass"])
    zeros = [at(1 + log_uniform(r, 0.03, 5)) for _ in range(r.randint(1, 3))]
    mask = {"stopband": at(r.uniform(1.3, 3)), "attenuation": r.uniform(25, 60)}
    size = r.choice([mask, {"order": 2 * len(zeros) + r.randint(0, 5)}])
    keys |= {"zeros": zeros, "edge": r.choice([None, None, "3dB"])}
    return keys | size | some_family(r, FAMILIES[:2]) | some_circuit(r)


def with_capacitance(r):
    keys, at = some_band(r, ["lowpass", "lowpass", "lowpass", "bandpass", "bandpass", "highpass"])
    circuit = some_circuit(r)
    while circuit["topology"] != "ladder":
        circuit = some_circuit(r)
    keys |= some_family(r, FAMILIES + ["equal-ripple"] * (keys["band"] == "bandpass"))
    keys["order"] = r.choice([2, 4, 6]) if keys["family"] == "linkwitz-riley" else r.randint(1, 7)
    if keys["family"] in ("elliptic", "inverse-chebyshev"):
        keys |= {"stopband": at(r.uniform(1.5, 3)), "attenuation": 50}
        keys["order"] = None
    edge = keys["passband"]
    width = edge[1] - edge[0] if isinstance(edge, list) else edge
    for key in r.choice([["load"], ["load"], ["source"], ["source", "load"]]):
        keys[f"{key}_capacitance"] = log_uniform(r, 0.05, 3) / (2 * math.pi * width * (circuit["source"] or 8))
    return keys | circuit


def even_delay(r):
    keys, _ = some_band(r, ["lowpass", "bandpass"])
    edge = keys["passband"]
    delay = log_uniform(r, 0.1, 1.2) / ((edge[1] - edge[0]) / 2 if isinstance(edge, list) else edge)
    keys |= {"delay": delay, "delay_error": delay * log_uniform(r, 1e-3, 0.1), "ripple": r.uniform(4, 15)}
    return keys | {"family": "equal-ripple-delay"} | some_circuit(r)


def matching(r):
    keys, _ = some_band(r, ["bandpass"])
    keys |= {"topology": "match", "source": 50, "load": log_uniform(r, 2, 3000), "return_loss": r.uniform(10, 30)}
    width = keys["passband"][1] - keys["passband"][0]
    for key in r.choice([[], ["load"], ["load"], ["source", "load"]]):
        keys[f"{key}_capacitance"] = log_uniform(r, 0.02, 1.5) / (2 * math.pi * width * keys[key])
    return keys


SEEDS = range(3)
KINDS = [by_limits, with_traps, with_capacitance, even_delay, matching]


def outcome(keys):
    """Whether it was built. Either way, all is as it should be."""
    result = validated(polebench.design(**keys))
    if result.error:
        assert result.error_status == 2, (keys, result.error)
        follow_each_cure(keys, result.error)
        return False
    assert result.passed, (keys, [check for check in result.checks if not check.passed])
    assert min(result.synthesis.values.values()) > 0
    return True


@pytest.mark.parametrize("kind", KINDS)
def test_any_specification_validates_or_is_refused_with_cures_that_work(kind):
    built = [outcome(kind(random.Random(seed))) for seed in SEEDS]
    assert any(built)
