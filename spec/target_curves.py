"""Reading the curve that a limit on deviation names."""

from pathlib import Path

from ..base.arrays import decibels
from ..base.errors import InputError
from ..base.text import listing, missing_file, one_line, quoted
from .measures.deviation import NAMED_CURVES, TargetCurve
from .tables.fields import plain
from .tables.limit import Limit

_MOST_POINTS = 20_000


def _named_curve(written: str) -> str | None:
    """The named curve that a word spells; None for a file's name."""
    return next((name for name in NAMED_CURVES if plain(name) == plain(written) and "." not in written), None)


def read_target(limit: Limit, folder: Path) -> TargetCurve:
    """A named curve, or the one in a file beside the design. Raises InputError, with a cure."""
    from ..measurements.files import read_measurement  # late, since few designs name a file

    assert limit.curve is not None
    if name := _named_curve(limit.curve):
        return TargetCurve(name, limit.at)

    path = folder / limit.curve.replace("\\", "/")
    if mistake := missing_file(path):
        named = listing(map(quoted, NAMED_CURVES))
        raise InputError(mistake if path.suffix else f"{quoted(limit.curve)} is not known; give {named} or a file")
    measured = read_measurement(path, None)
    if measured is None:
        raise InputError(f"{path}: this is no measurement; give a table of frequencies and levels in dB")
    measured = measured.tidied()
    if measured.quantity.unit or measured.reflection_only:
        raise InputError(f"{path}: it holds no gain; give a table of frequencies and levels in dB")
    if len(measured.frequency_hz) > _MOST_POINTS:
        raise InputError(f"{path}: a curve may have {_MOST_POINTS:,} points at most; export fewer")
    frequency_hz = tuple(measured.frequency_hz.tolist())
    level_db = tuple(decibels(measured.through).tolist())
    return TargetCurve(one_line(path.name, 60), limit.at, frequency_hz, level_db, is_s21=measured.is_s21)
