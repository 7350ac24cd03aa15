"""Telling a maker's model from a subcircuit that the user drew."""

import re
from pathlib import Path

from .deck import Block

_LIBRARY_ENDINGS = (".lib", ".mod", ".sub", ".mdl")
_MODEL_NAME = re.compile(r"(?i).*op_?amp.*|level\.?\d\w*|[a-z]{2,4}\d{3,}\w*")


def is_vendor_model(name: str, definition: Block, called_from: Path) -> bool:
    """Whether the subcircuit comes from a library, or is named as an op-amp or by a part number."""
    homes = {card.file for card in definition.elements} - {called_from}
    from_library = any(home.suffix.lower() in _LIBRARY_ENDINGS for home in homes)
    return from_library or bool(_MODEL_NAME.fullmatch(name))
