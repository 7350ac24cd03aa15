"""Timing a whole command, on a chosen number of cores (Linux)."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass

POLEBENCH = [sys.executable, "-m", "polebench"]
CORES = sorted(os.sched_getaffinity(0))


@dataclass(frozen=True)
class Timing:
    seconds: float
    megabytes: float  # the peak of the largest process
    output: str


def timed(command, cores=None):
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)),
            stdout=output,
            stderr=subprocess.DEVNULL,
            preexec_fn=lambda: os.sched_setaffinity(0, CORES[:cores]),
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in (0, 1):
            sys.exit(f"{command} ended with status {process.returncode}")
        output.seek(0)
        return Timing(seconds, usage.ru_maxrss / 1024, output.read())


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(title, *cells):
    print(f"\n### {title}\n")
    row(*cells)
    row(*["---"] * len(cells))
