"""A first design file for a user's own circuit."""

from collections.abc import Sequence

import tomlkit

from ...base.display import typed
from ...base.text import one_line
from ...diagnosis.inspection.present_limits import Suggestion
from ...netlists.own.guesses import pair_name
from ...netlists.own.ports import Driven, Ends
from ...spec.measures.table import MEASURES

_PARTS = """\
# With tolerances, validate also finds the yield. With a series, `polebench tune` picks the values.
# [parts]
# tolerance = { R = "1%", L = "5%", C = "5%" }
# series = { R = "E96", L = "E24", C = "E24" }
"""


def starter_toml(file: str, driven: Driven, added: Ends, limits: Sequence[Suggestion]) -> str:
    """The design's text. `file` is the circuit's path from it, and `added` the ends that its file lacks."""
    lines = [
        f"# A regression test for {one_line(file)}: each limit lies a little outside what the circuit does now.",
        "# Change them to what it must really do.",
        "",
        "[circuit]",
        f"file = {_string(file)}",
        f"input = {_string(driven.input_setting)}",
        f"output = {_string(pair_name(driven.probe.output))}",
    ]
    for key, ohms in (("source", added.source_ohms), ("load", added.load_ohms)):
        if ohms is not None:
            lines.append(f'{key} = "{typed(ohms, "Ω", 4)}"    # a guess, since the file has none')
    return "\n".join([*lines, "", _PARTS, *map(_limit, limits)])


def _limit(limit: Suggestion) -> str:
    """One that the circuit does not meet is written as a comment."""
    unit = MEASURES[limit.of].unit.replace("°", "deg")
    lowest, highest = limit.now
    if limit.least is None:
        now = f"at most {highest:.2f} {unit}"
    else:
        now = f"at least {lowest:.2f} {unit}" if limit.most is None else f"{lowest:.2f} to {highest:.2f} {unit}"

    keys: dict[str, object] = {"of": limit.of}
    if limit.span:
        keys |= {"from": typed(limit.span.low, "Hz", 10), "to": typed(limit.span.high, "Hz", 10)}
    keys |= limit.keys
    keys |= {
        key: f"{bound:g} {unit}" for key, bound in (("min", limit.least), ("max", limit.most)) if bound is not None
    }
    table = ["[[limit]]", *tomlkit.dumps(keys).splitlines()]
    lines = table if limit.is_met else [f"# {line}" for line in table]
    return "\n".join([f"# {limit.purpose}: now {now}.", *lines, ""])


def _string(text: str) -> str:
    return tomlkit.string(text).as_string()
