"""[parts] model: a maker's model that stands for one part."""

from collections.abc import Mapping

from .section import Section

_KEYS = {"file", "subcircuit"}


class ModelTable(Section):
    """A Touchstone file or a SPICE library; and, if the library holds several, the subcircuit."""

    file: str
    subcircuit: str | None = None


def model_tables(given: object) -> dict[str, object]:
    """Each part's table. A bare path stands for its `file`, and an unquoted X1.L2 is put together again."""
    if not isinstance(given, Mapping):
        raise ValueError('give a file for each part, as in model = { L2 = "coil.s2p" }')
    tables: dict[str, object] = {}
    for name, value in given.items():
        if not isinstance(value, Mapping):
            tables[name] = {"file": value}
        elif _KEYS & value.keys():
            tables[name] = value
        else:
            tables |= {f"{name}.{inner}": table for inner, table in model_tables(value).items()}
    return tables
