"""The answers that a visit may bring, spread as docs/methods.md says, by none of the product's quadrature."""

from contextlib import suppress
from itertools import product

import numpy as np
from damaged import PLACES
from samples import asset
from scipy.stats import norm, qmc, truncexpon

from stylobate.core import api
from stylobate.core.fragility.dem_formula import APPROXIMATE_DIAMETER, APPROXIMATE_HEIGHT, TAPER_DOUBT
from stylobate.core.structures.ground import GROUNDS


def lean(share):
    return {"lean_deg": truncexpon(b=1.5 / 0.5, scale=0.5).ppf(share)}


def loss(share):
    return {"base_loss": 0.0 if share < 12 / 14 else 0.1 if share < 13 / 14 else 0.2}


def drums(share, monument):
    shaft = monument.height_m - (monument.capital_height_m or 0)
    return {"drums": 1 if share < 0.25 else round(shaft / monument.base_diameter_m / 0.65)}


def vs30(share):
    return {"vs30": 480 * np.exp(0.4 * norm.ppf(share))}


def evenly(count):
    return (np.arange(count) + 0.5) / count


def answered(monument, answers):
    """The monument with each of them, but for those with which it could not stand."""
    found = []
    for number, answer in enumerate(answers):
        with suppress(api.InputError):
            found.append(monument.replace(id=str(number), **answer))
    return found


def seeded_monument(seed, **fields):
    """A lone column, several, or a colonnade, of which all is known but for the ``fields``."""
    random = np.random.default_rng(seed)
    base = random.uniform(0.8, 1.8)
    builds = (
        {"lone_columns": 1},
        {"lone_columns": 5},
        {"columns": 6, "beam_mass_ratio": 0.6, "lone_columns": 0},
    )
    known = {
        **dict(zip(("lon", "lat"), PLACES[random.integers(len(PLACES))], strict=True)),
        "height_m": base * random.uniform(4, 9.5),
        "base_diameter_m": base,
        "top_diameter_m": 0.8 * base,
        "drums": int(random.integers(1, 10)),
        "vs30": random.uniform(300, 900),
        "lean_deg": 0.0,
        "base_loss": 0.0,
        **builds[seed % 3],
    }
    return asset(**known | fields)


def a_look(monument):
    return (lean(a) | loss(b) for a, b in product(evenly(30), evenly(14)))


def its_ground(monument):
    """A class, if it has none: the nearest to its Vs30. Or else its Vs30."""
    if monument.ground:
        ground = GROUNDS[monument.ground]
        return ({"vs30": ground.vs30 * np.exp(ground.doubt * norm.ppf(share))} for share in evenly(60))
    names = "rock", "stiff", "soft"
    apart = (
        [abs(np.log(vs30(share)["vs30"] / GROUNDS[name].vs30)) for name in names] for share in evenly(60)
    )
    return ({"ground": names[np.argmin(each)]} for each in apart)


def a_survey(monument):
    for build, tall, wide, taper in qmc.Sobol(4, seed=1).random(512):
        wider, taller = np.exp(
            monument.approximate * norm.ppf([wide, tall]) * [APPROXIMATE_DIAMETER, APPROXIMATE_HEIGHT]
        )
        yield {
            "height_m": monument.height_m * taller,
            "base_diameter_m": monument.base_diameter_m * wider,
            "top_diameter_m": (
                monument.top_diameter_m or (0.8 + TAPER_DOUBT * norm.ppf(taper)) * monument.base_diameter_m
            )
            * wider,
            "approximate": False,
            **({} if monument.drums else drums(build, monument)),
        }


ENQUIRIES = {"inspect": a_look, "ground": its_ground, "survey": a_survey}


def settled(before, anew):
    """The share of a ranking's rows whose verdict is not that of the row ``before``, or has become firm."""
    return ((anew["verdict"] != before.verdict) | (anew["firm"] & (not before.firm))).mean()
