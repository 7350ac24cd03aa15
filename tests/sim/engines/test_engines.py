import os
import pickle
import signal
import time

import numpy as np
import polebench
import pytest
from helpers import design, example, saved, synthesised, validated, voltages
from polebench import SimulatorError
from polebench.sim.engines import simulators
from polebench.sim.engines.batch import Batch
from polebench.sim.engines.ngspice_library import find_library, install_command
from polebench.sim.engines.pool import in_parallel
from polebench.sim.engines.simulators import Ngspice, choose_engine, flat_circuit
from polebench.sim.engines.worker import Worker

EVERY_KIND = """every linear element
V1 a 0 DC 0 AC 1
R1 a b 50
L1 b 0 1e-6
L2 c 0 3e-6
K1 L1 L2 0.7
VS c d DC 0 AC 0
C1 d 0 1e-9
F1 0 e VS 2
R2 e 0 100
H1 f 0 VS 30
R3 f g 10
G1 g 0 e b 0.01
I1 0 g DC 0 AC 0.02
E1 out 0 g e 3
.options noopac
.end
"""


def test_the_built_in_solver_agrees_with_ngspice_on_every_element():
    sweeps = [
        choose_engine(name).sweep(EVERY_KIND, ["out", "d"], [(1e5, 2e7, 50)])[1] for name in ("builtin", "ngspice")
    ]
    assert sweeps[0] == pytest.approx(sweeps[1], rel=1e-11)


@pytest.mark.parametrize("name", polebench.examples())
def test_every_example_passes_in_the_built_in_solver_and_in_a_batch(name):
    result = validated(example(name), "builtin")
    netlist = result.synthesis.built_netlist or result.synthesis.netlist
    f = result.synthesis.reference_hz * np.geomspace(0.51, 2, 12)
    assert result.passed
    node = result.synthesis.probe.output[0]
    ((_, volts),) = Batch(flat_circuit(netlist), [], [node], f).blocks({}, 1)
    assert volts[0, 0] == pytest.approx(voltages(netlist, f, node), rel=1e-8)


def test_loops_of_coils_and_floating_nodes_need_no_operating_point():
    netlist = synthesised(band="bandstop", passband=[80e6, 118e6], first="series").netlist
    assert abs(voltages(netlist, [1e3])[0]) == pytest.approx(0.5, rel=1e-6)


def test_a_note_on_stderr_fails_no_run():
    assert voltages("t\nV1 out 0 AC 1\nR1 out 0 1\n.end\n", [1e3]) == [1]  # "has no value, DC 0 assumed"


def test_a_run_without_vectors_is_an_error_and_the_next_one_works():
    with pytest.raises(SimulatorError, match="could not solve"):
        voltages("t\nV1 out 0 AC 1\nV2 out 0 AC 2\n.options noopac\n.end\n", [1e3])
    assert validated(design()).passed


@pytest.mark.parametrize(("sent", "said"), [(signal.SIGSTOP, "no answer in 3 s"), (signal.SIGSEGV, "crashed")])
def test_a_hang_or_a_crash_of_ngspice_fails_one_design_only(monkeypatch, sent, said):
    validated(design())
    monkeypatch.setenv("POLEBENCH_TIMEOUT", "3")
    worker = simulators._workers[find_library()]
    os.kill(worker.pid, signal.SIGSTOP)
    if sent != signal.SIGSTOP:
        monkeypatch.setattr(Worker, "alive", property(lambda self: self._process.returncode is None))
        os.kill(worker.pid, sent)
        os.kill(worker.pid, signal.SIGCONT)
    first, second = polebench.validate(design(), design(), engine="ngspice", jobs=1, report=False)
    assert (first.exit_status, first.passed, second.passed) == (3, False, True)
    assert said in first.error


def test_a_worker_that_dies_costs_one_item():
    outcomes = dict(
        in_parallel(signal.raise_signal, [signal.SIGWINCH, signal.SIGKILL, signal.SIGWINCH, signal.SIGWINCH], 2)
    )
    assert isinstance(outcomes.pop(1), SimulatorError)
    assert outcomes == {0: None, 2: None, 3: None}


def test_a_worker_ends_when_its_input_closes_even_while_busy():
    worker = Worker("test", "time")
    worker._process.stdin.write(pickle.dumps(pickle.dumps((time.sleep, (600,)))))
    worker._process.stdin.close()
    assert worker._process.wait(60) == 0
    worker.close()


def test_without_ngspice_auto_says_so_and_ngspice_refuses(monkeypatch):
    monkeypatch.setenv("NGSPICE_LIBRARY_PATH", "/no/such/library.so")
    assert choose_engine("auto").name == "builtin"
    assert install_command() in choose_engine("auto").notice
    with pytest.raises(SimulatorError, match="NGSPICE_LIBRARY_PATH"):
        choose_engine("ngspice")


def test_a_library_that_will_not_load():
    with pytest.raises(SimulatorError, match="cannot load ngspice"):
        Ngspice(str(saved("libngspice.so", "junk").resolve())).sweep(EVERY_KIND, ["out"], [(1, 1, 1)])


@pytest.mark.parametrize("variable", ["PWD", "HOME", "SPICE_USERINIT_DIR", "SPICE_SCRIPTS"])
def test_no_start_up_file_is_run(variable, tmp_path, monkeypatch):
    for name in (".spiceinit", "spinit"):
        saved(name, f"echo ran > {tmp_path}/ran.txt\n")
    monkeypatch.setenv(variable, str(tmp_path))
    simulators.close_workers()
    assert validated(design()).passed
    assert not (tmp_path / "ran.txt").exists()


def test_only_a_shared_library_is_taken_from_a_named_folder(monkeypatch):
    for name in ("libngspice.a", "libngspice.la", "ngspice.pc"):
        saved(f"lib/{name}", "")
    monkeypatch.setenv("NGSPICE_LIBRARY_PATH", "lib")
    assert find_library() is None
    library = saved("lib/libngspice.so.0.0.14", "")
    assert find_library() == str(library.resolve())


def test_a_worker_keeps_its_standard_input_free_for_libraries():
    worker = Worker("test", "os")
    assert worker.call(os.read, 0, 1, seconds=30) == b""
    worker.close()


def test_a_circuit_that_never_comes_to_rest_is_refused():
    # No voltage at a balances its currents. ngspice alone prints a sweep.
    restless = "t\nV1 in 0 AC 1\nC1 in a 1u\nB1 a 0 I=1m*(1+v(a)*v(a))\nR1 a out 1k\nR2 out 0 1k\n"
    with pytest.raises(SimulatorError, match="no operating point"):
        polebench.check(saved("restless.cir", restless))
