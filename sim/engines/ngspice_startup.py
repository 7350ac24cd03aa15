"""Keeping ngspice's start-up files out of a verdict. One line of `option klu` in any of them fails every design."""

import contextlib
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def empty_startup_files() -> Iterator[None]:
    """While ngspice loads, it finds empty start-up files in the first places that it looks, and so looks no further.

    It reads `spinit` from SPICE_SCRIPTS, and `.spiceinit` from SPICE_USERINIT_DIR, the working folder or the home
    folder, whichever has one first. This changes the process's environment and folder, so it is for a worker only.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        for name in ("spinit", ".spiceinit"):
            Path(folder, name).write_text("* nothing\n", encoding="ascii")
        os.environ["SPICE_SCRIPTS"] = folder
        os.environ["SPICE_USERINIT_DIR"] = folder
        os.chdir(folder)
        try:
            yield
        finally:
            os.chdir(Path(__file__).parent)
