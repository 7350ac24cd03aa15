"""Which files are ours to replace: those that we wrote, and that nobody has changed since.

Each file that we write gets a record of its digest, in a hidden folder beside it. A record for each file, rather than
one list, lets commands share a folder at the same time.
"""

import contextlib
import hashlib
import os
from pathlib import Path

from .unrecorded import is_unrecorded_output

RECORDS = ".polebench"


def _record(path: Path) -> Path:
    return path.parent / RECORDS / hashlib.sha256(os.fsencode(path.name)).hexdigest()[:32]


def _line(path: Path, digest: str) -> bytes:
    return f"{digest} ".encode() + os.fsencode(path.name)


def note_written(path: Path, content: bytes) -> None:
    """Record that this content is about to be put there."""
    record = _record(path)
    record.parent.mkdir(exist_ok=True)
    record.write_bytes(_line(path, hashlib.sha256(content).hexdigest()))


def forget(path: Path) -> None:
    """Drop a file's record, and the records' folder with the last of them."""
    record = _record(path)
    record.unlink(missing_ok=True)
    with contextlib.suppress(OSError):
        record.parent.rmdir()


def recorded_names(folder: Path) -> list[str]:
    """The names of the files that we have written there."""
    records = sorted((folder / RECORDS).glob("*"))
    names = [os.fsdecode(record.read_bytes().partition(b" ")[2]) for record in records if record.is_file()]
    return [name for name in names if name and Path(name).name == name]


def was_written(path: Path) -> bool:
    """Whether we once wrote a file of this name, whatever is there now."""
    return _record(path).is_file()


def is_ours(path: Path) -> bool:
    """Whether it is a file that is still as we wrote it."""
    if path.is_symlink() or not path.is_file():
        return False
    if not was_written(path):
        return is_unrecorded_output(path)
    with path.open("rb") as stream:
        digest = hashlib.file_digest(stream, "sha256").hexdigest()
    return _record(path).read_bytes() == _line(path, digest)
