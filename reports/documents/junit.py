"""A run as JUnit, for a CI's test view."""

from collections.abc import Sequence
from xml.etree import ElementTree

from ...base.text import one_line
from ...optimise.validation import DesignResult
from ..tables.checks import check_line

_LONGEST = 2000


def junit(results: Sequence[DesignResult]) -> str:
    """A suite for each design, and a case for each check. The checks share one run, so they share its time."""
    root = ElementTree.Element("testsuites", name="polebench", time=_seconds(sum(r.seconds for r in results)))
    for result in results:
        name = one_line(result.name)
        suite = ElementTree.SubElement(root, "testsuite", name=name, time=_seconds(result.seconds))
        properties = ElementTree.SubElement(suite, "properties")
        ElementTree.SubElement(properties, "property", name="engine", value=result.engine)
        if result.error:
            case = ElementTree.SubElement(
                suite, "testcase", classname=name, name="design", time=_seconds(result.seconds)
            )
            error = ElementTree.SubElement(case, "error", message=one_line(result.error, _LONGEST))
            error.text = _body(result.error.split("\n"))
        for check in result.checks:
            case = ElementTree.SubElement(suite, "testcase", classname=name, name=f"{check.verdict}: {check.label}")
            case.set("time", _seconds(result.seconds / len(result.checks)))
            if not check.passed:
                failure = ElementTree.SubElement(case, "failure", message=one_line(check_line(check), _LONGEST))
                failure.text = _body([f"{name}: {check.outcome}, {check.verdict}", check_line(check)])
    for element in (root, *root):
        for attribute, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error")):
            element.set(attribute, str(len(element.findall(f".//{tag}"))))
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, encoding="unicode") + "\n"


def _body(lines: Sequence[str]) -> str:
    """GitLab shows this and not the message. XML cannot hold control characters."""
    return "\n".join(one_line(line, _LONGEST) for line in lines)


def _seconds(seconds: float) -> str:
    return f"{seconds:.3f}"
