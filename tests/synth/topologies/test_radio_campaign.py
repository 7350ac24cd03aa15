"""A random specification validates, or is refused with the key at fault. CAMPAIGN_SEEDS widens the run."""

import os
import re
from random import Random

import polebench
import pytest
from helpers import assert_passes
from radio_specifications import KINDS

SEEDS = range(int(os.environ.get("CAMPAIGN_SEEDS", "2")))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_it_validates_or_is_refused_with_a_cause(kind, seed):
    design = polebench.design(**KINDS[kind](Random(seed)))
    try:
        polebench.synthesise(design)
    except polebench.NoCircuitError as error:
        refusal = str(error)
    else:
        assert_passes(design)
        return
    assert re.search(r"\[(response|circuit)\] \w+: .+; .+", refusal)
