"""Prototypes and transforms against SciPy, and against closed forms."""

import cmath

import numpy as np
import polebench
import pytest
from helpers import db, design
from polebench.sim.analyses.recovery import mismatch
from polebench.synth.approximation.functions import approximate
from scipy import signal

BANDS = {"lowpass": 2.0, "highpass": 2.0, "bandpass": [2.0, 3.0], "bandstop": [2.0, 3.0]}


def function(**keys):
    return approximate(design({"band": "lowpass", "passband": 1, "topology": "buffered"}, **keys).response).function


@pytest.mark.parametrize("band", BANDS)
@pytest.mark.parametrize("order", [1, 2, 5, 8, 13])
@pytest.mark.parametrize(
    ("family", "keys", "peer"),
    [
        ("butterworth", {}, lambda n, *a, **k: signal.butter(n, *a, **k)),
        ("chebyshev", {"ripple": 0.5}, lambda n, *a, **k: signal.cheby1(n, 0.5, *a, **k)),
        ("elliptic", {"ripple": 0.5, "attenuation": 80}, lambda n, *a, **k: signal.ellip(n, 0.5, 80, *a, **k)),
        ("bessel", {}, lambda n, *a, **k: signal.bessel(n, *a, norm="mag", **k)),
    ],
)
def test_poles_zeros_and_gain_equal_scipys(family, keys, peer, order, band):
    ours = function(family=family, order=order, band=band, passband=BANDS[band], **keys)
    zeros, poles, gain = peer(order, BANDS[band], band, analog=True, output="zpk")
    f = np.geomspace(1, 6, 50)
    assert mismatch(ours.poles_hz, poles) < 1e-8  # SciPy's own solvers stop near 1e-10
    assert ours.at(f) == pytest.approx(signal.freqs_zpk(zeros, poles, gain, f)[1], rel=1e-7)


@pytest.mark.parametrize("order", [3, 4])
def test_inverse_chebyshev_holds_the_stopband(order):
    ours = function(family="inverse-chebyshev", order=order, stopband=5, attenuation=50)
    zeros, poles, _ = signal.cheby2(order, 50, 5, analog=True, output="zpk")
    assert max(mismatch(ours.poles_hz, poles), mismatch(ours.zeros_hz, zeros)) < 1e-12


@pytest.mark.parametrize(("order", "curve"), [(3, [3, -3, 1, 0]), (4, [6, -8, 3, 0, 0]), (5, [20, -40, 28, -8, 1, 0])])
def test_legendre_is_papoulis_polynomial(order, curve):
    w = np.linspace(0.1, 2, 9)
    assert abs(function(family="legendre", order=order).at(w)) ** -2 == pytest.approx(
        1 + np.polyval(curve, w**2), rel=1e-12
    )


@pytest.mark.parametrize("family", ["chebyshev", "elliptic"])
def test_an_edge_at_half_power(family):
    ours = function(family=family, order=5, ripple=0.2, edge="3dB", **{"stopband": 1.5} if family == "elliptic" else {})
    assert abs(ours.at(1)) ** 2 == pytest.approx(0.5, rel=1e-12)
    assert -db(ours.at(np.linspace(0, 0.8, 4000))).min() == pytest.approx(0.2, abs=1e-5)


@pytest.mark.parametrize(
    ("family", "peer"),
    [
        ("butterworth", signal.buttord),
        ("chebyshev", signal.cheb1ord),
        ("inverse-chebyshev", signal.cheb2ord),
        ("elliptic", signal.ellipord),
    ],
)
@pytest.mark.parametrize(("stop", "loss"), [(1.3, 45), (2, 70), (6, 20)])
def test_the_least_order_is_scipys(family, peer, stop, loss):
    assert (
        len(function(family=family, ripple=0.3, stopband=stop, attenuation=loss).poles)
        == peer(1, stop, 0.3, loss, analog=True)[0]
    )


@pytest.mark.parametrize("angle", [95, 112.5, 135, 157.5, 179, 180])
@pytest.mark.parametrize("radius", [0.1, 1.9, 3, 40])
def test_the_polar_form_is_the_exact_transform(radius, angle):
    pole = cmath.rect(radius, np.radians(angle))
    exact = np.array(polebench.exact_bandpass(pole, 1))
    assert exact + 1 / exact == pytest.approx([pole, pole], rel=1e-12)
    assert mismatch(np.array(polebench.polar_bandpass(radius, angle, 1)), exact) < 1e-11


def test_the_thesis_poles():
    midband = polebench.midband(30, 50)
    assert midband == pytest.approx(16.5831, abs=5e-5)
    assert polebench.polar_bandpass(50, 112.5, midband) == pytest.approx(
        (-17.4813 + 51.0179j, -1.65291 - 4.82390j), rel=1e-5
    )


def test_the_narrow_band_approximation_misses_only_when_wide():
    def miss(width):
        pole = cmath.rect(width, 2.5)
        return mismatch(np.array(polebench.narrowband_bandpass(pole, 1)), np.array(polebench.exact_bandpass(pole, 1)))

    assert miss(0.01) == pytest.approx(0.01**2 / 8, rel=0.01)  # the next term of the square root's series
    assert miss(3) > 0.5


@pytest.mark.parametrize("width", [0.02, 0.5, 8])
def test_geffe_is_the_exact_transform(width):
    zeros, poles, _ = signal.ellipap(5, 0.5, 50)
    exact_zeros, exact_poles, _ = signal.lp2bp_zpk(zeros, poles, 1, 1, width)
    sections = polebench.geffe_sections([complex(p.real, round(p.imag, 14)) for p in poles], 1, width)
    roots = np.concatenate([np.roots([1, s.frequency / s.q, s.frequency**2]) for s in sections])
    notches = [f for zero in zeros if zero.imag > 0 for f in polebench.geffe_zeros(zero.imag, 1, width)]
    assert mismatch(roots, exact_poles) < 1e-10
    assert sorted(notches) == pytest.approx(sorted(z.imag for z in exact_zeros if z.imag > 0), rel=1e-12)
    for s in sections:
        assert abs(s.gain / (1 + 1j * s.q * (1 / s.frequency - s.frequency))) == pytest.approx(1, rel=1e-12)
