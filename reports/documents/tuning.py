"""The JSON of `tune`."""

from ...sim.tuning.tune import Candidate, TuneResult
from .common import FORMAT, Document, check_entry


def tune_document(result: TuneResult) -> Document:
    """What `tune --json` prints."""

    def candidate(c: Candidate) -> Document:
        interval = c.tolerance.interval if c.tolerance else None
        return {
            "yield": c.yield_,
            "interval": interval,
            "values": c.values,
            "checks": [check_entry(x) for x in c.checks],
        }

    return {
        "format": FORMAT,
        "name": result.synthesis.design.name,
        "passed": result.passed,
        "engine": result.engine,
        "engine_notice": result.notice or None,
        **candidate(result.tuned),
        "nearest": candidate(result.nearest),
    }
