"""Equal ripple in the passband."""

import numpy as np

from ..characteristic import Characteristic
from .equiripple import Pattern, chebyshev_nodes
from .family import Goal


def prototype(goal: Goal) -> Characteristic:
    """|K| = ε Tn(ω). The edge is the end of the ripple, or where the loss reaches the goal's edge loss."""
    return Pattern(chebyshev_nodes(goal.order), np.empty(0)).as_type(goal.even_type).characteristic(goal)
