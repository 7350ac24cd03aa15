"""Reading a design, from a file or from keywords, with all of its mistakes reported at once."""

import difflib
import re
import tomllib
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import tomlkit
from pydantic import ValidationError

from ..base.errors import InputError
from ..base.limits import MAX_DESIGN_BYTES, MAX_LIMITS
from ..base.text import one_line, quoted, read_text, suggestion
from .design import Design, fixed_value
from .tables.circuit import CircuitTable, DeviceTable
from .tables.fields import plain
from .tables.limit import Limit, limit_problems
from .tables.parts import Parts, parts_problems
from .tables.response import Response
from .tables.section import Problem, Section

FORMAT = 1
_TOP_KEYS = ("format", "title", "response", "circuit", "parts", "values", "limit")
_SECTIONS: dict[str, type[Section]] = {"response": Response, "circuit": CircuitTable, "parts": Parts}
_SPELLINGS = {"centre": "center", "limits": "limit"}
_S = TypeVar("_S", bound=Section)


@dataclass(frozen=True)
class Catalogue:
    """What synthesis offers: the names that a design may use, and the mistakes that it can make with them."""

    families: Collection[str]
    topologies: Collection[str]
    response_problems: Callable[[Response], Iterable[Problem]]
    circuit_problems: Callable[[CircuitTable], Iterable[Problem]]


def read_design(path: Path, catalogue: Catalogue) -> Design:
    """A design from its file. Raises InputError, naming every mistake in it."""
    text = read_text(path, MAX_DESIGN_BYTES)
    try:
        tables = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        line = re.search(r"line (\d+)", str(error))
        shown = f" in {quoted(text.split(chr(10))[int(line[1]) - 1])}" if line else ""
        raise InputError(
            f"{path}: not valid TOML: {one_line(str(error))}{shown}; "
            'text and quantities with units go in straight quotes, as in passband = "30 MHz"'
        ) from None
    return _design(tables, path.stem, path, text, catalogue)


def design_from_keywords(name: str, keys: Mapping[str, Any], catalogue: Catalogue) -> Design:
    """A design from the keys of [response] and [circuit], and from whole tables."""
    if not name.strip(".") or re.search(r"[/\\\0]", name):
        raise InputError(f"name: {quoted(name)} cannot name a file; leave out slashes")
    tables: dict[str, Any] = {"response": {}, "circuit": {}}
    for key, value in keys.items():
        if value is not None:
            home = "circuit" if key in CircuitTable.model_fields else "response"
            (tables if _SPELLINGS.get(key, key) in _TOP_KEYS else tables[home])[key] = _as_toml(value)
    return _design(tables, name, None, "", catalogue).model_copy(update={"text": tomlkit.dumps(tables)})


def _as_toml(value: Any) -> Any:
    """A keyword's value in the types that a file can hold."""
    if isinstance(value, Mapping):
        return {str(key): _as_toml(item) for key, item in value.items() if item is not None}
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple | set):
        return [_as_toml(item) for item in value]
    return value if isinstance(value, str | int | float) else str(value)


def _design(tables: Mapping[str, Any], name: str, path: Path | None, text: str, catalogue: Catalogue) -> Design:
    reader = _Reader(catalogue)
    top, misspelt = reader.known_keys(tables, _TOP_KEYS, "")
    if top.get("format", FORMAT) != FORMAT:
        reader.mistakes.append(f"format: this polebench reads format {FORMAT}; upgrade it, or remove the key")
    for key in ("response", "circuit"):
        if key not in top and key not in misspelt:
            reader.mistakes.append(f"[{key}] is missing; `polebench new` lists examples to start from")
    response = reader.section(Response, top.get("response"), "[response]", catalogue.response_problems)
    circuit = reader.section(CircuitTable, top.get("circuit"), "[circuit]", catalogue.circuit_problems)
    parts = reader.section(Parts, top.get("parts", {}), "[parts]", parts_problems)
    values = reader.values(top.get("values", {}))
    listed = top.get("limit", [])
    listed = listed if isinstance(listed, list | tuple) else [listed]
    if len(listed) > MAX_LIMITS:
        reader.mistakes.append(f"[[limit]]: there may be {MAX_LIMITS} at most; merge some")
    limits = [
        reader.section(Limit, table, f"[[limit]] {number}:", limit_problems)
        for number, table in enumerate(listed[:MAX_LIMITS], 1)
    ]
    if reader.mistakes or response is None or circuit is None or parts is None:
        more = [f"and {len(reader.mistakes) - 50} more"] * (len(reader.mistakes) > 50)
        raise InputError("\n".join(f"{path or name}: {mistake}" for mistake in reader.mistakes[:50] + more))
    title = one_line(str(top["title"])) if "title" in top else None
    return Design(
        name=name,
        title=title,
        response=response,
        circuit=circuit,
        parts=parts,
        values=values,
        limit=tuple(filter(None, limits)),
        path=path,
        text=text,
    )


def _keys(model: type[Section]) -> list[str]:
    return [info.alias or name for name, info in model.model_fields.items()]


@dataclass
class _Reader:
    catalogue: Catalogue
    mistakes: list[str] = field(default_factory=list)

    def known_keys(self, table: Mapping[str, Any], known: Iterable[str], where: str) -> tuple[dict[str, Any], set[str]]:
        """The table under its keys' proper spellings, and the keys that its unknown ones seem to mean."""
        spelled = {plain(key): key for key in known}
        found: dict[str, Any] = {}
        meant: set[str] = set()
        for written, value in table.items():
            key = spelled.get(_SPELLINGS.get(plain(written), plain(written)))
            if key is None:
                homes = [name for name, model in _SECTIONS.items() if written in _keys(model)]
                cure = f"move it to [{homes[0]}]" if homes else suggestion(str(written), spelled.values())
                cure += " (stray capacitance at every node is node_stray here)" * (
                    written == "stray" and "q" in spelled
                )
                self.mistakes.append(f"{where} unknown key {quoted(written)}; {cure}".strip())
                meant.update(difflib.get_close_matches(str(written)[:100].lower(), spelled.values(), n=1))
            elif key in found:
                self.mistakes.append(f"{where} {key}: is given twice; keep one".strip())
            else:
                found[key] = value
        return found, meant

    def section(
        self, model: type[_S], table: object, where: str, problems: Callable[[_S], Iterable[Problem]]
    ) -> _S | None:
        """The table as a model. Keys at fault are set aside, so that the rest can still be checked together."""
        if not isinstance(table, Mapping):
            self.mistakes += [f"{where} must be a table of keys and values"] * (table is not None)
            return None
        given, faulty = self.known_keys(table, _keys(model), where)
        if isinstance(given.get("device"), Mapping):
            given["device"], meant = self.known_keys(given["device"], _keys(DeviceTable), f"{where} device:")
            faulty |= {"device"} if meant else set()
        context = {"family": self.catalogue.families, "topology": self.catalogue.topologies}
        for _attempt in range(2):
            try:
                section = model.model_validate(given, context=context)
            except ValidationError as error:
                for found in error.errors():
                    if found["type"] != "missing" or found["loc"][0] not in faulty:
                        cause = {"missing": "is missing; add it", "string_type": "must be text in quotes"}
                        message = cause.get(found["type"], found["msg"].removeprefix("Value error, "))
                        self.mistakes.append(f"{where} {one_line('.'.join(map(str, found['loc'])))}: {message}")
                faulty |= {str(found["loc"][0]) for found in error.errors()}
                given = {key: value for key, value in given.items() if key not in faulty}
            else:
                for problem in problems(section):
                    if faulty.isdisjoint(problem.keys.split()):
                        self.mistakes.append(f"{where} {problem.keys.split()[0]}: {problem.message}")
                return section
        return None

    def values(self, table: object) -> dict[str, tuple[float, ...]]:
        """[values], by the parts' names in upper case."""
        if not isinstance(table, Mapping):
            self.mistakes.append("[values] must be a table of parts and values")
            return {}
        values = {}
        for written, given in table.items():
            name = str(written).strip().upper()
            try:
                if name in values:
                    raise ValueError("is given twice; keep one")
                values[name] = fixed_value(name, given)
            except ValueError as error:
                self.mistakes.append(f"[values] {one_line(name)}: {error}")
        return values
