"""From node voltages to the signals that a probe reads. The voltages' last axis is the frequency."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Complexes, Floats, phase_step
from ...netlists.circuit import GROUND
from ...netlists.probe import Pair, Probe
from ...spec.measures.measure import Signal

Volts = Mapping[str, Complexes]
DELAY_STEP = 1e-7  # relative, between the two frequencies that give a delay
_NOTHING = 1e-10  # less of a derived signal than this is what rounding leaves of a null


def across(volts: Volts, pair: Pair) -> Complexes:
    """The voltage from one node to another."""
    high, low = pair
    if low == GROUND:
        return volts[high]
    return -volts[low] if high == GROUND else volts[high] - volts[low]


def response(volts: Volts, probe: Probe) -> Complexes:
    """The output over the source, or over the reference node; or else what the probe derives."""
    if probe.derived:
        return _derived(volts, probe)
    output = across(volts, probe.output)
    if probe.reference is None:
        return output
    with np.errstate(divide="ignore", invalid="ignore"):
        return output / volts[probe.reference]


def _derived(volts: Volts, probe: Probe) -> Complexes:
    assert probe.derived
    with np.errstate(divide="ignore", invalid="ignore"):
        signal = probe.derived.function(*(across(volts, pair) for pair in probe.readings), *probe.derived.constants)
    return np.where(abs(signal) < _NOTHING, 0, signal)


def transmission(volts: Volts, probe: Probe, frequency_hz: Floats) -> Complexes:
    """S21, or the output over the source where an end has no termination."""
    return across(volts, probe.output) * probe.transducer_scale_at(frequency_hz)


def reflection(volts: Volts, probe: Probe, frequency_hz: Floats) -> Complexes:
    """S11 as a ratio of power waves: (Z − Zs*)/(Z + Zs), looking into Z from a source of impedance Zs."""
    assert probe.port
    share = across(volts, probe.port)  # of the source's open-circuit voltage: Z/(Z + Zs)
    if probe.source_impedance is None:
        return 2 * share - 1
    source = probe.source_impedance(frequency_hz)
    if probe.is_norton:
        share = share * probe.source_ohms / source
    return np.asarray(share - (1 - share) * source.conj() / source)


def chord_delay(frequency_hz: Floats, response: Complexes) -> Floats:
    """The group delay between two rows of close frequencies."""
    return np.asarray(-phase_step(response[0], response[1]) / (2 * np.pi * (frequency_hz[1] - frequency_hz[0])))


@dataclass(frozen=True)
class Solved:
    """Voltages at `frequency_hz`. For a delay they go on, to all of those again a `DELAY_STEP` higher."""

    volts: Volts
    frequency_hz: Floats

    def signal(self, signal: Signal, probe: Probe) -> NDArray[Any]:
        """One of the signals of a sweep."""
        return _READERS[signal].read(self, probe)

    def at_own_frequencies(self) -> Volts:
        """The voltages without those that are there for the delay."""
        return {node: volts[..., : len(self.frequency_hz)] for node, volts in self.volts.items()}


def _delay(solved: Solved, probe: Probe) -> Floats:
    both = response(solved.volts, probe)
    f = solved.frequency_hz
    return -phase_step(both[..., : len(f)], both[..., len(f) :]) / (2 * np.pi * DELAY_STEP * f)


@dataclass(frozen=True)
class _Reader:
    read: Callable[[Solved, Probe], NDArray[Any]]
    nodes: Callable[[Probe], tuple[str | None, ...]]


_READERS: dict[Signal, _Reader] = {
    "response": _Reader(
        lambda solved, probe: response(solved.at_own_frequencies(), probe),
        lambda probe: (*probe.output, probe.reference),
    ),
    "s21": _Reader(
        lambda solved, probe: transmission(solved.at_own_frequencies(), probe, solved.frequency_hz),
        lambda probe: probe.output,
    ),
    "s11": _Reader(
        lambda solved, probe: reflection(solved.at_own_frequencies(), probe, solved.frequency_hz),
        lambda probe: probe.port or (),
    ),
    "derived": _Reader(lambda solved, probe: response(solved.at_own_frequencies(), probe), lambda probe: probe.nodes),
    "delay": _Reader(_delay, lambda probe: (*probe.output, probe.reference)),
}


def nodes_for(signal: Signal, probe: Probe) -> list[str]:
    """The nodes whose voltages give a signal."""
    return [node for node in _READERS[signal].nodes(probe) if node and node != GROUND]
