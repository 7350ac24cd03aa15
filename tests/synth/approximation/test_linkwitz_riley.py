import numpy as np
import pytest
from helpers import assert_passes, design, synthesised, voltages
from polebench import InputError
from scipy import signal

CROSSOVER = {"band": "lowpass", "family": "linkwitz-riley", "passband": "2 kHz", "order": 4, "topology": "sallen-key"}
SPEAKER = {"topology": "ladder", "source": 0, "load": 8}
FREQUENCIES = np.array([200, 1500, 2000, 4000, 20000])


@pytest.mark.parametrize("order", [2, 4, 6])
def test_it_is_a_butterworth_squared_and_the_two_halves_add_up_flat(order):
    low, high = (
        voltages(synthesised(CROSSOVER, band=band, order=order).netlist, FREQUENCIES)
        for band in ("lowpass", "highpass")
    )
    butterworth = signal.freqs_zpk(*signal.buttap(order // 2), FREQUENCIES / 2000)[1]
    assert low == pytest.approx(butterworth**2, rel=1e-9)
    polarity = (-1) ** (order // 2)
    assert abs(low + polarity * high) == pytest.approx(1, rel=1e-9)


def test_the_loudspeaker_ladder_has_the_values_that_its_polynomial_gives():
    # (s² + √2·s + 1)² has the even part s⁴ + 4s² + 1 and the odd part 2√2(s³ + s); this is their continued fraction.
    values = synthesised(CROSSOVER | SPEAKER, load=1, passband=1 / (2 * np.pi)).values
    assert list(values.values()) == pytest.approx(np.sqrt(2) * np.array([4 / 3, 9 / 8, 2 / 3, 1 / 4]), rel=1e-12)


@pytest.mark.parametrize(
    "keys",
    [
        SPEAKER,
        SPEAKER | {"source": 50, "load": 200, "order": 6, "band": "highpass"},
        {"topology": "multiple-feedback", "order": 2},
        {"topology": "state-variable", "band": "bandstop", "passband": [300, 3000]},
        {"topology": "buffered", "band": "bandpass", "passband": [300, 3000], "order": 2},
    ],
)
def test_its_double_poles_pass_the_synthesis_verdict(keys):
    assert_passes(design(CROSSOVER, **keys))


def test_a_mask_gets_the_least_even_order():
    assert synthesised(CROSSOVER, order=None, stopband="4 kHz", attenuation="26 dB").order == 6  # 4 gives 24.6 dB


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"order": 3}, "order = 4"),
        ({"order": None, "skirt": 18}, 'skirt = "24 dB/octave"'),
        ({"ripple": 3}, "6.02 dB"),
    ],
)
def test_what_it_cannot_be_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        design(CROSSOVER, **keys)
