"""Small-signal models of tubes, transistors and op-amps."""

import math
from dataclasses import dataclass

from .circuit import GROUND, Element, Subcircuit


@dataclass(frozen=True)
class Device:
    """A unilateral tube or transistor, in SI units. `req` is its noise as a resistance at the grid; 0 if unknown."""

    name: str
    gm: float
    cin: float
    cout: float
    rin: float = math.inf
    rout: float = math.inf
    req: float = 0.0


def pentode_req(gm: float, plate_amperes: float, screen_amperes: float) -> float:
    """The usual estimate of a pentode's noise resistance: shot noise, and that of the current's division."""
    share_of_the_plate = plate_amperes / (plate_amperes + screen_amperes)
    return share_of_the_plate * (2.5 / gm + 20 * screen_amperes / gm**2)


# Its req is an estimate, at currents that are assumed and not taken from a data sheet.
_REQ_5847 = round(pentode_req(12.5e-3, plate_amperes=13e-3, screen_amperes=4.5e-3), -1)
DEVICES = {"5847": Device("5847", gm=12.5e-3, cin=7e-12, cout=3e-12, req=_REQ_5847)}
TUBE = "device"
OPAMP = "opamp"


def tube_model(device: Device, plate_ohms: float = math.inf, grid_plate_farads: float = 0.0) -> Subcircuit:
    """A controlled source between the device's capacitances, with what the real one adds."""
    elements = (
        Element("GM", ("plate", GROUND, "grid", GROUND), device.gm),
        Element("CIN", ("grid", GROUND), device.cin),
        Element("COUT", ("plate", GROUND), device.cout),
        Element("RIN", ("grid", GROUND), device.rin),
        Element("ROUT", ("plate", GROUND), device.rout),
        Element("RP", ("plate", GROUND), plate_ohms),
        Element("CGP", ("grid", "plate"), grid_plate_farads),
    )
    return Subcircuit(TUBE, ("grid", "plate"), _present(elements))


def opamp_model(gain: float = math.inf, gbw_hz: float = math.inf) -> Subcircuit:
    """A one-pole op-amp: 1 S into R and C, then a follower.

    The ideal one has neither R nor C, so its gain is truly infinite. A large finite gain would not do: it is
    either too small for a comparison to 1e-6 dB or large enough to cancel digits in the solver.
    """
    elements = (
        Element("GM", (GROUND, "x", "plus", "minus"), 1.0),
        Element("RGAIN", ("x", GROUND), gain),
        Element("CGBW", ("x", GROUND), 1 / (2 * math.pi * gbw_hz)),
        Element("EOUT", ("output", GROUND, "x", GROUND), 1.0),
    )
    return Subcircuit(OPAMP, ("plus", "minus", "output"), _present(elements))


def _present(elements: tuple[Element, ...]) -> tuple[Element, ...]:
    return tuple(element for element in elements if 0 < element.value < math.inf)
