"""A slice of the campaign in benchmarks/, on seeds of its own."""

from pathlib import Path

import polebench
import pytest
from helpers import ROOT


@pytest.mark.parametrize("seed", [2000, 2002])
@pytest.mark.parametrize("family", ["low-pass", "elliptic", "narrow band-pass", "tuned cascade", "active"])
def test_a_healthy_and_a_faulty_board_of_each_family(family, seed, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    import boards

    tried = boards.board(family, seed, Path())
    suspects = polebench.check(tried.file, against=tried.design).suspects
    assert boards.outcome(tried, suspects) in (boards.RIGHT, boards.AMONG_TWINS), (tried.wrong, suspects)
