"""What all tables share."""

from collections.abc import Mapping
from dataclasses import dataclass

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """A table of a design file."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    def gives(self, key: str) -> bool:
        """Whether the user wrote this key."""
        return key in self.model_fields_set


@dataclass(frozen=True)
class Problem:
    """A mistake. The first of `keys` is blamed; it is not reported if any of them is already at fault."""

    keys: str
    message: str


def by_path(table: Mapping[str, object]) -> dict[str, object]:
    """The table with the keys of inner tables joined by points: TOML reads an unquoted X1.R2 as R2 in a table X1."""
    flat: dict[str, object] = {}
    for key, value in table.items():
        if isinstance(value, Mapping) and value:
            flat |= {f"{key}.{inner}": item for inner, item in by_path(value).items()}
        else:
            flat[key] = value
    return flat
