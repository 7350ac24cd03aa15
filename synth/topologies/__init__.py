"""The kinds of circuit. A new one is a file here and a line in this table."""

from . import coupled_resonator, ladder, tuned_cascade
from .opamp import buffered, multiple_feedback, sallen_key, state_variable
from .topology import Topology

_ENDS = ("source", "load")
_ACTIVE = ("gain", "impedance")
TOPOLOGIES = {
    "tuned-cascade": Topology(tuned_cascade.realise, needs=(*_ENDS, "device"), takes=("stray",)),
    "ladder": Topology(ladder.realise, needs=_ENDS, takes=("first",)),
    "coupled-resonator": Topology(coupled_resonator.realise, needs=_ENDS, takes=("inductance",)),
    "multiple-feedback": Topology(multiple_feedback.realise, takes=_ACTIVE),
    "sallen-key": Topology(sallen_key.realise, takes=_ACTIVE),
    "state-variable": Topology(state_variable.realise, takes=_ACTIVE),
    "buffered": Topology(buffered.realise, takes=_ACTIVE),
}
