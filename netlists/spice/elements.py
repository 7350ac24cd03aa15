"""The kinds of element, by letter. A reader returns the element that stands for its card, and then any others."""

from collections.abc import Callable

from ..circuit import Element
from .context import Context
from .controlled import read_b_source, read_controlled
from .devices import read_device, read_line, read_switch
from .passives import read_coupling, read_passive
from .sources import read_source

READERS: dict[str, Callable[[Context, list[str]], list[Element]]] = {
    **dict.fromkeys("RLC", read_passive),
    "K": read_coupling,
    **dict.fromkeys("VI", read_source),
    **dict.fromkeys("EFGH", read_controlled),
    "B": read_b_source,
    **dict.fromkeys("DQJZMO", read_device),
    **dict.fromkeys("SW", read_switch),
    "T": read_line,
}
