"""A schematic that polebench wrote can be the circuit of a design, as one that the user has edited would be."""

import polebench
import pytest
from helpers import HARMONIC_LIMITS, design


@pytest.mark.parametrize("ending", [".asc", ".kicad_sch"])
@pytest.mark.parametrize("balanced", [False, True])
def test_its_terminations_are_known_for_such(ending, balanced):
    written = polebench.synthesise(design(balanced=balanced), out="out")
    own = polebench.synthesise(polebench.design(file=f"out/design{ending}", limit=HARMONIC_LIMITS))
    assert (own.probe.source_ohms, own.probe.load_ohms) == (50, 50)
    assert sorted(own.values.values()) == pytest.approx(sorted(written.values.values()), rel=1e-6, abs=0)
