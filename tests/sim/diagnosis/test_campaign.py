"""A slice of the campaign in benchmarks/, on seeds of its own."""

from pathlib import Path

import polebench
import pytest
from helpers import ROOT

HEALTHY = 2000
FAULTY = 2002


@pytest.mark.parametrize(
    ("family", "seed"),
    [
        *((family, HEALTHY) for family in ("elliptic", "narrow band-pass", "tuned cascade")),
        *((family, FAULTY) for family in ("low-pass", "elliptic", "narrow band-pass", "tuned cascade", "active")),
    ],
)
def test_a_board_of_the_campaign_is_diagnosed(family, seed, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    import boards

    tried = boards.board(family, seed, Path())
    suspects = polebench.check(tried.file, against=tried.design).suspects
    assert boards.outcome(tried, suspects) in (boards.RIGHT, boards.AMONG_TWINS), (tried.wrong, suspects)
