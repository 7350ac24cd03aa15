"""[circuit] crystal: the crystals of a ladder, as measured."""

from . import fields as f
from .section import Section


class CrystalTable(Section):
    """The series resonance, the motional inductance or capacitance, and the holder's capacitance."""

    fs: f.Frequency
    lm: f.Inductance | None = None
    cm: f.Capacitance | None = None
    cp: f.Capacitance
