"""Running one function over many items on several cores."""

import os
import queue
import threading
from collections.abc import Callable, Generator, Sequence
from typing import TypeVar

from ...base.errors import InputError, SimulatorError
from ...base.limits import MAX_JOBS
from .worker import Worker

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def job_count(jobs: int | None) -> int:
    """The jobs asked for, or one for each core that this process may use."""
    if jobs is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"--jobs: give a number from 1 to {MAX_JOBS}")
    return jobs


def in_parallel(
    function: Callable[[_Item], _Result], items: Sequence[_Item], jobs: int, *, join_in: bool = False
) -> Generator[tuple[int, _Result | SimulatorError], None, None]:
    """Each item's index and result, as they finish. An item whose worker dies gives that error; the rest go on.

    With `join_in` this process is one of the jobs, and works while the others start. Closing the generator ends them.
    """
    if min(jobs, len(items)) <= 1:
        yield from enumerate(map(function, items))
        return
    waiting = iter(list(enumerate(items)))
    finished: queue.SimpleQueue[tuple[int, _Result | Exception]] = queue.SimpleQueue()
    workers: list[Worker] = []
    lock = threading.Lock()
    stopping = threading.Event()

    def drive() -> None:
        worker = None
        for index, item in waiting:
            try:
                with lock:
                    if stopping.is_set():
                        return
                    if worker is None or not worker.alive:
                        worker = Worker("a worker process", function.__module__)
                        workers.append(worker)
                finished.put((index, worker.call(function, item)))
            except Exception as error:
                finished.put((index, error))

    busy = min(jobs, len(items))
    for _ in range(busy - 1 if join_in else busy):
        threading.Thread(target=drive, daemon=True).start()
    try:
        for _ in items:
            if join_in and finished.empty() and (own := next(waiting, None)):
                finished.put((own[0], function(own[1])))
            index, outcome = finished.get()
            if isinstance(outcome, Exception) and not isinstance(outcome, SimulatorError):
                raise outcome
            yield index, outcome
    finally:
        with lock:
            stopping.set()
        for worker in workers:
            worker.close()
