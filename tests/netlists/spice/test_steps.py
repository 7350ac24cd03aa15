"""Which values a .step or a .temp line gives."""

import pytest
from helpers import saved
from polebench.netlists.own.files import read_circuit

CARDS = "A divider\n.param r=1k\nV1 in 0 AC 1\nR1 in out {r}\nR2 out 0 1k\n"


def step(line):
    (found,) = read_circuit(saved("steps.cir", f"{CARDS}{line}\n.end\n"), ()).steps
    return found


@pytest.mark.parametrize(
    ("line", "values"),
    [
        (".step param r list 1k 2k2 {2*5k}", [1e3, 2.2e3, 1e4]),
        (".STEP PARAM R LIST 1, 2,3", [1, 2, 3]),
        (".step param r 0.1 0.5 0.1", [0.1, 0.2, 0.3, 0.4, 0.5]),
        (".step lin param r 1 2 0.4", [1, 1.4, 1.8, 2]),
        (".step param r 3 1 -1", [3, 2, 1]),
        (".step dec param r 1 100 2", [1, 10**0.5, 10, 10**1.5, 100]),
        (".step oct param r 1 8 1", [1, 2, 4, 8]),
        (".step R2 list 1k 2k", [1e3, 2e3]),
        (".step temp -40 80 60", [-40, 20, 80]),
        (".step param temp list 0 70", [0, 70]),
        (".temp -40 27 85", [-40, 27, 85]),
    ],
)
def test_the_values(line, values):
    assert step(line).values == pytest.approx(values)


@pytest.mark.parametrize("line", [".step param r 1 5 0", ".step dec param r 0 10 3", ".step param r list 1 {gone}"])
def test_a_line_that_gives_no_values_says_why(line):
    assert step(line).obstacle


def test_a_vast_range_is_counted_and_not_made():
    found = step(".step param r 1 1e15 1")
    assert (found.count, found.values) == (10**15, ())
