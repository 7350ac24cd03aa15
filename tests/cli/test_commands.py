import json
import os
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import polebench
import pytest
from helpers import COMMAND, design, example, run, saved


def test_help_imports_no_numerical_library():
    done = run("--help", PYTHONPROFILEIMPORTTIME="1")
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "scipy", "mpmath", "matplotlib", "PySpice", "pandas", "skrf"}


def test_new_then_validate_beside_a_users_own_modules():
    for name in ("sim", "synth", "reports", "numpy"):
        saved(f"{name}.py", "raise SystemExit('shadowed')")
    assert "pentode-5847" in run("new").stdout
    assert run("new", "pentode-5847").returncode == 0
    done = run("validate", "pentode-5847.toml")
    assert (done.returncode, "1 of 1 passed in ngspice" in done.stdout) == (0, True)
    assert Path("out/pentode-5847/report.html").exists()


def test_new_never_writes_over_a_file():
    saved("mt-215.toml", "mine")
    assert run("new", "mt-215").returncode == 2
    assert Path("mt-215.toml").read_text() == "mine"


def test_synth_writes_netlists_or_nothing():
    assert "L2" in run("synth", example("lowpass-30m")).stdout
    assert {path.name for path in Path("out").glob("*.cir")} == {"lowpass-30m.cir", "lowpass-30m.built.cir"}
    done = run("synth", saved("bad.toml", design(order=4, load="open", first="shunt").text))
    assert (done.returncode, done.stderr[:27]) == (2, "bad.toml: [circuit] first: ")
    assert not Path("out/bad.cir").exists()


@pytest.mark.parametrize("words", [["synth"], ["validate", "--no-report"], ["tolerance", "--trials", "50"], ["check"]])
@pytest.mark.parametrize("exists", [True, False])
def test_json_is_one_document_even_for_an_error(words, exists):
    path = saved("a.cir", "t\nV1 a 0 AC 1\nR1 a out 1\nC1 out 0 1u") if words == ["check"] else example("lowpass-30m")
    done = run(*words, path if exists else "missing", "--json")
    assert done.returncode == (0 if exists else 2)
    assert json.loads(done.stdout).get("passed", True) is exists


def test_one_bad_design_does_not_stop_the_others_and_equal_names_stay_apart():
    saved("designs/a/x.toml", design(order=3).text)
    saved("designs/b/X.toml", design().text)
    saved("designs/b/bad.toml", "[response")
    done = run("validate", "designs/a", "designs/b", "--no-report", "--jobs", "2")
    found = json.loads(Path("out/results.json").read_text())["designs"]
    assert done.returncode == 2
    assert [(d["name"], d["passed"], d.get("order")) for d in found] == [
        ("x", True, 3),
        ("X-2", True, 5),
        ("bad", False, None),
    ]
    assert Path("out/X-2/X-2.cir").exists()


def test_without_ngspice_every_output_says_so():
    missing = {"NGSPICE_LIBRARY_PATH": "/no/such/file"}
    done = run("validate", saved("a.toml", design().text), **missing)
    assert done.returncode == 0
    for text in (
        done.stdout,
        *(Path("out", name).read_text() for name in ("results.json", "index.html", "a/report.html")),
    ):
        assert "built-in solver, not by ngspice" in text
        assert "install" in text
    assert run("validate", "a.toml", "--engine", "ngspice", **missing).returncode == 3
    assert not [path for path in Path("out").rglob("*") if path.is_file()]  # no stale PASS


def descendants(pid):
    table = [
        line.split() for line in subprocess.check_output(["ps", "-A", "-o", "pid=,ppid=,stat="], text=True).splitlines()
    ]
    found = {pid}
    for _ in range(3):
        found |= {int(child) for child, parent, _ in table if int(parent) in found}
    return found - {pid}, {int(child) for child, _, state in table if state[0] != "Z"}


def until(condition):
    deadline = time.monotonic() + 100
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


@pytest.mark.parametrize(("sent", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)])
def test_an_interrupted_run_leaves_no_stale_pass_and_no_process(sent, status):
    for number in range(30):
        saved(f"designs/{number:02}.toml", design().text)
    polebench.validate("designs/29.toml", out="out")
    saved("out/29/my-notes.txt", "mine")
    with subprocess.Popen(
        [*COMMAND, "validate", "--jobs", "2"],
        stderr=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        until(lambda: len(descendants(process.pid)[0]) >= 4)
        children = descendants(process.pid)[0]
        os.kill(process.pid, sent)
        assert b"Traceback" not in process.stderr.read()
        assert process.wait() == status
    until(lambda: not children & descendants(0)[1])
    assert not Path("out/results.json").exists()
    assert [path.name for path in Path("out/29").iterdir()] == ["my-notes.txt"]


def test_a_full_disk_leaves_nothing_half_written():
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    assert run("validate", saved("a.toml", design().text)).returncode == 0
    done = subprocess.run([*COMMAND, "validate", "a.toml"], capture_output=True, text=True, preexec_fn=small_disk)
    assert done.returncode == 2
    assert "cannot write there" in done.stderr
    assert "Traceback" not in done.stderr
    assert not list(Path("out").rglob("*partial*")) + list(Path("out").rglob("*.png"))
    assert all(
        b"badge pass" not in path.read_bytes() and b'"passed": true' not in path.read_bytes()
        for path in Path("out").rglob("*.*")
        if path.is_file()
    )


def test_a_script_needs_no_main_guard():
    script = "import polebench\nprint(polebench.validate(polebench.new('fm-trap'), polebench.new('mt-215'), jobs=2, report=False))"
    assert subprocess.check_output([sys.executable, saved("s.py", script)], text=True) == "<Run: 2 of 2 passed>\n"


def test_results_never_go_into_the_designs_own_folder():
    saved("lp/lp.csv", "100 pF")
    assert run("validate", saved("lp/lp.toml", design().text), "--out", ".").returncode == 2
    assert Path("lp/lp.csv").read_text() == "100 pF"


def test_a_console_without_the_signs_gets_them_spelt_out():
    done = run("synth", example("lowpass-30m"), PYTHONIOENCODING="ascii")
    assert "50 ohm" in done.stdout
    assert "?" not in done.stdout
