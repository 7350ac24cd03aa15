"""The examples that come with polebench."""

import tomllib
from importlib.resources import files
from pathlib import Path

from .base.errors import InputError
from .base.text import quoted, suggestion
from .reports.files.writing import write_files


def _texts() -> dict[str, str]:
    found = sorted(files(f"{__package__}.designs").iterdir(), key=lambda entry: entry.name.removesuffix(".toml"))
    return {
        entry.name.removesuffix(".toml"): entry.read_text("utf-8") for entry in found if entry.name.endswith(".toml")
    }


def examples() -> dict[str, str]:
    """Each example's name and title."""
    return {name: tomllib.loads(text)["title"] for name, text in _texts().items()}


def new(example: str, folder: str | Path = ".") -> Path:
    """Write a commented example as EXAMPLE.toml, never over a file, and return its path."""
    texts, name = _texts(), example.removesuffix(".toml")
    if name not in texts:
        raise InputError(f"there is no example {quoted(example)}; {suggestion(name, texts)}")
    path = Path(folder, f"{name}.toml")
    if path.exists() or path.is_symlink():
        raise InputError(f"{path}: exists already, and was left as it is; rename it, or work in another folder")
    write_files(path.parent, {path.name: texts[name]})
    return path
