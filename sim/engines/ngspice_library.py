"""Finding ngspice's shared library. PySpice looks only for libngspice.so, which Debian's libngspice0 lacks."""

import ctypes.util
import os
import re
import sys
from functools import cache
from pathlib import Path

VARIABLE = "NGSPICE_LIBRARY_PATH"
_SHARED_LIBRARY = re.compile(r"(?i)(lib)?ngspice[\w.-]*\.(dll|dylib|so(\.\d+)*)")  # not .la, .a, .lib or .pc
_PLACES = {
    "darwin": (("/opt/homebrew/lib", "/usr/local/lib", "/opt/local/lib"), "libngspice*.dylib"),
    "win32": (("C:/Spice64_dll/dll-vs", "C:/Spice64/bin", "C:/Program Files/KiCad"), "**/*ngspice*.dll"),
}
_ELSEWHERE = (("/usr/local/lib", "/usr/lib64", "/usr/lib"), "libngspice.so*")


def install_command() -> str:
    """How to get the library on this system."""
    if sys.platform == "darwin":
        return "brew install libngspice"
    if sys.platform == "win32":
        return f"unpack ngspice's DLL archive (ngspice-NN_dll_64) and set {VARIABLE} to its ngspice.dll"
    if Path("/etc/fedora-release").exists():
        return "sudo dnf install libngspice"
    return "sudo pacman -S ngspice" if Path("/etc/arch-release").exists() else "sudo apt-get install libngspice0"


def find_library() -> str | None:
    """The library's path or name. Where NGSPICE_LIBRARY_PATH is set, it alone is believed."""
    named = os.environ.get(VARIABLE, "").replace("{}", "")
    if not named:
        return _installed()
    path = Path(named).expanduser()
    if path.is_dir():
        return next((str(found.resolve()) for found in _libraries(path, "*")), None)
    if path.is_file():
        return str(path.resolve())
    return _installed() if named.startswith("libngspice") else None  # a bare name is for the loader to find


def why_missing() -> str:
    """What to tell a user who lacks it."""
    if os.environ.get(VARIABLE):
        return f"{VARIABLE} names no ngspice library; correct or unset it, or install one with: {install_command()}"
    return f"ngspice's shared library was not found; install it with: {install_command()}"


def _libraries(folder: Path, pattern: str) -> list[Path]:
    return [path for path in sorted(folder.glob(pattern)) if _SHARED_LIBRARY.fullmatch(path.name) and path.is_file()]


@cache
def _installed() -> str | None:
    folders, pattern = _PLACES.get(sys.platform, _ELSEWHERE)
    # `make` unpacks the library into the virtual environment where it has no root; conda keeps it there too.
    own = (Path(sys.prefix, "lib"), Path(sys.prefix, "Library", "bin"))
    found = (path for folder in (*own, *map(Path, folders)) for path in _libraries(folder, pattern))
    return next(map(str, found), None) or ctypes.util.find_library("ngspice")


if __name__ == "__main__":
    print(find_library() or sys.exit(why_missing()))
