"""The nets that a KiCad bus carries."""

import re
from collections.abc import Mapping

_VECTOR = re.compile(r"([^\s\[\]]*)\[(\d{1,4})\.\.(\d{1,4})\]([-+PN]*)")
_GROUP = re.compile(r"([^\s{}]*)(?<![~_^$])\{(.+)\}")  # ~{RESET}, V_{IN} and ${NAME} are markup


def is_bus(name: str) -> bool:
    """Whether a label names a bus, such as `D[0..7]` or `IQ{I Q}`."""
    return bool(_VECTOR.fullmatch(name) or _GROUP.fullmatch(name))


def members(name: str, aliases: Mapping[str, list[str]], most: int) -> dict[int | str, str]:
    """The label of each net in the bus, keyed by what pairs it with a net of a bus that has another name.

    That is its place in a vector, and its own name in a group. The list stops soon after `most`.
    """
    group = _GROUP.fullmatch(name)
    if not group:
        return dict(enumerate(_expanded(name)))
    prefix = f"{group[1]}." if group[1] else ""
    found: dict[int | str, str] = {}
    for word in dict.fromkeys(group[2].replace(",", " ").split()):
        for entry in aliases.get(word, [word]):
            found |= {member: prefix + member for member in _expanded(entry)}
            if len(found) > most:
                return found
    return found


def _expanded(name: str) -> list[str]:
    vector = _VECTOR.fullmatch(name)
    if not vector:
        return [name]
    low, high = sorted((int(vector[2]), int(vector[3])))
    return [f"{vector[1]}{index}{vector[4]}" for index in range(low, high + 1)]
