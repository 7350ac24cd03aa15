"""Tuning a circuit from the user's own file."""

from pathlib import Path

import numpy as np
import polebench
import pytest
from helpers import db, saved, validated, voltages
from polebench.optimise.tuning import budget

STAGES = """two Sallen-Key stages
.subckt stage i o ca=1n cb=1n
R1 i a 10.4k
R2 a p 10.4k
C1 a o {ca}
C2 p 0 {cb}
E1 o 0 p o 1e5
.ends
V1 in 0 AC 1
X1 in m stage ca=16.5n cb=14.1n
X2 m out stage ca=40n cb=5.85n
.end
"""
TRANSFORMER = """coupled tanks
V1 gen 0 AC 1
RS gen in 10.3k
L1 in 0 4.7u
C1 in 0 44p
L2 out 0 4.7u
C2 out 0 44p
K1 L1 L2 0.04
RL out 0 10.3k
.end
"""
AMPLIFIER = """a tuned stage
.model fast npn(bf=120 is=1e-15)
VCC vcc 0 12
V1 b 0 DC 2 AC 1
Q1 out b e fast
R1 e 0 470
L1 vcc out 2.2u
C1 out 0 220p
R2 vcc out 4.7k
.end
"""


def own(netlist, parts, *limits):
    saved("board.cir", netlist)
    tables = "".join(f'[[limit]]\nof = "gain"\nfrom = {low}\nto = {high}\n{bound}\n' for low, high, bound in limits)
    return saved("a.toml", f'[circuit]\nfile = "board.cir"\n[parts]\n{parts}\n{tables}')


def test_parts_in_subcircuits_are_tuned_and_the_unspoken_skirt_stays_as_drawn():
    path = own(STAGES, 'series = { R = "E24", C = "E12" }', (10, 500, "min = -0.5"))
    result = polebench.tune(path, out="tuned")
    f = np.geomspace(1100, 1700, 12)
    drawn = db(voltages(result.synthesis.netlist, f))
    assert abs(db(voltages(Path("tuned/a.built.cir").read_text(), f)) - drawn).max() < 0.2
    assert result.nearest.deviation_db > 1
    assert "X1.R2" in result.tuned.values
    assert Path("board.cir").read_text() == STAGES
    assert polebench.synthesise("tuned/a.toml").built.pieces == result.tuned.values
    assert validated("tuned/a.toml").passed


def test_coupled_coils_are_wound_for_the_capacitors_and_the_terminations_stay():
    path = own(TRANSFORMER, 'series = "E12"\nexact = ["L"]', (10.95e6, 11.2e6, "min = -6.6"))
    result = polebench.tune(path)
    values = {name: value for name, (value,) in result.tuned.values.items()}
    assert result.passed
    assert not result.nearest.passed
    assert sorted(values) == ["C1", "C2", "L1", "L2"]
    assert values["L1"] * values["C1"] == pytest.approx(4.7e-6 * 44e-12, rel=0.005)


def test_a_stage_with_a_bias_point_is_retuned_within_its_budget(monkeypatch):
    monkeypatch.setattr(budget, "_WORK", 1e9)
    reports = []
    path = own(AMPLIFIER, 'series = "E12"\nexact = ["L"]', (7e6, 7e6, "min = 18"))
    result = polebench.tune(path, progress=lambda done, total: reports.append(done / total))
    assert not result.nearest.passed
    assert db(voltages(result.synthesis.built_netlist, [7e6]))[0] >= 18
    assert reports == sorted(reports)
    assert len(set(reports)) > 5
    assert reports[-1] == 1


def test_a_filter_is_not_given_up_for_a_limit_on_level_that_it_cannot_meet():
    limit = {"of": "gain", "from": "10 Hz", "to": "1 kHz", "min": "0 dB"}
    path = saved("rc.cir", "An RC\nV1 in 0 AC 1\nR1 in out 1k\nC1 out 0 100n\nRL out 0 100k\n.end\n")
    found = polebench.tune(polebench.design(file=str(path), limit=[limit], parts={"series": "E12"}))
    assert not found.passed
    assert found.tuned.values["R1"][0] > 500
