"""Sources whose gain is any complex function of frequency: a table of it, or a function of s such as sqrt(s).

ngspice has no such source, but its B source knows the frequency. So a gain a + jb becomes a times the control, plus
b/ω times the control's rate of change. ngspice then seeks the operating point anew at each frequency, so the bias
must be kept apart from the signal, and go through the gain at 0 Hz alone.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from ..circuit import GROUND, HERTZ, Element, Formula
from .behavioural import Output, behavioural, derivative, into, voltage
from .complex_terms import Complex, minus, on_axis, over, plus, polar, times
from .context import Context
from .functions import operation, table
from .syntax import ExpressionError, Term

_NEARLY_DC_HZ = 1e-12  # stands for 0 Hz, where a function such as 1/sqrt(s) has no value
_NEARLY_SHORT_OHMS = 1e-40  # beside 1 Ω, nothing
_LEAST_MAGNITUDE = 1e-30  # stands for 0 in a table, which has no level in dB
_DERIVATIVE_SECONDS = 1e-6  # keeps a derivative near the signal's own size in the middle of the spectrum
_OMEGA = Formula("*", (2 * math.pi, Formula("max", (HERTZ, _NEARLY_DC_HZ))))


def function_of_s(c: Context, output: Output, control: Term, transfer: Term) -> list[Element]:
    """The source whose gain is a function of s that is no ratio of polynomials."""
    at_dc = _gain_at(c, transfer, _NEARLY_DC_HZ)
    is_admittance = output.is_current and control in _voltages_across(*output.nodes)
    if is_admittance and abs(at_dc) > 2 * abs(_gain_at(c, transfer, 1.0)):
        return _impedance(c, output, Formula("/", (1.0, transfer)), 1 / at_dc)
    return _with_gain(c, output, control, on_axis(transfer, _OMEGA, c.scope), at_dc.real)


def frequency_table(c: Context, output: Output, control: Term, words: Sequence[str]) -> list[Element]:
    """PSpice's FREQ: rows of frequency, dB and degrees, joined by straight lines and level beyond the ends."""
    forms = {word.lower() for word in words} & {"db", "mag", "deg", "rad", "r_i"}
    delays = [word[len("delay=") :] for word in words if word.lower().startswith("delay=")]
    numbers = [c.scope.number(w) for w in words if w.lower() not in forms and not w.lower().startswith("delay=")]
    if not numbers or len(numbers) % 3:
        raise ExpressionError("FREQ needs rows of three numbers: frequency, level and phase")
    hertz = numbers[::3]
    nepers, radians = _levels_and_phases(numbers[1::3], numbers[2::3], forms)
    c.findings.table_spans_hz.append((min(hertz), max(hertz), c.card))
    levels = [number for row in zip(hertz, nepers, strict=True) for number in row]
    phases = [number for row in zip(hertz, radians, strict=True) for number in row]
    lag = times(_OMEGA, c.scope.number(delays[0]) if delays else 0.0)
    insides: list[Element] = []
    size = _on_a_node(c, operation("exp", table(HERTZ, levels)), insides)
    angle = _on_a_node(c, minus(table(HERTZ, phases), lag), insides)
    at_dc = polar(operation("exp", table(0.0, levels)), table(0.0, phases)).real
    return [*_with_gain(c, output, control, polar(size, angle), at_dc), *insides]


def _voltages_across(first: str, second: str) -> list[Formula]:
    return [voltage(first, second), voltage(first)] if second == GROUND else [voltage(first, second)]


def _levels_and_phases(first: list[float], second: list[float], forms: set[str]) -> tuple[list[float], list[float]]:
    """A table's two columns as nepers and radians."""
    if "r_i" in forms:
        sizes = list(map(math.hypot, first, second))
        radians = list(map(math.atan2, second, first))
        for index in range(1, len(radians)):  # the shorter way round from each row to the next
            radians[index] = radians[index - 1] + math.remainder(radians[index] - radians[index - 1], math.tau)
    else:
        sizes = first
        radians = second if "rad" in forms else list(map(math.radians, second))
    if not forms & {"r_i", "mag"}:
        return [decibels * math.log(10) / 20 for decibels in first], radians
    if min(sizes) < 0 or max(sizes) == math.inf:
        raise ExpressionError("a magnitude in a FREQ table cannot be negative or infinite")
    return [math.log(max(size, _LEAST_MAGNITUDE)) for size in sizes], radians


def _on_a_node(c: Context, term: Term, insides: list[Element]) -> Term:
    """The term as a node's voltage, so that it is written once however often it is used."""
    c.scope.check_size(term)
    node = c.inner_node()
    insides += behavioural(c, Output((node, GROUND), is_current=False), term, is_inner=True)
    return voltage(node)


def _impedance(c: Context, output: Output, transfer: Term, at_dc: complex) -> list[Element]:
    """A coil or its loss, which is a short at DC, as a voltage that follows its own current."""
    current = Formula("i", (c.name,))
    across = Output(output.nodes, is_current=False)
    return _with_gain(c, across, current, on_axis(transfer, _OMEGA, c.scope), at_dc.real)


def _with_gain(c: Context, output: Output, control: Term, gain: Complex, at_dc: Term) -> list[Element]:
    insides: list[Element] = []
    signal = _through(c, control, insides, ohms_at_dc=_NEARLY_SHORT_OHMS, ohms=1.0)
    total = times(gain.real, signal)
    if gain.imag != 0:
        slope = derivative(c, control, _DERIVATIVE_SECONDS, insides)
        total = plus(total, times(over(gain.imag, times(_DERIVATIVE_SECONDS, _OMEGA)), slope))
    if at_dc != 0:
        bias = _through(c, control, insides, ohms_at_dc=1.0, ohms=_NEARLY_SHORT_OHMS)
        total = plus(total, times(at_dc, bias))
    c.scope.check_size(total)
    return [*behavioural(c, output, total), *insides]


def _through(c: Context, control: Term, insides: list[Element], *, ohms_at_dc: float, ohms: float) -> Formula:
    """The voltage that the control makes, as a current, in a resistor with another value at DC."""
    node = c.inner_node()
    insides += behavioural(c, into(node), control, is_inner=True)
    insides.append(replace(c.inner("R", (node, GROUND), ohms), options=(("dc", ohms_at_dc),)))
    return voltage(node)


def _gain_at(c: Context, transfer: Term, hertz: float) -> complex:
    gain = on_axis(transfer, 2 * math.pi * hertz, c.scope)
    assert not isinstance(gain.real, Formula)
    assert not isinstance(gain.imag, Formula)
    return complex(gain.real, gain.imag)
