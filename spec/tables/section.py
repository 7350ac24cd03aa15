"""What all tables share."""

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
