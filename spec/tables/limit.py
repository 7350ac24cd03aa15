"""[[limit]]: what the circuit must do."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field, ValidationInfo, field_validator

from ...base.quantity import DECIBELS, TIME, read_quantity
from . import fields as f
from .section import Problem, Section


class Limit(Section):
    """One [[limit]]. Without `from` and `to` it holds over the passband."""

    of: Annotated[str, f.one_of("loss", "gain", "return-loss", "delay")]
    low: f.FrequencyOrZero | None = Field(None, alias="from")
    high: f.Frequency | None = Field(None, alias="to")
    min: float | None = None
    max: float | None = None

    @field_validator("min", "max", mode="before")
    @classmethod
    def _bound(cls, given: object, info: ValidationInfo) -> float:
        if "of" not in info.data:
            return 0.0
        return read_quantity(given, TIME if info.data["of"] == "delay" else DECIBELS, zero=True)


def limit_problems(limit: Limit) -> Iterator[Problem]:
    """The mistakes in one [[limit]]."""
    if limit.min is None and limit.max is None:
        yield Problem("max min", "give min, max or both")
    if limit.min is not None and limit.max is not None and limit.min > limit.max:
        yield Problem("min max", "is above max; swap them")
    if (limit.low is None) != (limit.high is None):
        yield Problem("to from", "give both from and to, or neither for the whole passband")
    elif limit.low is not None and limit.high is not None and limit.low > limit.high:
        yield Problem("from to", "is above to; swap them")
    if limit.of == "return-loss" and min(limit.min or 0, limit.max or 0) < 0:
        yield Problem("min max", 'return loss is positive: write S11 under -20 dB as min = "20 dB"')
