"""Putting a circuit under test into an engine."""

from ...netlists.circuit import Circuit
from ...netlists.probe import Probe
from ...netlists.spice.write import anonymous, to_spice
from ...spec.under_test import CircuitUnderTest
from ..engines.simulators import Engine, flat_circuit
from .sweep import Bench


def benches(under_test: CircuitUnderTest, circuit: Circuit, engine: Engine) -> dict[str, Bench]:
    """One variant of the circuit, read at each output in turn."""
    runnable = under_test.runnable(circuit)
    return {
        output.name: Bench(engine, runnable.netlist, output.probe.renamed(runnable.nodes), variant=circuit)
        for output in under_test.outputs
    }


def anonymous_bench(circuit: Circuit, probe: Probe, engine: Engine) -> Bench:
    """A flat circuit whose names may be anyone's."""
    plain, nodes = anonymous(circuit)
    return Bench(engine, to_spice(plain), probe.renamed(nodes))


def flattened(circuit: Circuit) -> Circuit:
    """The circuit with our own device models expanded, so that their elements are named as in X1.GM."""
    return flat_circuit(to_spice(circuit)) if circuit.subcircuits else circuit
