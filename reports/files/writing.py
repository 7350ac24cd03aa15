"""Writing results so that each file is either whole or absent."""

import contextlib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from ...base.errors import InputError

_PARTIAL = ".polebench-partial"


def write_files(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """Write them all under other names, then rename them in order. On any failure none of them is left."""
    drafts = {folder / f".{os.getpid()}-{index}{_PARTIAL}": folder / name for index, name in enumerate(files)}
    placed = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for draft, content in zip(drafts, files.values(), strict=True):
            draft.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)
        for draft, target in drafts.items():
            placed.append(draft.replace(target))
    except BaseException as error:
        for path in (*drafts, *placed):
            with contextlib.suppress(OSError):
                path.unlink()
        if isinstance(error, OSError):
            raise unwritable(folder, error) from None
        raise


def remove_files(folder: Path, names: Iterable[str]) -> None:
    """Remove an earlier run's results, and any drafts that a killed one left. Nothing else is touched."""
    try:
        if folder.is_dir():
            for path in (*(folder / name for name in names), *folder.glob(f".*{_PARTIAL}")):
                path.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(folder, error) from None


def unwritable(folder: Path, error: OSError) -> InputError:
    """The error for a folder that cannot take the results."""
    return InputError(f"{folder}: cannot write there: {error.strerror}; free some space, or choose another --out")
