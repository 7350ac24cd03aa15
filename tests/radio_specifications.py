"""Random specifications of balanced ladders, diplexers, crystal ladders and tuned cascades."""

import math


def spread(random, low, high):
    return float(f"{math.exp(random.uniform(math.log(low), math.log(high))):.4g}")


def curve(random, families):
    keys = {"family": random.choice(families)}
    if keys["family"] in ("chebyshev", "elliptic") or (keys["family"] == "butterworth" and random.random() < 0.2):
        keys["ripple"] = spread(random, 0.01, 2)
    if keys["family"] == "chebyshev" and random.random() < 0.25:
        keys["edge"] = "3dB"
    return keys


def bands(random, band, stop):
    """A passband, and the stopband that begins at this frequency of the prototype."""
    middle = spread(random, 100, 1e9)
    factor = stop if band in ("lowpass", "bandpass") else 1 / stop
    if not band.startswith("band"):
        return {"band": band, "passband": middle, "stopband": middle * factor}
    width = spread(random, 0.02, 2)
    halves = {"passband": width / 2, "stopband": width * factor / 2}
    return {"band": band} | {
        key: [middle * (math.hypot(1, half) + sign * half) for sign in (-1, 1)] for key, half in halves.items()
    }


def order_or_mask(random, keys, most):
    if random.random() < 0.5:
        return keys | {"attenuation": random.choice([20, 30, 40, 60])}
    return keys | {"stopband": None, "order": random.randint(1, most)}


def any_band(random):
    return bands(random, random.choice(["lowpass", "highpass", "bandpass", "bandstop"]), spread(random, 1.3, 6))


def balanced(random):
    keys = curve(random, ["butterworth", "chebyshev", "bessel", "elliptic"]) | any_band(random)
    keys = keys | {"attenuation": 50} if keys["family"] == "elliptic" else order_or_mask(random, keys, 9)
    source, load = random.choice([(100, 100), (200, 200), (50, 1000), (0, 8), (100, "open")])
    return keys | {"topology": "ladder", "balanced": True, "source": source, "load": load}


def diplexer(random):
    source, load = random.choice([(50, 50), (75, 75), (0, 8)])
    families = (
        ["butterworth", "chebyshev", "chebyshev"]
        if source
        else ["linkwitz-riley", "butterworth", "bessel", "chebyshev"]
    )
    keys = order_or_mask(random, curve(random, families) | any_band(random), 9)
    if keys["family"] == "linkwitz-riley" and "order" in keys:
        keys["order"] += keys["order"] % 2
    return keys | {"topology": "diplexer", "source": source, "load": load}


def crystal_ladder(random):
    fs = spread(random, 1e6, 30e6)
    cp = spread(random, 1e-12, 7e-12)
    ratio = spread(random, 180, 600)
    ends = random.choice([("auto", "auto"), ("auto", "auto"), (50, 50), (1500, 1500), (50, 1500), (200, "auto")])
    return curve(random, ["butterworth", "chebyshev"]) | {
        "band": "bandpass",
        "bandwidth": spread(random, 0.01, 0.5) * fs / (2 * ratio),
        "order": random.randint(2, 12),
        "topology": "crystal-ladder",
        "crystal": {"fs": fs, "cm": cp / ratio, "cp": cp},
        "source": ends[0],
        "load": ends[1],
    }


def tuned_cascade(random):
    middle = spread(random, 455e3, 100e6)
    transistor = {"gm": 0.04, "cin": 10e-12, "cout": 2e-12, "rin": 2500, "rout": 50e3}
    return curve(random, ["butterworth", "chebyshev"]) | {
        "band": "bandpass",
        "midband": middle,
        "bandwidth": middle * spread(random, 0.002, 3),
        "order": random.randint(1, 9),
        "topology": "tuned-cascade",
        "interstage": random.choice(["single-tuned", "double-tuned", "double-tuned"]),
        "device": random.choice(["5847", transistor]),
        "stray": random.choice([0, 5e-12]),
        "gain": random.choice([None, f"{random.randint(0, 80)} dB"]),
        "source": 50,
        "load": random.choice(["open", 50, 1000]),
    }


KINDS = {kind.__name__: kind for kind in (balanced, diplexer, crystal_ladder, tuned_cascade)}
