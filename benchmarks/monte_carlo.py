"""`polebench tolerance` beside ngspice's own `alter` loop, and what `tune` gains."""

import json
import shutil
import statistics
import sys
from pathlib import Path

import polebench
from measure import POLEBENCH, header, row, timed
from polebench.netlists.spice.write import anonymous, to_spice
from polebench.optimise.tolerance.trials import Trials
from polebench.sim.engines.simulators import choose_engine

DESIGNS = Path(__file__).parent / "designs"
POINTS = 401
QUICK = ("bandpass", "coupled", "amplifier", "active", "line", "supplied", "margin")
TRIALS = dict.fromkeys(QUICK, 300_000) | {"biased": 30_000}
PEER_TRIALS = 2000
ROUNDS = 3


def alter_loop(path, folder):
    """Seconds for one trial in the `ngspice` program, less its start-up: alter each part, sweep, take the worst."""
    synthesis = polebench.synthesise(path)
    trials = Trials.of(synthesis, synthesis.built, choose_engine("ngspice"), POINTS)
    plain, nodes = anonymous(trials.circuit)
    renamed = {old.name: new for old, new in zip(trials.circuit.elements, plain.elements, strict=True)}
    altered = [(renamed[variable.followers[0][0]], variable.tolerance) for variable in trials.variables]
    loop = []
    for element, spread in altered:
        target = f"{element.name} gain" if element.kind == "G" else element.name
        loop.append(f"alter {target} = {element.value} * (1 + {spread} * sunif(0))")
    sweeps = 1 if trials.sweeps_anything else 2  # a margin takes one for each injection
    loop += [f"ac lin {POINTS} {trials.scorer.frequency_hz[0]} {trials.scorer.frequency_hz[-1]}"] * sweeps
    loop += [f"let worst = vecmin(db(v({nodes['out']})))", "destroy all"]
    seconds = []
    for count in (1, PEER_TRIALS + 1):
        script = [".control", f"save {nodes['out']}", f"repeat {count}", *loop, "end", "quit", ".endc", ".end"]
        (folder / "loop.cir").write_text(to_spice(plain).removesuffix(".end\n") + "\n".join(script) + "\n")
        timing = timed(["ngspice", "-b", folder / "loop.cir"], cores=1)
        assert timing.output.count(f"No. of Data Rows : {POINTS}") == count * sweeps
        seconds.append(timing.seconds)
    return (seconds[1] - seconds[0]) / PEER_TRIALS


def _round(path, trials, folder):
    """The peer, one job, two jobs, and two one-job runs side by side: in turn, so that a slow spell hits all alike."""
    command = [*POLEBENCH, "tolerance", path, "--trials", trials, "--points", POINTS, "--jobs"]
    peer = alter_loop(path, folder)
    one = timed([*command, 1], cores=1)
    two = timed([*command, 2], cores=2)
    twins = timed(["sh", "-c", '"$@" & "$@"; wait', "sh", *command, 1], 2)
    return peer, one.seconds, two.seconds, twins.seconds


def speed(folder):
    if not shutil.which("ngspice"):
        sys.exit("The peer is the `ngspice` program; install it (Debian: apt-get install ngspice).")
    columns = ("ngspice, a trial", "polebench, a trial", "One core", "Two cores, further", "The machine's own gain")
    header("Monte Carlo", "Circuit", *columns)
    for name, trials in TRIALS.items():
        rounds = [_round(DESIGNS / f"{name}.toml", trials, folder) for _ in range(ROUNDS)]
        peer, one, two, twins = map(statistics.median, zip(*rounds, strict=True))
        ratios = f"{peer * trials / one:.3g}×", f"{one / two:.2f}×", f"{2 * one / twins:.2f}×"
        row(name, f"{peer * 1e6:.0f} µs", f"{one / trials * 1e6:.1f} µs", *ratios)
    command = [*POLEBENCH, "tolerance", DESIGNS / "bandpass.toml", "--trials", 10**6, "--jobs"]
    one, two = (timed([*command, n], n) for n in (1, 2))
    print(f"\nA million trials of the band-pass: {one.seconds:.1f} s and {one.megabytes:.0f} MB on one core,", end=" ")
    print(f"{one.seconds / two.seconds:.2f}× faster on two.")


def tuning(folder):
    header("Tuning", "Design", "Yield, nearest values", "Yield, tuned", "Time")
    for name in ("lowpass-e24", "bandpass-e24"):
        timing = timed([*POLEBENCH, "tune", DESIGNS / f"{name}.toml", "--out", folder, "--json"])
        found = json.loads(timing.output)
        row(name, f"{found['nearest']['yield']:.1%}", f"{found['yield']:.1%}", f"{timing.seconds:.1f} s")
