"""Whatever passes as built is recognisably the asked filter, and an ordinary board passes."""

import random

import numpy as np
import polebench
import pytest
from helpers import ACTIVE, HARMONIC_LIMITS, LOWPASS, db, design, synthesised, validated, voltages
from polebench.sim.analyses.benches import benches
from polebench.sim.engines.simulators import choose_engine
from polebench.sim.verdicts.judging import judge_built

BAND = {"passband": [20e6, 40e6], "order": 3}
FILTERS = {
    "low-pass": LOWPASS,
    "elliptic": LOWPASS | {"family": "elliptic", "stopband": 45e6},
    "high-pass": LOWPASS | {"band": "highpass", "order": 7},
    "band-pass": LOWPASS | BAND | {"band": "bandpass"},
    "band-stop": LOWPASS | BAND | {"band": "bandstop"},
    "op-amps": ACTIVE,
}


def no_level(base):
    """A limit that takes the strict mask's place, and speaks for no band."""
    edge = np.min(design(base).response.edges)
    return [{"of": "delay", "from": edge / 2, "to": edge / 2, "max": 20 / edge}]


def failed(result):
    return [check.name for check in result.checks if check.outcome == "FAIL"]


def test_a_wrong_decade_fails_the_band_that_no_limit_speaks_for():
    result = validated(design(values={"C3": "2.1 nF"}, limit=HARMONIC_LIMITS[1:]))
    assert failed(result) == ["passband shape, up to 30 MHz", "passband's least level, up to 30 MHz"]


@pytest.mark.parametrize("limits", [[], HARMONIC_LIMITS[:1]], ids=["mask", "limit"])
def test_a_wire_is_no_low_pass(limits):
    values = {name: value / 1000 for name, value in synthesised().values.items()}
    (name,) = failed(validated(design(values=values, limit=limits)))
    assert name.startswith("stopband shape, 30 MHz to ")


def test_a_limit_speaks_only_for_its_own_side_and_its_own_direction():
    def implied(*limits):
        requirements = synthesised(FILTERS["band-pass"], limit=limits).real_requirements
        return [(r.name.partition(",")[0], r.span.high <= 20e6) for r in requirements if r.name.count("shape")]

    above = {"of": "loss", "from": 80e6, "to": 90e6, "min": 20}
    below = {"of": "loss", "from": 5e6, "to": 9e6, "min": 20}
    passing = {"of": "loss", "max": 1}
    assert implied(passing, above, below) == []
    assert implied(passing, above) == [("stopband shape", True)]
    assert implied({"of": "gain", "max": -6.02}, above, below) == [("passband shape", False)]


@pytest.mark.parametrize("name", FILTERS)
def test_ordinary_boards_pass(name):
    base = FILTERS[name]
    parts = {"series": {"R": "E24", "L": "E12", "C": "E12"}, "tolerance": {"R": "1%", "L": "5%", "C": "5%"}}
    if base is not ACTIVE:
        parts |= {"q": 60, "node_stray": "1 pF", "series": "E24"}
    result = polebench.tolerance(design(base, parts=parts, limit=no_level(base)), trials=1000, points=201, jobs=1)
    assert result.yield_ > 0.99, result.failures


@pytest.mark.parametrize("name", FILTERS)
def test_whatever_passes_is_within_the_documented_distance(name):
    """Parts are wrong by up to a decade. The distance is worked out here from docs/verdicts.md, on a plain grid."""
    base = FILTERS[name]
    asked = synthesised(base, limit=no_level(base))
    edges = asked.design.response.edges
    f = np.geomspace(edges[0] / 2.5, edges[-1] * 2.5, 120)
    drift = min(1.2, (edges[-1] / edges[0]) ** 0.25) if len(edges) == 2 else 1.2
    peak_db = db(asked.prediction.peak())
    nearby_db = peak_db - db(asked.prediction.at(f[:, None] * drift ** np.linspace(-1, 1, 101)))
    in_passband = peak_db - db(asked.prediction.at(f)) <= asked.design.response.edge_db
    r = random.Random(name)
    outcomes = []
    for _ in range(25):
        wrong = r.sample(sorted(asked.values), r.randint(1, 2))
        circuit = asked.builder.ideal.with_values({n: asked.values[n] * 10 ** r.triangular(-1, 1) for n in wrong})
        judged = judge_built(benches(asked, circuit, choose_engine("builtin")), asked)
        outcomes.append(all(check.passed for check in judged.checks))
        if outcomes[-1]:
            level_db = db(voltages(asked.spice(circuit, "trial"), f))
            loss_db = level_db[in_passband].max() - level_db
            assert -10 < level_db[in_passband].max() - peak_db < 6
            assert (loss_db < nearby_db.max(1) + 3 + 3)[in_passband & (nearby_db.max(1) < 40)].all()
            on_the_skirt = ~in_passband & (nearby_db.min(1) < 40) & (abs(np.log(f / np.sqrt(edges[0] * edges[-1]))) < 1)
            assert (loss_db > 0.75 * nearby_db.min(1) - 3.2)[on_the_skirt].all()
    assert 2 < sum(outcomes) < 23


@pytest.mark.parametrize(
    "base",
    [LOWPASS | {"family": "butterworth", "ripple": None, "order": 5}, ACTIVE | {"order": 3}],
    ids=["ladder", "op-amps"],
)
def test_no_part_passes_a_decade_off(base):
    for name, value in synthesised(base).values.items():
        for factor in (0.1, 10):
            wrong = synthesised(base, values={name: value * factor}, limit=no_level(base))
            checks = judge_built(benches(wrong, wrong.built.circuit, choose_engine("builtin")), wrong).checks
            assert not all(check.passed for check in checks), (name, factor)


def test_a_doubted_value_is_named_and_limits_for_each_band_settle_it():
    mild = LOWPASS | {"family": "butterworth", "ripple": None, "order": 5}
    values = {"C1": synthesised(mild).values["C1"] / 10}
    limits = [{"of": "loss", "from": 1e6, "to": 10e6, "max": 1}, {"of": "loss", "from": 90e6, "to": 200e6, "min": 30}]
    doubted = validated(design(mild, values=values, limit=limits[:1]), "builtin")
    assert doubted.outcome == "NOT JUDGED"
    assert "C1 is 0.1 times its exact value" in doubted.worst.note
    assert validated(design(mild, values=values, limit=limits), "builtin").passed


def test_op_amp_stages_at_another_impedance_are_not_doubted():
    values = {name: value * (10 if name[0] == "R" else 0.1) for name, value in synthesised(ACTIVE).values.items()}
    assert validated(design(ACTIVE, values=values, limit=no_level(ACTIVE)), "builtin").passed


def test_a_match_must_still_match_where_no_limit_speaks_for_that():
    match = {"band": "bandpass", "passband": [10.6e6, 10.8e6], "return_loss": 20, "topology": "match"}
    match |= {"source": 50, "load": 1500, "limit": [{"of": "delay", "max": "1 us"}]}
    exact = synthesised(match).values["C2"]
    assert validated(design(match, values={"C2": 1.1 * exact}), "builtin").passed
    assert failed(validated(design(match, values={"C2": 1.3 * exact}), "builtin")) == [
        "least return loss, 10.6 MHz to 10.8 MHz"
    ]
