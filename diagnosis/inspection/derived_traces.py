"""What a measurement shows of impedance, of isolation, and of one port beside another."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Complexes, Floats
from ...measurements.measurement import Measurement
from ...measurements.quantity import Quantity
from ...netlists.setups.ports import INPUT, Difference, InputImpedance, Leakage, OutputImpedance
from ...sim.analyses.trace import Trace
from ...spec.requirements.requirement import View
from ...spec.under_test import CircuitUnderTest
from .design_terms import SAME_OHMS

Parameter = Callable[[int, int], Measurement | None]  # the file's S-parameter to one port from another, if it has that


@dataclass(frozen=True)
class Readings:
    """What was `measured` at each output, and the same in the design's terms where it could be put so."""

    against: CircuitUnderTest
    measured: Mapping[str, Measurement]
    plain: Mapping[str, Trace]
    parameter: Parameter

    def trace(self, view: View) -> Trace | str:
        """The signal that a set-up derives; or why the file does not give it."""
        match view.setup:
            case InputImpedance() | OutputImpedance():
                return self._impedance(view)
            case Difference(first, second):
                return self._difference(first, second)
            case Leakage(first, second):
                return self._leakage(first, second)
        return "one sweep does not show the common-mode gain beside the differential one"

    @property
    def _main(self) -> Measurement:
        return self.measured[self.against.main.name]

    def _impedance(self, view: View) -> Trace | str:
        if self._main.quantity in (Quantity.IMPEDANCE, Quantity.ADMITTANCE):
            return self._as_exported()
        measured = self.measured.get(view.port)
        output = self.against.output_named(view.port)
        is_input = isinstance(view.setup, InputImpedance)
        near, far = (measured.s11, measured.s22) if measured else (None, None)
        if not is_input:
            near, far = far, near
        if measured is None or output is None or near is None or not measured.ohms or not measured.has_phase:
            return f"the file has no {'S11' if is_input else 'S22'} with its phase; measure that too"

        near_ohms, far_ohms = measured.ohms if is_input else measured.ohms[::-1]
        end_ohms = output.probe.load_ohms if is_input else output.probe.source_ohms
        is_stiff = output.is_active and measured.s12 is None  # nothing at its far end gets back through it
        if not (measured.reflection_only or is_stiff or math.isclose(end_ohms, far_ohms, rel_tol=SAME_OHMS)):
            if far is None:
                return "its other port was not ended as the design's is; measure all four S-parameters"
            end = 1.0 if math.isinf(end_ohms) else (end_ohms - far_ohms) / (end_ohms + far_ohms)
            back = measured.through if measured.s12 is None else measured.s12
            near = near + measured.through * back * end / (1 - far * end)
        with np.errstate(divide="ignore", invalid="ignore"):
            return _as_a_trace(measured.frequency_hz, near_ohms * (1 + near) / (1 - near))

    def _as_exported(self) -> Trace | str:
        """A file of ohms does not say where they were measured."""
        setups = (InputImpedance, OutputImpedance)
        if len({r.view for r in self.against.real_requirements if isinstance(r.setup, setups)}) > 1:
            return "the limits are on several ports, and the file does not say which it is of; export S-parameters"
        main = self._main
        return _as_a_trace(main.frequency_hz, main.through if main.quantity is Quantity.IMPEDANCE else 1 / main.through)

    def _difference(self, first: str, second: str) -> Trace | str:
        lacking = (
            "the file lacks one of the two ports; give a Touchstone file with a port for each, at the design's ends"
        )
        main = self.plain.get(self.against.main.name)
        if main is None:
            return lacking
        volts = {
            name: trace.ratio
            for name, trace in self.plain.items()
            if np.array_equal(trace.frequency_hz, main.frequency_hz)
        }
        if not self.against.probe.source_ohms:
            volts[INPUT] = np.ones_like(main.ratio)
        elif main.s11 is not None and main.has_phase:
            volts[INPUT] = (1 + main.s11) / 2
        if first not in volts or second not in volts or self._main.reflection_only:
            return lacking
        with np.errstate(divide="ignore", invalid="ignore"):
            return _as_a_trace(main.frequency_hz, volts[first] / volts[second], has_phase=main.has_phase)

    def _leakage(self, first: str, second: str) -> Trace | str:
        ports = [INPUT, *(output.name for output in self.against.outputs)]
        to_port, from_port = ports.index(second) + 1, ports.index(first) + 1
        leak = self.parameter(to_port, from_port)
        if leak is None or leak.reflection_only:
            return f"the file has no S{to_port}{from_port}; give a Touchstone file with a port for each output"
        for output in (output for output in self.against.outputs if output.name in self.measured):
            ohms = self.measured[output.name].ohms or (0, 0)
            if not np.allclose(ohms, (output.probe.source_ohms, output.probe.load_ohms), rtol=SAME_OHMS):
                return "its ports are not referred to the design's ends; have the analyser export it at those"
        return _as_a_trace(leak.frequency_hz, leak.through, has_phase=leak.has_phase)


def _as_a_trace(frequency_hz: Floats, signal: Complexes, *, has_phase: bool = True) -> Trace:
    return Trace(frequency_hz, signal, signal, signal, has_phase=has_phase)
