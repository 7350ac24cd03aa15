"""All four S-parameters of a terminated circuit."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Complexes, Floats
from ...netlists.circuit import GROUND, Circuit, Element
from ...netlists.probe import Probe
from ...spec.requirements.requirement import Span
from ...synth.synthesis import Synthesis
from ..engines.simulators import Engine
from ..tolerance.trials import landmarks, spread_over
from .sweep import Bench

_POINTS = 1201


@dataclass(frozen=True)
class TwoPort:
    """S[frequency, to, from], referred to a resistance at each port."""

    frequency_hz: Floats
    s: Complexes
    ohms: tuple[float, float]

    def referred_to(self, ohms: tuple[float, float]) -> "TwoPort":
        """The same network between other resistances."""
        old, new = np.array(self.ohms), np.array(ohms)
        gamma, scale = np.diag((new - old) / (new + old)), (new + old) / np.sqrt(new * old)
        s = (self.s - gamma) @ np.linalg.inv(np.eye(2) - gamma @ self.s)
        return TwoPort(self.frequency_hz, scale[:, None] * s / scale, ohms)


def two_port(synthesis: Synthesis, circuit: Circuit, engine: Engine) -> TwoPort | None:
    """Two sweeps, one from each end. None if an end is not terminated."""
    probe, response = synthesis.probe, synthesis.design.response
    if not probe.terminated or probe.port is None:
        return None
    spans = [r.span for r in synthesis.real_requirements]
    whole = Span(response.edges[0] / 100, response.edges[-1] * 100)
    segments = spread_over([whole, *spans], _POINTS, landmarks(synthesis.prediction))
    forward = Bench(engine, synthesis.spice(circuit, "forward"), probe).measure(segments)
    back = from_the_load(synthesis, circuit, engine).measure(segments)
    assert back.taps is not None
    s12 = 2 * back.taps[0] * np.sqrt(probe.load_ohms / probe.source_ohms)
    s = np.array([[forward.s11, s12], [forward.s21, back.s11]])
    return TwoPort(forward.frequency_hz, s.transpose(2, 0, 1), (probe.source_ohms, probe.load_ohms))


def from_the_load(synthesis: Synthesis, circuit: Circuit, engine: Engine) -> Bench:
    """The circuit with its source silenced, and 1 V behind its load instead. Its `s11` is the output's reflection."""
    probe = synthesis.probe
    drive = Element("IOUT", (GROUND, "out"), 1 / probe.load_ohms)
    netlist = synthesis.spice(circuit.with_values({"VIN": 0.0}).with_elements(drive), "driven from the load")
    return Bench(engine, netlist, Probe(port="out", taps=(probe.port or "out",)))
