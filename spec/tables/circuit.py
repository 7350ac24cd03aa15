"""[circuit]: how the curve is to be built."""

import math
from typing import Annotated

from pydantic import field_validator

from ...netlists.devices import DEVICES
from . import fields as f
from .section import Section


class DeviceTable(Section):
    """A user's own tube or transistor."""

    name: str = "device"
    gm: f.Conductance
    cin: f.Capacitance
    cout: f.Capacitance
    rin: f.Resistance = math.inf
    rout: f.Resistance = math.inf


class CircuitTable(Section):
    """[circuit]: how the curve is to be built."""

    topology: f.Listed
    source: f.ResistanceOrZero | None = None
    load: f.Load | None = None
    first: Annotated[str, f.one_of("shunt", "series")] | None = None
    device: DeviceTable | None = None
    stray: f.Capacitance = 0.0
    gain: f.Gain = 1.0
    inductance: f.Inductance | None = None
    impedance: f.Resistance | None = None

    @field_validator("device", mode="before")
    @classmethod
    def _known_device(cls, given: object) -> object:
        if isinstance(given, dict):
            return given
        return {key: value for key, value in vars(DEVICES[f.choose(given, DEVICES)]).items() if value != math.inf}
