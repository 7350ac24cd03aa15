"""Which solver runs the trials, and that the answer does not depend on it."""

import numpy as np
import polebench
import pytest
from own_circuits import HARMLESS, OPAMP, PASSBAND, STAGE, check_of, own
from polebench.optimise.tolerance.trials import Trials
from polebench.sim.engines.batch import Batch
from polebench.sim.engines.simulators import choose_engine
from polebench.sim.trials.solvers import Rebiased

NGSPICE = choose_engine("ngspice")
PARTS = {"tolerance": {"R": "5%", "L": "5%", "C": "5%"}}
AUDIO = {"of": "gain", "from": "300 Hz", "to": "20 kHz", "min": "40 dB"}
INVERTER = OPAMP + "V1 in 0 AC 1\nR1 in m 1k\nR2 m out 101k\nX1 0 m vcc vee out AMP\n"
SALLEN_KEY = "V1 in 0 AC 1\nR1 in a 10k\nR2 a b 10k\nC1 a out 100n\nC2 b 0 100n\nR3 out m 19.6k\nR4 m 0 10k\n"


def trials_of(design, **keys):
    synthesis = polebench.synthesise(design)
    return Trials.of(synthesis, synthesis.built, NGSPICE, 101, **keys)


@pytest.mark.parametrize(
    ("cards", "limit", "solver"),
    [
        (HARMLESS["line"], PASSBAND, Batch),
        (HARMLESS["diode"], PASSBAND, Batch),
        (INVERTER, AUDIO, Batch),
        (STAGE, AUDIO, Rebiased),
    ],
    ids=["line", "diode", "op-amp", "transistor"],
)
def test_the_shortcut_gives_the_margins_that_ngspice_does(cards, limit, solver):
    design = own(cards, limit, input="V1", parts=PARTS)
    quick = trials_of(design)
    draws = quick.sampler.trials(1, range(12))
    slow = trials_of(design, in_full=True).scorer.margins(draws)
    assert isinstance(quick.runs[0].drives.solvers[0], solver)
    assert np.ptp(slow) > 0.05
    assert quick.scorer.margins(draws) == pytest.approx(slow, abs=1e-3)


def test_a_shortcut_that_ngspice_does_not_confirm_is_not_reported(monkeypatch):
    design = own(HARMLESS["line"], PASSBAND | {"max": "0.2 dB"}, parts=PARTS)
    true = polebench.tolerance(design, trials=60, jobs=1)
    blocks = Batch.blocks
    monkeypatch.setattr(Batch, "blocks", lambda *given: ((at, 1.05 * volts) for at, volts in blocks(*given)))
    again = polebench.tolerance(design, trials=60, jobs=1)
    assert 0 < again.passes == true.passes < 60
    assert "ngspice" in again.notice
    assert not true.notice


@pytest.mark.parametrize("amplifier", ["E1 out 0 b m 1e6\n", OPAMP + "X1 b m vcc vee out AMP\n"], ids=["E", "model"])
def test_trials_that_oscillate_fail(amplifier):
    """By Routh's test, a Sallen-Key low-pass is stable while C2·(R1 + R2) > R1·C1·R3/R4."""
    limit = {"of": "gain", "from": "2 Hz", "to": "20 Hz", "min": "8 dB", "max": "11 dB"}
    result = polebench.tolerance(own(SALLEN_KEY + amplifier, limit, input="V1", parts=PARTS), trials=10_000)
    r1, r2, c1, c2, r3, r4 = np.random.default_rng(0).uniform(0.95, 1.05, (6, 200_000))
    stable = np.mean(c2 * (r1 + r2) > 1.96 * r1 * c1 * r3 / r4)
    assert result.passes / result.trials == pytest.approx(stable, abs=0.015)
    assert result.failures["stability"] == pytest.approx(1 - stable, abs=0.015)
    assert check_of(result, "replay error").passed


def test_the_default_count_and_the_yield_depend_on_neither_the_clock_nor_the_cores(monkeypatch):
    design = own(STAGE, AUDIO, input="V1", parts=PARTS)
    first = polebench.tolerance(design, jobs=2)
    ticks = iter(range(0, 10**12, 1000))
    monkeypatch.setattr("time.perf_counter", lambda: next(ticks))
    second = polebench.tolerance(design, jobs=1)
    assert (first.trials, first.passes) == (second.trials, second.passes)
    assert 0 < first.passes < first.trials


def test_a_notch_that_tolerances_bring_into_the_span_is_seen():
    """The notch is at 29.145 MHz, and in the span where its capacitor is over 1 % high: in 25 % of the trials."""
    farads = 1 / (2 * np.pi * 29.145e6) ** 2 / 1e-3
    cards = HARMLESS["diode"] + f"LX mid x 1m\nCX x y {farads!r}\nRX y 0 10\n"
    result = polebench.tolerance(own(cards, PASSBAND | {"max": 3}, parts={"tolerance": {"CX": "2%"}}), trials=1000)
    assert result.passes / result.trials == pytest.approx(0.75, abs=0.04)
