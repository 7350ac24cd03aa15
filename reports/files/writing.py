"""Writing results so that each file is either whole or absent, and no file of the user's is lost."""

import contextlib
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from ...base.errors import InputError
from .ownership import forget, is_ours, note_written, was_written

_PARTIAL = ".polebench-partial"


def require_free(folder: Path, names: Iterable[str]) -> None:
    """Raise InputError, naming each, if any of these is there and is not ours to replace."""
    with _reported(folder):
        taken = [folder / name for name in names if os.path.lexists(folder / name) and not is_ours(folder / name)]
    if taken:
        raise InputError("\n".join(map(_refusal, taken)))


def _refusal(path: Path) -> str:
    why = "has changed since polebench wrote it" if was_written(path) else "is not polebench's own file"
    return f"{path}: {why}, so it was left alone; move it away, or choose another --out"


def write_files(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """Write them all under other names, then rename them in order. On any failure none of them is left."""
    require_free(folder, files)
    contents = {folder / name: _encoded(content) for name, content in files.items()}
    drafts = {target: folder / f".{os.getpid()}-{index}{_PARTIAL}" for index, target in enumerate(contents)}
    begun: list[Path] = []
    with _reported(folder):
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for target, draft in drafts.items():
                draft.write_bytes(contents[target])
            for target, draft in drafts.items():
                begun.append(target)
                target.unlink(missing_ok=True)  # or a kill just here would leave it with another's record
                note_written(target, contents[target])
                draft.replace(target)
        except BaseException:
            for path in (*drafts.values(), *begun):
                with contextlib.suppress(OSError):
                    path.unlink(missing_ok=True)
                    forget(path)
            raise


def write_new(path: Path, text: str) -> None:
    """Write a file that is the user's from now on, and never over another."""
    with _reported(path.parent):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            stream = path.open("xb")
        except FileExistsError:
            raise InputError(
                f"{path}: exists already, and was left as it is; rename it, or work in another folder"
            ) from None
        try:
            with stream:
                stream.write(_encoded(text))
        except BaseException:
            path.unlink()
            raise


def remove_files(folder: Path, names: Iterable[str]) -> None:
    """Remove those of the files that are ours, and any drafts that a killed run left. Nothing else is touched."""
    with _reported(folder):
        if not folder.is_dir():
            return
        # All are looked at first, since a file without a record is known partly by those beside it.
        ours = [path for path in (folder / name for name in names) if is_ours(path) or not os.path.lexists(path)]
        for path in (*ours, *folder.glob(f".*{_PARTIAL}")):
            path.unlink(missing_ok=True)
            forget(path)


def _encoded(content: str | bytes) -> bytes:
    return content.encode(errors="replace") if isinstance(content, str) else content


@contextlib.contextmanager
def _reported(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write there: {error.strerror}; free some space, or choose another --out"
        ) from None
