"""Making a design, from a file or from keywords."""

from pathlib import Path
from typing import Any

from .spec.design import Design
from .spec.design_file import design_from_keywords, read_design
from .synth.rules import CATALOGUE


def load_design(path: str | Path) -> Design:
    """Read a design file. Raises InputError, naming every mistake in it."""
    return read_design(Path(path), CATALOGUE)


def design(name: str = "design", **keys: Any) -> Design:
    """A design from keywords: the keys of [response] and [circuit], and `title`, `parts`, `values` and `limit`.

    >>> design(band="lowpass", family="butterworth", passband="1 MHz", order=3, topology="ladder", source=50, load=50)
    """
    return design_from_keywords(name, keys, CATALOGUE)
