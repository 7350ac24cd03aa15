"""A narrow band-pass with nearly flat delay (equations 12-185 to 12-187)."""

import math

from ....base.zpk import Zpk, conjugate_closed
from ....spec.tables.response import Response
from .bessel import unit_delay


def function(response: Response, order: int) -> Zpk:
    """A Bessel low-pass's poles, scaled to the delay, shifted to the band's centre, and joined by their conjugates.

    A shift keeps the phase linear, which the reactance transformation does not. No zeros lie at the origin.
    """
    unit = response.reference_hz
    centre = sum(response.edges) / 2 / unit
    scale = 1 / (2 * math.pi * (response.delay or math.nan) * unit)
    shifted = [pole * scale + sign * centre for pole in unit_delay(order).zpk().poles for sign in (1j, -1j)]
    shape = Zpk((), conjugate_closed(shifted), 1.0, unit)
    return shape.scaled(1 / shape.peak(*response.edges))
