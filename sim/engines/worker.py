"""A Python process that runs calls for us, so that a crash or a hang costs one call and not the run.

multiprocessing would import the user's script again in each worker, and leaves workers behind when its parent is
killed. This one ends as soon as its input closes, however the parent died.
"""

import contextlib
import gc
import importlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from ...base.errors import PolebenchError, SimulatorError

_T = TypeVar("_T")
GC_THRESHOLD = 50_000  # with the default, collecting takes a fifth of a short command
ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


_started: dict[str, list["subprocess.Popen[bytes]"]] = {}


def start_early(module: str, *also: str) -> None:
    """Start a module's worker now, so that it loads while this process does. If unused, it ends with us."""
    _started.setdefault(module, []).append(_process(module, *also))


def _process(*modules: str) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve({modules!r})"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | ONE_THREAD,
        # Ctrl-C is for the parent to handle. Each system ignores the other's way of saying so.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


class Worker:
    """One process, for the functions of `module`. `label` is how a message names it."""

    def __init__(self, label: str, module: str) -> None:
        self._label = label
        self._process = _started[module].pop() if _started.get(module) else _process(module)

    @property
    def alive(self) -> bool:
        """Whether it can take another call."""
        return self._process.poll() is None

    @property
    def pid(self) -> int:
        """Its process number."""
        return self._process.pid

    def call(self, function: Callable[..., _T], *arguments: object, seconds: float = threading.TIMEOUT_MAX) -> _T:
        """What a module-level function returns, or raises, in the worker. SimulatorError if it dies or overruns."""
        assert self._process.stdin
        assert self._process.stdout
        overran = threading.Event()

        def give_up() -> None:
            overran.set()
            self._process.kill()

        timer = threading.Timer(seconds, give_up)
        timer.daemon = True
        timer.start()
        try:
            pickle.dump(pickle.dumps((function, arguments)), self._process.stdin)
            self._process.stdin.flush()
            outcome, error = pickle.load(self._process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.close()
            if overran.is_set():
                raise SimulatorError(
                    f"{self._label} gave no answer in {seconds:g} s and was stopped; POLEBENCH_TIMEOUT sets that limit"
                ) from None
            raise SimulatorError(f"{self._label} crashed or was killed (status {self._process.returncode})") from None
        except BaseException:
            self.close()
            raise
        finally:
            timer.cancel()
        if error:
            raise error
        result: _T = outcome
        return result

    def close(self) -> None:
        """End the process now."""
        self._process.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            if pipe:
                with contextlib.suppress(OSError):
                    pipe.close()


def serve(modules: tuple[str, ...]) -> None:
    """The worker's side: answer calls until the input closes."""
    gc.set_threshold(GC_THRESHOLD)
    questions = os.fdopen(os.dup(0), "rb")
    answers = os.fdopen(os.dup(1), "wb")
    # On Windows, a library that looks at standard input as it loads would hang behind the thread that waits there.
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)  # whatever a library prints must not land among the answers
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(questions))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    for module in modules:
        importlib.import_module(module)
    while True:
        pickle.dump(_answer(requests.get()), answers)
        answers.flush()


def _answer(request: bytes) -> tuple[Any, Exception | None]:
    """What the call returned, or else what it raised."""
    try:
        function, arguments = pickle.loads(request)
        return function(*arguments), None
    except (PolebenchError, OSError) as error:
        return None, error
    except Exception:
        return None, RuntimeError(traceback.format_exc())
