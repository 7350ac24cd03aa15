"""The nets that a user names, and each net's node in SPICE."""

import re
from collections.abc import Collection

from ...base.errors import InputError
from ...base.text import listing, quoted, suggestion
from ..circuit import GROUND
from ..spice.read import node_name
from .board import is_ground, is_rail
from .board_parts import is_connector
from .kicad_project import Net, Part, Project
from .translation import spice_word


def find_net(project: Project, name: str) -> Net | None:
    """The net with this label, with or without its sheet's path; or at a pin, as J1.1; or on a connector."""
    for found in (_labelled(project, name), _at_pins(project, name), _at_connectors(project, name)):
        if len(found) > 1:
            names = listing(_handle(net) for net in found)
            raise InputError(f"{project.file}: {quoted(name)} could be more than one net; give one of {names}")
        if found:
            return found[0]
    return None


def no_such_net(project: Project, name: str) -> InputError:
    """The error for a name that finds nothing."""
    known = signal_names(project)
    hint = f"; {suggestion(name, known)}" if known else ""
    return InputError(f"{project.file}: there is no net {quoted(name)}, as a label or as a pin such as J1.1{hint}")


def signal_names(project: Project) -> list[str]:
    """What a user could type for a net: the connectors with one signal, then the labels of signals."""
    connectors = [part.reference for part in _connectors(project) if len(_signals(part)) == 1]
    nets = (net for net in project.nets if net.labels and not is_ground(net) and not is_rail(net))
    return sorted(connectors) + sorted(net.name.removeprefix("/") for net in nets)


def _connectors(project: Project) -> list[Part]:
    return [part for part in project.parts if is_connector(part)]


def _signals(part: Part) -> list[Net]:
    nets = dict.fromkeys(pin.net for pin in part.pins.values())
    return [net for net in nets if not is_ground(net) and not is_rail(net) and len(net.pins) > 1]


def _at_connectors(project: Project, name: str) -> list[Net]:
    """The signals of the part with this reference, or of the connectors with this value, such as Antenna."""
    parts = [part for part in project.parts if part.reference.lower() == name.lower()]
    parts = parts or [part for part in _connectors(project) if part.value.lower() == name.lower()]
    return list(dict.fromkeys(net for part in parts for net in _signals(part)))


def _labelled(project: Project, name: str) -> list[Net]:
    """The nets that bear the name exactly, or else those that bear it in the next looser sense."""
    rooted = "/" + name.removeprefix("/")
    word = spice_word(name).lower()
    senses = (
        lambda label: label == name,
        lambda label: label == rooted,
        lambda label: spice_word(label).lower().removeprefix("/") == word.removeprefix("/"),
        lambda label: label.lower().endswith(rooted.lower()),
    )
    for sense in senses:
        found = [net for net in project.nets if any(map(sense, net.labels or [net.name]))]
        if found:
            return found
    return []


def _at_pins(project: Project, name: str) -> list[Net]:
    """The nets at J1.1, U1.ANT or Net-(U1-Pad3)."""
    as_kicad_names_it = re.fullmatch(r"(?i)net-[(_]([^-]+)-(?:pad)?(.+)[)_]", name)
    reference, _, pin_name = name.lower().partition(".")
    if as_kicad_names_it:
        reference = as_kicad_names_it[1].lower()
        pin_name = as_kicad_names_it[2].lower()
    pins = [pin for part in project.parts if part.reference.lower() == reference for pin in part.pins.values()]
    numbered = [pin for pin in pins if pin.number.lower() == pin_name]
    pins = numbered or [pin for pin in pins if pin_name and pin.name.lower() == pin_name]
    return list(dict.fromkeys(pin.net for pin in pins))


def _handle(net: Net) -> str:
    return net.name if net.labels else f"{net.pins[0].part.reference}.{net.pins[0].number}"


class Nodes:
    """Gives each net a node of its own, named as KiCad's own netlist would name it."""

    def __init__(self, grounded: Collection[Net]) -> None:
        self._names = dict.fromkeys(grounded, GROUND)
        self._taken = {GROUND}

    def __call__(self, net: Net) -> str:
        if net not in self._names:
            name = spice_word(net.name)
            while node_name(name) in self._taken:  # KiCad tells OUT from out, and SPICE does not
                name += f"_{len(self._taken)}"
            self._taken.add(node_name(name))
            self._names[net] = name
        return self._names[net]
