"""`polebench check`."""

from pathlib import Path

from ._designs import Given, under_test
from .base.errors import InputError
from .netlists.files import is_circuit_file, read_circuit
from .reports.files.folders import clear_check, write_check
from .sim.engines.simulators import choose_engine
from .sim.inspection.measurement_check import check_measurement
from .sim.inspection.netlist_check import check_netlist
from .sim.inspection.result import CheckResult
from .sim.measurements.files import read_measurement


def check(
    file: str | Path,
    *,
    against: Given | None = None,
    exact: bool = False,
    source: str | None = None,
    output: str | None = None,
    engine: str = "auto",
    out: str | Path | None = None,
) -> CheckResult:
    """The response of a netlist or a measurement; `against` a design, also its verdict and the parts that seem off.

    With `exact`, a netlist must equal the prediction. `output` is a node, "node,node", or a measurement's trace.
    """
    path = Path(file)
    if out is not None:
        clear_check(Path(out), path)
    if exact and against is None:
        raise InputError(f"{path}: --exact needs a design to compare with; give --against DESIGN")
    if path.suffix.lower() == ".toml":
        raise InputError(f"{path}: this is a design file; use `polebench validate`, or give it to --against")
    measured = None if is_circuit_file(path) else read_measurement(path, output)
    wanted = None if against is None else under_test(against)
    if wanted:
        wanted.require_demands()
    if exact and wanted and wanted.prediction is None:
        raise InputError(f"{wanted.design.label}: a circuit from a file has no prediction to equal; leave --exact out")
    if measured is None:
        netlist = read_circuit(path, tuple(name for name in (source, output) if name))
        result = check_netlist(netlist, choose_engine(engine), wanted, exact=exact, source=source, output=output)
    elif exact or source:
        flag = "--exact" if exact else "--source"
        raise InputError(f"{path}: {flag} is for netlists, and this is a measurement; leave it out")
    else:
        result = check_measurement(measured, wanted)
    if out is not None:
        write_check(Path(out), result)
    return result
