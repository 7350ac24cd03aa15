import math
import random

import numpy as np
import polebench
import pytest
from helpers import assert_passes, db, design, example, of_kind, synthesised, voltages
from polebench import NoCircuitError

UNIT = {"band": "lowpass", "passband": 1 / (2 * math.pi), "topology": "ladder", "source": 1, "load": 1}


def g_values(**keys):
    return list(synthesised(UNIT, **keys).values.values())


@pytest.mark.parametrize("order", range(1, 32))
def test_butterworth_is_bennetts_formula(order):
    wanted = [2 * math.sin((2 * k - 1) * math.pi / (2 * order)) for k in range(1, order + 1)]
    assert g_values(family="butterworth", order=order) == pytest.approx(wanted, rel=1e-13)


@pytest.mark.parametrize("order", [2, 5, 12, 31])
def test_chebyshev_is_the_closed_form(order):
    gamma = math.sinh(math.asinh((10**0.05 - 1) ** -0.5) / order)
    a = [math.sin((2 * k - 1) * math.pi / (2 * order)) for k in range(1, order + 1)]
    wanted = [2 * a[0] / gamma]
    for k in range(1, order):
        wanted.append(4 * a[k - 1] * a[k] / ((gamma**2 + math.sin(k * math.pi / order) ** 2) * wanted[-1]))
    assert g_values(family="chebyshev", ripple=0.5, order=order, load="auto") == pytest.approx(wanted, rel=1e-12)


@pytest.mark.parametrize(
    ("keys", "wanted"),
    [  # Winder, table 2.30, and the singly terminated Butterworth of any handbook; to the 0.1 % that they print
        (
            {"family": "elliptic", "ripple": 0.1, "order": 5, "stopband": 1.5 / (2 * math.pi)},
            [1.0279, 0.1513, 1.2152, 1.6318, 0.4408, 0.9353, 0.8155],
        ),
        (
            {"family": "elliptic", "ripple": 0.1, "order": 4, "stopband": 2 / (2 * math.pi)},
            [0.7755, 0.1796, 1.1765, 1.3347, 0.9338],
        ),
        ({"family": "butterworth", "order": 5, "load": "open"}, [0.3090, 0.8944, 1.3820, 1.6944, 1.5451]),
        ({"family": "butterworth", "order": 4, "source": 0}, [1.5307, 1.5772, 1.0824, 0.3827]),
    ],
)
def test_printed_tables(keys, wanted):
    assert g_values(**keys) == pytest.approx(wanted, rel=1e-3)


def test_example_12_6():
    result = polebench.synthesise(example("highpass-15k"))
    assert result.values == pytest.approx({"C1": 17.1429e-9, "L2": 5.54837e-3, "C3": 17.1429e-9}, rel=5e-6)
    assert db(2 * voltages(result.netlist, [2500])[0]) == pytest.approx(-42.220, abs=5e-4)


def test_example_12_7():
    result = polebench.synthesise(example("bandpass-5m-catalogue"))
    assert db(2 * voltages(result.netlist, [4.34e6, 5.66e6])) == pytest.approx([-36.138] * 2, abs=1e-3)
    assert result.spread == pytest.approx(6.98, abs=0.005)
    assert "from 130.4 to 6.98" in result.notes[0]
    small, large = result.values["L2A"], result.values["L2B"]
    # y of equation 12-115. The catalogue's C2 = 0.0925 has three digits, which leaves y in doubt by 4e-5.
    assert (large - small) / (large + small) == pytest.approx(0.15071, abs=4e-5)


def test_a_lopsided_mask_is_made_symmetric_and_the_user_is_told():
    result = polebench.synthesise(example("bandpass-5m"))
    assert result.order == 3
    assert "4.41124 MHz and 5.66 MHz" in " ".join(result.notes)  # 4.82 × 5.18 / 5.66


@pytest.mark.parametrize("keys", [{}, {"family": "elliptic", "stopband": "40 MHz"}])
@pytest.mark.parametrize("order", [2, 4, 10])
def test_an_even_order_between_equal_ends_keeps_its_edges(keys, order):
    result = synthesised(order=order, **keys)
    loss = -db(2 * voltages(result.netlist, [1, 30e6, *np.linspace(1e5, 30e6, 200)]))
    assert loss[:2] == pytest.approx([0, 0.1], abs=1e-9)
    assert loss.max() <= 0.1 + 1e-9
    assert "Cauer type c" in result.notes[0]
    if keys and order > 2:
        floor = -db(result.prediction.at(np.geomspace(40e6, 4e9, 20000)))
        assert floor[0] == pytest.approx(floor[200:].min(), abs=1e-3)


@pytest.mark.parametrize(
    ("keys", "first"), [({"load": 25}, "C1"), ({"load": 100}, "L1"), ({"load": "open"}, "L1"), ({"source": 0}, "L1")]
)
def test_where_only_one_form_exists_it_is_chosen_and_the_other_refused(keys, first):
    keys |= {"family": "butterworth", "order": 4}
    assert next(iter(synthesised(**keys).values)) == first
    with pytest.raises(NoCircuitError, match=r"first: .* cannot exist"):
        synthesised(**keys, first="series" if first == "C1" else "shunt")


def test_a_negative_part_is_refused_and_the_cure_works():
    keys = {"family": "elliptic", "stopband": "30.15 MHz"}
    with pytest.raises(NoCircuitError, match=r'negative part.*ripple = "1 dB".*wider transition.*order = 3'):
        synthesised(ripple=0.01, **keys)
    assert min(synthesised(ripple=1, **keys).values.values()) > 0


@pytest.mark.parametrize(
    ("keys", "method"),
    [
        ({"family": "elliptic", "stopband": "30.6 MHz", "order": 21}, "sweep"),
        ({"family": "elliptic", "stopband": "31 MHz", "order": 31}, None),
        ({"family": "butterworth", "order": 31}, "eigenvalues"),
        ({"family": "bessel", "order": 31}, "eigenvalues"),
        ({"family": "legendre", "order": 30, "load": 20}, None),
        ({"family": "bessel", "order": 18, "band": "bandpass", "passband": [9e6, 11e6]}, "eigenvalues"),
        ({"family": "elliptic", "band": "bandstop", "passband": [12e6, 76e6], "stopband": [14e6, 65e6]}, None),
    ],
)
def test_past_the_last_page_of_the_tables(keys, method):
    result = assert_passes(design(**keys))
    assert method in (None, result.simulation.roots.method)


def test_values_that_nobody_can_wind_are_warned_of():
    assert "L2" in " ".join(synthesised(band="bandpass", passband=[100e6, 100.1e6]).warnings)
    assert not synthesised().warnings


def test_a_bessel_band_pass_is_warned_of():
    assert "ripple-delay" in synthesised(family="bessel", band="bandpass", passband=[9e6, 11e6]).warnings[0]


def drawn(seed):
    r = random.Random(seed)
    family = r.choice(["butterworth", "chebyshev", "elliptic", "inverse-chebyshev", "bessel", "legendre"])
    band, f, width, steep = (
        r.choice(["lowpass", "highpass", "bandpass", "bandstop"]),
        10 ** r.uniform(2, 9),
        10 ** r.uniform(-2, 1),
        1 + 10 ** r.uniform(-1.5, 0.6),
    )

    def edges(w):
        return [f * (math.hypot(1, w / 2) + sign * w / 2) for sign in (-1, 1)]

    keys = {
        "band": band,
        "family": family,
        "passband": f if band.endswith("pass") and band != "bandpass" else edges(width),
    }
    stop = {
        "lowpass": f * steep,
        "highpass": f / steep,
        "bandpass": edges(width * steep),
        "bandstop": edges(width / steep),
    }[band]
    keys |= {
        "ripple": 10 ** r.uniform(-2, 0.4),
        "order": r.randint(1, 31 if seed % 5 == 0 else 9),
        "first": r.choice([None, None, "shunt", "series"]),
    }
    keys |= {"elliptic": {"stopband": stop}, "inverse-chebyshev": {"attenuation": r.uniform(40, 140)}}.get(family, {})
    if seed % 4 == 1:
        keys |= {"order": None, "stopband": stop, "attenuation": r.uniform(20, 50)}
    source, load = r.choice([(50, 50), (50, 50), (50, "auto"), (0, 8), (600, "open"), (75, 10 ** r.uniform(1, 2.7))])
    return design(**keys, source=source, load=load)


@pytest.mark.parametrize("first_seed", range(0, 80, 10))
def test_any_specification_validates_or_is_refused_with_a_reason(first_seed):
    run = polebench.validate(map(drawn, range(first_seed, first_seed + 10)), engine="ngspice", jobs=1, report=False)
    for result in run:
        if result.error:
            assert any(reason in result.error for reason in ("negative part", "cannot exist", "up to order 31"))
        else:
            assert result.passed, (result.synthesis.design.text, result.worst)
            assert min(of_kind(result.synthesis, "L") + of_kind(result.synthesis, "C")) > 0
    assert sum(result.passed for result in run) >= 5
