"""Results as JSON and JUnit. docs/outputs.md describes both."""

import json
import math
from collections.abc import Iterable, Sequence
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ...base.text import one_line
from ...sim.inspection.result import CheckResult
from ...sim.tolerance.monte_carlo import ToleranceResult
from ...sim.tuning.tune import Candidate, TuneResult
from ...sim.validation import DesignResult
from ...sim.verdicts.checks import Check
from ...synth.synthesis import Synthesis
from ..tables import check_line

FORMAT = 1
Document = dict[str, Any]


def to_text(document: Document) -> str:
    """Strict JSON: what is no finite number becomes null."""

    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple | np.ndarray):
            return [plain(item) for item in value]
        value = value.item() if isinstance(value, np.generic) else value
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return json.dumps(plain(document), indent=1, allow_nan=False) + "\n"


def _pairs(roots: Iterable[complex] | None) -> list[list[float]] | None:
    if roots is None:
        return None
    return [[float(z.real), float(z.imag)] for z in sorted(roots, key=lambda z: (float(f"{z.imag:.6e}"), z.real))]


def _check(check: Check) -> Document:
    named = ("name", "verdict", "passed", "judged", "value", "limit", "unit", "margin", "frequency_hz", "note")
    return {key: getattr(check, key) for key in named} | {"bound": "max" if check.at_most else "min"}


def synthesis_document(synthesis: Synthesis) -> Document:
    """What `synth --json` prints."""
    pieces = synthesis.built.pieces if synthesis.built else {}
    ends = synthesis.probe.source_ohms, synthesis.probe.load_ohms
    return {
        "format": FORMAT,
        "name": synthesis.design.name,
        "summary": synthesis.summary,
        "order": synthesis.order,
        "source_ohms": ends[0],
        "load_ohms": ends[1],
        "parts": [
            {"name": name, "value": value, "built": pieces.get(name)} for name, value in synthesis.values.items()
        ],
        "spread": synthesis.spread,
        "notes": synthesis.notes,
        "warnings": synthesis.warnings,
    }


def design_document(result: DesignResult) -> Document:
    """One entry of results.json."""
    predicted = result.synthesis.prediction if result.synthesis else None
    roots = result.simulation.roots if result.simulation else None
    described = synthesis_document(result.synthesis) if result.synthesis else {}
    return {key: value for key, value in described.items() if key != "format"} | {
        "name": result.name,
        "passed": result.passed,
        "engine": result.engine,
        "engine_notice": result.notice or None,
        "error": result.error,
        "verdicts": result.verdicts,
        "passband": vars(result.simulation.passband) if result.simulation else None,
        "checks": [_check(check) for check in result.checks],
        "poles": {
            "predicted": _pairs(predicted.poles_hz if predicted else ()),
            "simulated": _pairs(roots.poles if roots else ()),
            "method": roots.method if roots else None,
        },
        "zeros": {
            "predicted": _pairs(predicted.zeros_hz if predicted else ()),
            "simulated": _pairs(roots.zeros if roots else ()),
        },
        "tolerance": tolerance_document(result.tolerance) if result.tolerance else None,
    }


def run_document(results: Sequence[DesignResult]) -> Document:
    """results.json."""
    return {
        "format": FORMAT,
        "passed": all(r.passed for r in results),
        "designs": [design_document(r) for r in results],
    }


def tolerance_document(result: ToleranceResult) -> Document:
    """What `tolerance --json` prints."""
    return {
        "format": FORMAT,
        "name": result.name,
        "passed": result.passed,
        "yield": result.yield_,
        "interval": result.interval,
        "trials": result.trials,
        "seed": result.seed,
        "points": result.points,
        "engine": result.engine,
        "engine_notice": result.notice or None,
        "failures": result.failures,
        "sensitivities": [
            {
                "part": s.part,
                "tolerance": s.tolerance,
                "cost": s.cost,
                "unit": s.requirement.unit,
                "limit": s.requirement.name,
            }
            for s in result.sensitivities
        ],
        "checks": [_check(check) for check in result.checks],
    }


def tune_document(result: TuneResult) -> Document:
    """What `tune --json` prints."""

    def candidate(c: Candidate) -> Document:
        interval = c.tolerance.interval if c.tolerance else None
        return {"yield": c.yield_, "interval": interval, "values": c.values, "checks": [_check(x) for x in c.checks]}

    return {
        "format": FORMAT,
        "name": result.synthesis.design.name,
        "passed": result.passed,
        "engine": result.engine,
        "engine_notice": result.notice or None,
        **candidate(result.tuned),
        "nearest": candidate(result.nearest),
    }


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
        "checks": [_check(check) for check in result.checks],
        "suspects": [vars(suspect) | {"text": str(suspect)} for suspect in result.suspects],
        "notes": result.notes,
        "poles": _pairs(result.poles),
        "zeros": _pairs(result.zeros),
        "response": {"frequency_hz": trace.frequency_hz, "gain_db": trace.gain_db, "phase_deg": phase},
    }


def junit(results: Sequence[DesignResult]) -> str:
    """A suite for each design, and a case for each check."""
    root = ElementTree.Element("testsuites", name="polebench")
    for result in results:
        name = one_line(result.name)
        suite = ElementTree.SubElement(root, "testsuite", name=name)
        properties = ElementTree.SubElement(suite, "properties")
        ElementTree.SubElement(properties, "property", name="engine", value=result.engine)
        if result.error:
            case = ElementTree.SubElement(suite, "testcase", classname=name, name="design")
            ElementTree.SubElement(case, "error", message=one_line(result.error, 2000))
        for check in result.checks:
            case = ElementTree.SubElement(suite, "testcase", classname=name, name=f"{check.verdict}: {check.name}")
            if not check.passed:
                ElementTree.SubElement(case, "failure", message=check_line(check))
    for element in (root, *root):
        for attribute, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error")):
            element.set(attribute, str(len(element.findall(f".//{tag}"))))
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, encoding="unicode") + "\n"
