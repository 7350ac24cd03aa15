"""The scales that measures are written in."""

import numpy as np
from numpy.typing import ArrayLike

from ...base import quantity
from ...base.arrays import Floats, decibels
from ...base.display import SHARE
from .measure import Scale

_DEGREE_SPELLINGS = dict.fromkeys(("°", "deg", "degs", "degree", "degrees"), 1.0)
_ANGLE = quantity.Kind("an angle in degrees", "°", _DEGREE_SPELLINGS, "-45 deg", -1e6, 1e6, prefixed=False)
_MOST_REFLECTED = 1 - 1e-15


def _ratio(level_db: ArrayLike) -> Floats:
    return np.asarray(10 ** (np.asarray(level_db) / 20))


def _loss(size: ArrayLike) -> Floats:
    return -decibels(size)


def _ratio_of_loss(loss_db: ArrayLike) -> Floats:
    return _ratio(np.negative(loss_db))


def _vswr(reflection: ArrayLike) -> Floats:
    size = np.minimum(reflection, _MOST_REFLECTED)
    return np.asarray((1 + size) / (1 - size))


def _reflection(vswr: ArrayLike) -> Floats:
    ratio = np.asarray(vswr)
    return np.asarray((ratio - 1) / (ratio + 1))


GAIN = Scale("dB", quantity.DECIBELS, decibels, _ratio, is_absolute=True)
LOSS = Scale("dB", quantity.DECIBELS, _loss, _ratio_of_loss, rises=False, is_absolute=True)
DECIBELS = Scale("dB", quantity.DECIBELS, is_absolute=True)
STANDING_WAVE = Scale("", quantity.VSWR, _vswr, _reflection)
SECONDS = Scale("s", quantity.TIME)
PERCENT = Scale(SHARE, quantity.SHARE, is_absolute=True)
PEAK_VOLTS = Scale("V", quantity.PEAK_VOLTAGE)
DEGREES = Scale("°", _ANGLE, is_absolute=True)
OHMS = Scale("Ω", quantity.RESISTANCE)
