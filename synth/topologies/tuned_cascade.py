"""A stagger-tuned amplifier: one tube and one parallel tuned circuit for each pair of poles."""

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import decibels
from ...base.bands import relative_width
from ...base.display import Table, show
from ...base.errors import NoCircuitError
from ...base.zpk import Zpk
from ...netlists.blocks import Arm, Block, Group, Part, Tube
from ...netlists.devices import Device
from ...spec.design import Design
from ...spec.tables.response import Response
from ..approximation.families import FAMILIES
from ..approximation.functions import Approximation, approximate
from ..approximation.transforms import exact_bandpass, narrowband_bandpass
from .topology import Realisation, Topology, resistive_ends


@dataclass(frozen=True)
class _Tuning:
    """The two poles of one stage, as s/2π in Hz: a conjugate pair, or two real ones."""

    first: complex
    second: complex

    @property
    def width(self) -> float:
        """1/RC, in rad/s."""
        return -2 * math.pi * (self.first + self.second).real

    @property
    def resonance(self) -> float:
        """1/√(LC), in rad/s."""
        return 2 * math.pi * math.sqrt((self.first * self.second).real)

    def __str__(self) -> str:
        if self.first.imag:
            return f"{show(self.first.real, 'Hz', 6)} ± j{show(abs(self.first.imag), 'Hz', 6)}"
        return f"{show(self.first.real, 'Hz', 6)} and {show(self.second.real, 'Hz', 6)}"


def realise(design: Design) -> Realisation:
    """Each stage's R = 1/(2|σ|C) and L = 1/(|s|²C). The output stage's R is the load and its equal in series."""
    response, table = design.asked, design.circuit.device
    source, load = resistive_ends(design)
    family = FAMILIES[response.family]
    if response.band != "bandpass" or family.direct or family.has_traps:
        raise NoCircuitError(
            "[circuit] topology: a tuned-cascade gives only a band-pass of the butterworth, chebyshev, bessel or "
            'legendre family; change [response], or use "ladder" or "buffered"'
        )
    assert table
    device, stray = Device(**dict(table)), design.circuit.stray
    approximation = approximate(response)
    *inner, last = _output_last(_tunings(approximation, response), device, stray, load)
    between = device.cin + device.cout + stray
    if between <= 0 or device.rin <= source:
        raise NoCircuitError("[circuit] device: it needs some capacitance, and an rin above the source's resistance")

    blocks: list[Block] = [Arm.across(Part("R", source / (1 - source / device.rin), "RIN"))]
    rows = []
    final = (1 / (2 * load) + 1 / device.rout) / last.width
    for number, (tuning, farads) in enumerate([*((tuning, between) for tuning in inner), (last, final)], 1):
        henries = 1 / (tuning.resonance**2 * farads)
        parts = [Part("C", stray, f"CS{number}", stray=True), Part("L", henries, f"L{number}")]
        if number <= len(inner):
            parts.append(Part("R", _damping(tuning, farads, device, number), f"R{number}"))
        else:
            parts.append(Part("C", farads - device.cout - stray, f"C{number}"))
        blocks += [Tube(f"X{number}"), Arm.across(Group(False, tuple(part for part in parts if part.value > 0)))]
        tuned = show(tuning.resonance / (2 * math.pi), "Hz"), f"{tuning.resonance / tuning.width:.4g}"
        values = show(1 / (tuning.width * farads), "Ω", 6), show(henries, "H", 6), show(farads, "F", 6)
        rows.append((str(number), str(tuning), *tuned, *values))
    blocks.append(Arm.along(Part("R", load, f"R{len(rows)}")))

    # Each stage gives −gm·s/C over its poles, and the output resistor halves the last.
    function = approximation.function
    per_stage = -device.gm / (2 * math.pi * function.unit_hz)
    gain = (per_stage / between) ** len(inner) * per_stage / final / 2
    prediction = Zpk(function.zeros, function.poles, gain, function.unit_hz)
    stages = Table(
        "Stages",
        ("Stage", "Poles, s/2π", "Tuned to", "Q", "R in all", "L", "C in all"),
        tuple(rows),
        "The last stage's R is its series resistor plus the load.",
    )
    tables = (stages, _narrowband_table(approximation, response))
    grid, notes = _first_grid(source, device, response)
    peak = float(decibels(prediction.peak()))
    notes = (
        f"The gain from the first grid is {peak + decibels(2):.2f} dB to the last plate and {peak:.2f} dB to the load.",
        *notes,
    )
    return Realisation(tuple(blocks), source, load, approximation, prediction, grid, device, tables, notes)


def _tunings(approximation: Approximation, response: Response) -> list[_Tuning]:
    assert approximation.curve
    unit, tunings = response.reference_hz, []
    for pole in sorted(approximation.curve.zpk().poles, key=lambda pole: -pole.imag):
        pair = exact_bandpass(pole * relative_width(response.edges) * unit, unit)
        if pole.imag > 0:
            tunings += [_Tuning(s, s.conjugate()) for s in pair]
        elif pole.imag == 0:
            tunings.append(_Tuning(*pair))
    return tunings


def _output_last(tunings: list[_Tuning], device: Device, stray: float, load: float) -> list[_Tuning]:
    """The widest pole that needs no negative padding goes last: it takes the least padding, so the gain is highest."""
    conductance, own = 1 / (2 * load) + 1 / device.rout, device.cout + stray
    possible = [tuning for tuning in tunings if conductance / tuning.width >= own]
    if not possible:
        allowed = conductance / min(tuning.width for tuning in tunings)
        raise NoCircuitError(
            f"[circuit] load: no stage can be matched to {show(load, 'Ω')}: even the narrowest allows a capacitance "
            f"of only {show(allowed, 'F')}, and the plate and stray have {show(own, 'F')}; "
            "narrow the band, raise the order, or lower the load or the stray"
        )
    last = max(possible, key=lambda tuning: tuning.width)
    return [tuning for tuning in tunings if tuning is not last] + [last]


def _damping(tuning: _Tuning, farads: float, device: Device, number: int) -> float:
    """The resistor that, with the device's own resistances, gives the stage its width."""
    missing = tuning.width * farads - 1 / device.rin - 1 / device.rout
    if missing <= 0:
        needed = (1 / device.rin + 1 / device.rout) / tuning.width
        raise NoCircuitError(
            f"[circuit] device: its rin and rout damp stage {number} more than its pole allows; "
            f"widen the band, or raise stray until a stage's capacitance passes {show(needed, 'F')}"
        )
    return 1 / missing


def _first_grid(source: float, device: Device, response: Response) -> tuple[Zpk, tuple[str, ...]]:
    """v(in) over the source: the terminated input, with the first grid's capacitance across it."""
    if not device.cin:
        return Zpk((), (), 0.5), ()
    corner = 1 / (math.pi * source * device.cin)
    droop = 10 * math.log10(1 + (response.edges[1] / corner) ** 2)
    note = (
        f"The response is taken from the first grid, whose {show(device.cin, 'F')} across {show(source / 2, 'Ω')} "
        f"adds a pole at {show(corner, 'Hz', 3)}: {droop:.3f} dB at {show(response.edges[1], 'Hz')}."
    )
    return Zpk((), (-1 + 0j,), 0.5, corner), (note,)


def _narrowband_table(approximation: Approximation, response: Response) -> Table:
    assert approximation.curve
    exact, unit = approximation.function, response.reference_hz
    lowpass = [pole * relative_width(response.edges) for pole in approximation.curve.zpk().poles]
    rough = Zpk(exact.zeros, tuple(s for pole in lowpass for s in narrowband_bandpass(pole, 1)), 1.0, unit)
    rows = []
    for pole in (pole for pole in lowpass if pole.imag >= 0):
        true, near = (sorted(f(pole, 1), key=lambda s: (s.imag, s.real)) for f in (exact_bandpass, narrowband_bandpass))
        for a, b in list(zip(true, near, strict=True))[: 2 if pole.imag or not true[0].imag else 1]:
            shown = (f"{show(s.real * unit, 'Hz')} ± j{show(abs(s.imag) * unit, 'Hz')}" for s in (a, b))
            rows.append((*shown, f"{abs(b - a) / abs(a):.1%}"))
    band = np.geomspace(response.edges[0], response.edges[1], 401)
    miss = float(np.ptp(decibels(rough.at(band)) - decibels(exact.at(band))))
    caption = f"Tuned by s ≈ p/2 ± jω0 instead of the exact transform, the passband would be off by {miss:.3g} dB."
    return Table(
        "What the narrow-band approximation would miss",
        ("Exact pole", "Narrow-band pole", "Error"),
        tuple(rows),
        caption,
    )


TOPOLOGY = Topology(realise, needs=("source", "load", "device"), takes=("stray",))
