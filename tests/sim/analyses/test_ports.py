"""Ports: looking into an output, ends that are no resistors, a bridge's null, and a source's own resistance."""

from pathlib import Path

import numpy as np
import polebench
import pytest
from helpers import db, lowpass_s_parameters, saved, touchstone_text, validated
from own_circuits import check_of, own
from polebench.netlists.probe import Probe
from polebench.netlists.setups.ports import FROM_THE_LOAD
from polebench.sim.analyses.benches import anonymous_bench, in_view
from polebench.sim.engines.simulators import choose_engine, flat_circuit
from polebench.spec.requirements.requirement import View

# Matched at its input; into its output, 25 + 100‖(50 + 16.67) = 65 Ω.
PAD = "V1 gen 0 AC 1\nRS gen in 50\nR1 in mid 16.666666667\nR2 mid 0 100\nR3 mid out 25\nRL out 0 50\n"
SPAN = {"from": "1 MHz", "to": "2 MHz"}


def test_a_match_is_seen_looking_into_the_port_that_is_named():
    at_input = {"of": "return-loss", "min": "20 dB"} | SPAN
    result = validated(own(PAD, at_input, at_input | {"port": "out"}, {"of": "vswr", "max": 2, "port": "out"} | SPAN))
    into_input = 50 / 3 + 1 / (1 / 100 + 1 / 75)
    found = {check.name: check.value for check in result.checks}
    assert found["least return loss, 1 MHz to 2 MHz"] == pytest.approx(-db((into_input - 50) / (into_input + 50)))
    assert found["least return loss, 1 MHz to 2 MHz, at out"] == pytest.approx(-db(15 / 115))
    assert found["most VSWR, 1 MHz to 2 MHz, at out"] == pytest.approx(65 / 50)


def test_each_trial_is_seen_there_too():
    """The VSWR is under 1.32 where R3 is under 26 Ω: in 70 % of the trials."""
    limits = {"of": "vswr", "max": 1.32, "port": "out"} | SPAN, {"of": "loss", "max": "20 dB"} | SPAN
    result = polebench.tolerance(own(PAD, *limits, parts={"tolerance": {"R3": "10%"}}), trials=20_000)
    assert result.passes / result.trials == pytest.approx(0.7, abs=0.01)
    assert check_of(result, "replay error").passed


def test_a_port_with_no_load_has_no_match():
    result = validated(own(PAD, {"of": "return-loss", "min": 10, "port": "mid"} | SPAN, output="out"))
    assert "looking into mid needs a load resistance" in result.error


@pytest.mark.parametrize("has_s22", [True, False])
def test_a_measurement_shows_it_by_s22(has_s22, no_diagnosis):
    f = np.linspace(1e6, 2e6, 101)
    s = lowpass_s_parameters({"C1": 1e-9, "L2": 1e-6}, f)
    s[:, 1, 1] = 0.25 * np.exp(1j * f / 1e6)
    s[:, :, 1] *= has_s22
    against = own(PAD, {"of": "return-loss", "min": 10, "port": "out"} | SPAN)
    check = check_of(polebench.check(saved("pad.s2p", touchstone_text(f, s)), against=against), "least return")
    assert check.judged == has_s22
    assert check.value == pytest.approx(-db(0.25) if has_s22 else np.nan, nan_ok=True)


def test_ends_that_vary_with_frequency():
    """A coil behind the source and a capacitor in the load, joined by a wire: matched only where those resonate."""
    cards = "V1 gen 0 AC 1\nRS gen a 20\nLS a out 1u\nCL out b 1n\nRL b 0 20\n"

    def source(f):
        return 20 + 2j * np.pi * f * 1e-6

    def load(f):
        return 20 + 1 / (2j * np.pi * f * 1e-9)

    ends = {"source_ohms": 20, "load_ohms": 20, "source_impedance": source, "load_impedance": load}
    probe = Probe(port=("out", "0"), **ends)
    bench = anonymous_bench(flat_circuit(f"title\n{cards}.end\n"), probe, choose_engine("ngspice"))
    resonance = 1 / (2 * np.pi * np.sqrt(1e-15))
    segments = [(resonance, 3 * resonance, 5)]
    forward = bench.measure(segments)
    backward = in_view({"out": bench}, View("out", FROM_THE_LOAD)).measure(segments)
    f = forward.frequency_hz
    assert forward.s11 == pytest.approx((load(f) - source(f).conj()) / (load(f) + source(f)), abs=1e-9)
    assert backward.s11 == pytest.approx((source(f) - load(f).conj()) / (load(f) + source(f)), abs=1e-9)
    assert forward.s21 == pytest.approx(40 / (load(f) + source(f)))
    assert abs(forward.s21[0]) == pytest.approx(1)


BRIDGE = "V1 cm 0 AC 1\nR1 cm p 1k\nR2 cm n 1k\nR3 p 0 1k\nR4 n 0 1k\n"
NULL = {"of": "gain", "from": "10 Hz", "to": "1 kHz", "max": float(db(0.25 * 0.005))}


@pytest.mark.parametrize(("cards", "output"), [(BRIDGE, ["p", "n"]), (BRIDGE + "E1 out 0 p n 1\n", "out")])
def test_a_bridge_in_balance_is_judged_by_what_tolerances_let_through(cards, output):
    """A quarter of R1's error gets through, so half of the trials pass."""
    result = validated(own(cards, NULL, input="V1", output=output, parts={"tolerance": {"R1": "1%"}, "trials": 10_000}))
    assert check_of(result, "most gain").passed
    assert result.tolerance.passes / result.tolerance.trials == pytest.approx(0.5, abs=0.02)


def test_a_nulls_report_shows_the_leak_and_no_made_up_level():
    design = own(BRIDGE, NULL, input="V1", output=["p", "n"], parts={"tolerance": {"R": "1%"}, "trials": 100})
    polebench.validate(design, out="out", jobs=1)
    (page,) = Path("out").glob("*/report.html")
    assert {picture.name for picture in page.parent.glob("*.png")} == {"built-response.png"}
    assert "-∞ dB" in page.read_text()
    assert "6000.0" not in page.read_text()


def test_a_null_has_no_phase():
    phase = {"of": "phase", "from": "10 Hz", "to": "1 kHz", "min": -1, "max": 1}
    assert validated(own(BRIDGE, phase, input="V1", output=["p", "n"])).outcome == "NOT JUDGED"


def test_an_output_that_no_error_could_reach_is_refused():
    result = validated(own("V1 in 0 AC 1\nR1 in 0 1k\nR2 out 0 1k\nC1 out 0 1n\n", NULL))
    assert result.exit_status == 2


@pytest.mark.parametrize("load", ["RL out 0 50", "V2 out 0 0 Rser=50"])
def test_power_behind_a_sources_own_resistance(load):
    limit = {"of": "current", "part": "L1", "max": "5 A"} | SPAN
    result = validated(own(f"V1 in 0 AC 1 Rser=50\nL1 in out 1n\n{load}\n", limit, power="100 W"))
    assert check_of(result, "most rms current").value == pytest.approx(np.sqrt(100 / 50), rel=1e-6)
