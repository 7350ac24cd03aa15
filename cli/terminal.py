"""Printing: lines, tables and a progress bar. Users' text is never read as markup."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TextIO

_COLOURS = {"PASS": "green", "FAIL": "bold red", "ERROR": "bold red", "NOT JUDGED": "yellow"}
_LOG_WIDTH = 160
_LONGEST_UNWRAPPED = 15
_SPELLINGS = {
    "Ω": "ohm",
    "µ": "u",
    "π": "pi",
    "ω": "w",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "±": "+/-",
    "×": "x",
    "·": "*",
    "−": "-",
    "–": "-",
    "∥": "||",
    "√": "sqrt",
    "²": "^2",
    "³": "^3",
    "°": " deg",
    "…": "...",
    "→": "->",
}


def _printable(text: str, stream: TextIO) -> str:
    """The text without control characters, and with signs spelt out where the stream's encoding lacks them."""
    encoding = getattr(stream, "encoding", None) or "utf-8"

    def spelt(character: str) -> str:
        if character != "\n" and not character.isprintable():
            return " "
        try:
            character.encode(encoding)
        except UnicodeEncodeError:
            return _SPELLINGS.get(character, "?")
        return character

    return "".join(map(spelt, text))


def say(*lines: str) -> None:
    """Print the lines that are not empty."""
    for line in filter(None, lines):
        print(_printable(line, sys.stdout))


def complain(*lines: str) -> None:
    """Print the lines that are not empty to standard error."""
    sys.stdout.flush()
    for line in filter(None, lines):
        print(_printable(line, sys.stderr), file=sys.stderr)


def table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]], caption: str = "") -> None:
    """Print a table, with its verdicts in colour on a terminal."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for index, name in enumerate(header):
        is_short = all(len(row[index]) < _LONGEST_UNWRAPPED for row in rows)
        grid.add_column(Text(_printable(name, sys.stdout)), overflow="fold", no_wrap=is_short)
    for row in rows:
        grid.add_row(*(Text(_printable(cell, sys.stdout), style=_COLOURS.get(cell, "")) for cell in row))
    say(title)
    Console(width=None if sys.stdout.isatty() else _LOG_WIDTH).print(grid)
    say(caption)
    print()


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """A function to call with the work done and the work in all: a bar on a terminal, a few lines in a log."""
    if not sys.stderr.isatty():
        quarters = {0}

        def log(done: int, total: int) -> None:
            if (quarter := 4 * done // total) not in quarters:
                quarters.add(quarter)
                complain(f"{label}: {done:,} of {total:,}")

        yield log
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
