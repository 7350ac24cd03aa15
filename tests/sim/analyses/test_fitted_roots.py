"""Whether a circuit with a bias point is called unstable, against circuits whose poles are known."""

from dataclasses import replace

import numpy as np
import polebench
import pytest
from helpers import saved
from polebench.netlists.probe import Probe
from polebench.netlists.spice.read import parse_netlist
from polebench.sim.analyses.fitted_roots import fitted_roots
from polebench.sim.analyses.sweep import Bench
from polebench.sim.engines.simulators import Builtin

NPN = ".model q npn(is=14f bf=200 vaf=74 rb=10 rc=1 cje=22p cjc=7p tf=400p)\n"
CLAPP = """
VC p 0 9
R1 p b 47k
R2 b 0 47k
Q1 p b e q
RE e 0 2k
C1 b e 470p
C2 e 0 470p
C3 b t 1n
L1 t 0 10u Rser={loss}
.ac dec 10 100k 30meg
"""


def checked(text, output="out"):
    return polebench.check(saved("a.cir", f"t\nV1 in 0 AC 1\n{text}"), output=output, engine="ngspice")


def is_called_unstable(result):
    return any("unstable" in note for note in result.notes)


@pytest.mark.parametrize("bypass", ["100n", "220n", "1u", "47u"])
def test_a_common_source_stage_is_stable(bypass):
    result = checked(
        f"VD d 0 12\nC1 in g 1u\nR1 g 0 1meg\nJ1 out g s j\nR2 d out 1.8k\nR3 s 0 330\nC2 s 0 {bypass}\n"
        ".model j njf(beta=1m vto=-3 lambda=2m rd=1 rs=1 cgs=2p cgd=2p)\n.ac dec 10 10k 100meg"
    )
    assert not is_called_unstable(result)
    assert 0 < len(result.poles) <= 4  # it has four capacitors


@pytest.mark.parametrize(("loss", "oscillates"), [(1, True), (2000, False)])
def test_an_oscillator_is_caught_unless_its_coil_is_too_lossy(loss, oscillates):
    result = checked(f"Ci in b 0.1p\n.param loss={loss}\n{NPN}{CLAPP}", output="e")
    assert len(result.poles)
    assert is_called_unstable(result) == oscillates


def test_an_oscillator_that_barely_reaches_the_output_is_caught_though_a_zero_lies_on_its_pole():
    result = checked(f"R9 in out 1k\nC9 out 0 100p\nCi out b 0.01p\n.param loss=1\n{NPN}{CLAPP}")
    growing = result.poles[result.poles.real.argmax()]
    assert is_called_unstable(result)
    assert abs(result.zeros - growing).min() < 1e-6 * abs(growing)


def test_a_latch_has_its_pole_where_the_net_conductance_puts_it():
    result = checked("R1 in out 1k\nC1 out 0 1n\nB1 0 out I=3m*tanh(v(out))\n.ac dec 10 1k 1meg")
    assert result.poles == pytest.approx([(3e-3 - 1e-3) / 1e-9 / (2 * np.pi)])
    assert is_called_unstable(result)


def test_a_delay_has_no_poles_to_fit():
    result = checked("E1 out 0 in 0 Laplace=exp(-s*10n)/(1+s*1u)\n.ac dec 10 1k 100meg")
    assert result.poles is None
    assert not is_called_unstable(result)


class Noisy(Bench):
    def survey(self, knots):
        trace = super().survey(knots)
        noise = np.random.default_rng(0).normal(size=(2, len(trace.response)))
        return replace(trace, response=trace.response + 1e-10 * (noise[0] + 1j * noise[1]))


@pytest.mark.parametrize("gain", [1.0, 2.0, 2.9, 2.999, 3.001, 3.1, 4.0])
def test_rounding_neither_makes_nor_hides_an_oscillation(gain):
    """A Sallen-Key stage of equal parts has the damping 3 − gain."""
    text = f"t\nV1 in 0 AC 1\nR1 in a 1k\nR2 a b 1k\nC1 a out 1u\nC2 b 0 1u\nE1 out 0 b 0 {gain}\n"
    fit = fitted_roots(Noisy(Builtin(), text, Probe()), parse_netlist(text).circuit, (10, 1e4))
    assert fit.poles.real == pytest.approx([(gain - 3) / 2 / (2 * np.pi * 1e-3)] * 2, rel=1e-3)
