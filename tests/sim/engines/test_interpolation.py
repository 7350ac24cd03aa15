"""A sweep that was filled in from a few of its points, against ngspice's own at every point."""

import numpy as np
import pytest
from helpers import synthesised, voltages
from polebench.netlists.spice.write import anonymous, to_spice
from polebench.sim.engines import batch
from polebench.sim.engines.simulators import flat_circuit

TRIALS = 3
BANDPASS = {"band": "bandpass", "passband": [8e6, 12.5e6], "order": 7}
NARROW = {"band": "bandpass", "passband": [9.99e6, 10.01e6], "order": 7}
ACTIVE = {"band": "lowpass", "passband": 1e3, "order": 6, "topology": "sallen-key"}


@pytest.fixture
def widths(monkeypatch):
    """The number of frequencies in each block that a program has solved."""
    found = []
    bound = batch._bound

    def counting(*arguments):
        run = bound(*arguments)

        def counted(block):
            result = run(block)
            found.append(result.shape[2])
            return result

        return counted

    monkeypatch.setattr(batch, "_bound", counting)
    return found


def trials_and_ngspice(keys, f, tolerance, widths):
    circuit, nodes = anonymous(flat_circuit(synthesised(**keys).netlist))
    random = np.random.default_rng(7)
    parts = [element for element in circuit.elements if element.kind in "RLC"]
    factors = {part.name: random.uniform(1 - tolerance, 1 + tolerance, TRIALS) for part in parts}
    solver = batch.Batch(circuit, list(factors), [nodes["out"]], f)
    widths.clear()
    ((_, volts),) = solver.blocks(factors, TRIALS)
    boards = [circuit.with_values({p.name: p.value * factors[p.name][i] for p in parts}) for i in range(TRIALS)]
    return volts[0], np.array([voltages(to_spice(board), f, nodes["out"]) for board in boards])


@pytest.mark.parametrize(("keys", "f"), [(BANDPASS, np.linspace(5e6, 20e6, 101)), (ACTIVE, np.geomspace(1, 1e4, 101))])
def test_a_few_solved_points_give_all_the_others(keys, f, widths):
    found, expected = trials_and_ngspice(keys, f, 0.2, widths)
    assert max(widths) < len(f) / 3
    assert found == pytest.approx(expected, rel=1e-8, abs=0)


def test_trials_that_rounding_would_spoil_are_solved_at_every_point(widths):
    f = np.linspace(9e6, 11e6, 101)
    found, expected = trials_and_ngspice(NARROW, f, 0.2, widths)
    assert widths[-1] == len(f)
    assert found == pytest.approx(expected, rel=1e-8, abs=0)
