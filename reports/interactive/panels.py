"""A plot as plain data, which is what the script draws."""

from dataclasses import dataclass, field

from ...base.arrays import Floats


@dataclass(frozen=True)
class Series:
    """Points by rising x. With `upper` it is a band.

    One with no colour is only read out, and one with no label is only drawn. A backdrop lies under the others.
    """

    label: str
    x: Floats
    y: Floats
    color: str = ""
    width: float = 1.3
    is_dashed: bool = False
    upper: Floats | None = None
    is_backdrop: bool = False


@dataclass(frozen=True)
class Region:
    """A shaded rectangle, or a line where it has no width or height. A side that is None is open."""

    label: str
    color: str
    x: tuple[float | None, float | None] = (None, None)
    y: tuple[float | None, float | None] = (None, None)


@dataclass(frozen=True)
class View:
    """What the axes span."""

    x: tuple[float, float]
    y: tuple[float, float]
    is_log: bool


@dataclass(frozen=True)
class Panel:
    """One pair of axes. Values in `y_unit` take SI prefixes if `is_prefixed`."""

    title: str
    y_label: str
    x_unit: str
    y_unit: str
    is_prefixed: bool
    view: View
    series: list[Series]
    regions: list[Region] = field(default_factory=list)
    passband: View | None = None

    @property
    def lead(self) -> Series:
        """The curve that the plot is about."""
        return next((series for series in self.series if not series.is_backdrop), self.series[0])
