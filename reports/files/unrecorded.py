"""Knowing the output of release 0.1.0, which kept no records, by its exact form and its age."""

import json
import re
from collections.abc import Callable
from pathlib import Path

from .tuned_design import TUNED_MARK

_LARGEST = 200_000_000
_SAME_BATCH_SECONDS = 2.0
_NUMBER = r"(?:-?\d+(?:\.\d+)?(?:e[-+]?\d+)?|nan|-?inf)"
_FULL_NUMBER = r"-?(?:\d+\.\d+(?:e[-+]?\d+)?|\de[-+]\d+)"
_CARD = re.compile(
    rf"[RLCEG]\w*(?: \w+){{2,4}} {_FULL_NUMBER}|VIN \w+ 0 DC 0 AC 1|X\w+(?: \w+){{3,4}}|\.subckt(?: \w+){{3,4}}"
    rf"|\.ends?|\.options noopac pivtol=1e-40(?: pivrel=0\.1)?|\.ac dec 100 {_NUMBER} {_NUMBER}"
    r"|\.print ac vm\(out\) vp\(out\)"
)
_TOUCHSTONE_LINE = re.compile(rf"# Hz S RI R {_NUMBER}|\[[\w -]+\][\w .+-]*|{_NUMBER}(?: {_NUMBER}){{8}}")
_CSV_LINE = re.compile(rf"{_NUMBER}(?:,{_NUMBER}){{1,3}}")
_BOM_LINE = re.compile(r"[\w ]+,\d+,(?:resistor|coil|capacitor|device|op-amp),.*,[\de.+-]*,[\de.+-]*")
_PNG_AT_140_DPI = b"pHYs\0\0\x15\x88\0\0\x15\x88\x01"
_JSON_KEYS = {
    "results.json": "format passed designs",
    "check.json": "format file passed engine summary checks suspects notes poles zeros response",
}


def is_unrecorded_output(path: Path) -> bool:
    """Whether the file has just the form that we gave one of its name, and is no newer than those written with it."""
    return _has_our_form(path) and not _is_newer_than_its_batch(path)


def _has_our_form(path: Path) -> bool:
    test = next((test for ending, test in _FORMS.items() if path.name.endswith(ending)), None)
    if test is None or not path.is_file() or path.stat().st_size > _LARGEST:
        return False
    return test(path.read_bytes().decode("utf-8", "surrogateescape"), path)


def _is_newer_than_its_batch(path: Path) -> bool:
    """A design's bill of materials was written with all its other files, and a run's junit.xml with the run's."""
    stem = re.sub(r"(\.built)?\.\w+$", "", path.name)
    mates = [f"{stem}.bom.csv", f"{path.parent.name}.bom.csv", "check.json"]
    if path.name in ("index.html", "results.json", "junit.xml"):
        mates = ["junit.xml"]
    for mate in (path.with_name(name) for name in mates):
        if mate.is_file():
            return path.stat().st_mtime > mate.stat().st_mtime + _SAME_BATCH_SECONDS
    return False


def _lines_match(text: str, first: str, others: re.Pattern[str]) -> bool:
    head, *rest = text.splitlines() or [""]
    return bool(re.fullmatch(first, head)) and bool(rest) and all(map(others.fullmatch, rest))


def _is_netlist(text: str, _: Path) -> bool:
    return _lines_match(text, r"polebench: .*(\((ideal parts|as built)\)|…)", _CARD) and text.endswith(".end\n")


def _is_bill(text: str, _: Path) -> bool:
    return _lines_match(text, "\ufeffparts,quantity,kind,value,value_si,tolerance", _BOM_LINE)


def _is_touchstone(text: str, _: Path) -> bool:
    return _lines_match(text, "! Simulated by polebench", _TOUCHSTONE_LINE)


def _is_response(text: str, path: Path) -> bool:
    return _lines_match(text, "frequency_hz,gain_db(,phase_deg)?(,delay_s)?", _CSV_LINE) and _is_beside_a_report(path)


def _is_picture(text: str, path: Path) -> bool:
    data = text.encode("utf-8", "surrogateescape")
    return _PNG_AT_140_DPI in data[:100] and b"tEXt" not in data[:200] and _is_beside_a_report(path)


def _is_beside_a_report(path: Path) -> bool:
    return _has_our_form(path.with_name("report.html"))


def _is_page(text: str, _: Path) -> bool:
    ending = r"<footer>Made by polebench\. [^<]*</footer>\n</body>\n</html>"
    return text.startswith("<!doctype html>\n") and bool(re.search(ending + r"\Z", text[-500:]))


def _is_junit(text: str, _: Path) -> bool:
    opening = '<?xml version="1.0" encoding="utf-8"?>\n<testsuites name="polebench"'
    return text.startswith(opening) and text.endswith("</testsuites>\n")


def _is_document(text: str, path: Path) -> bool:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        return False
    has_our_keys = isinstance(document, dict) and " ".join(document) == _JSON_KEYS.get(path.name)
    return has_our_keys and json.dumps(document, indent=1) + "\n" == text


def _is_tuned_design(text: str, path: Path) -> bool:
    is_marked = text.endswith(f"{TUNED_MARK}; remove them to tune again.\n")
    return is_marked and _has_our_form(path.with_suffix(".bom.csv"))


_FORMS: dict[str, Callable[[str, Path], bool]] = {
    ".cir": _is_netlist,
    ".bom.csv": _is_bill,
    ".csv": _is_response,
    ".s2p": _is_touchstone,
    ".png": _is_picture,
    ".html": _is_page,
    "junit.xml": _is_junit,
    ".json": _is_document,
    ".toml": _is_tuned_design,
}
