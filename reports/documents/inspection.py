"""The JSON of `check`."""

from ...sim.inspection.result import CheckResult
from .common import FORMAT, Document, check_entry, root_pairs


def check_document(result: CheckResult) -> Document:
    """What `check --json` prints."""
    trace = result.response
    phase = trace.phase_deg if result.has_phase else [None] * len(trace.frequency_hz)
    return {
        "format": FORMAT,
        "file": str(result.file),
        "passed": result.passed,
        "engine": result.engine,
        "summary": vars(result.summary),
        "checks": [check_entry(check) for check in result.checks],
        "suspects": [vars(suspect) for suspect in result.suspects],
        "notes": result.notes,
        "poles": root_pairs(result.poles),
        "zeros": root_pairs(result.zeros),
        "response": {"frequency_hz": trace.frequency_hz, "gain_db": trace.gain_db, "phase_deg": phase},
    }
