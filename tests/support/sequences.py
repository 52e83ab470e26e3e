"""Aftershocks drawn one by one, from the method's own words and with none of the product's quadrature."""

import numpy as np
from samples import asset
from scipy.stats import qmc, truncnorm

from stylobate.core import api

EPICENTRE, KM_PER_DEGREE = (22.9, 38.0), 111.195
A_MEAN, DECAY, SIGMA1 = -2.47, 0.88, 570
"""Of SZ-GENERIC, the regime there."""


def column(km, east_km=0.0, **changes):
    """The trial's, so far north of the epicentre."""
    lon, lat = EPICENTRE[0] + east_km / KM_PER_DEGREE / np.cos(np.radians(38)), 38 + km / KM_PER_DEGREE
    sizes = {"height_m": 7, "base_diameter_m": 1.1, "top_diameter_m": 0.9, "drums": 6}
    sound = {"id": f"{km:g}", "lon": lon, "lat": lat, "ground": "stiff", "lean_deg": 0, "base_loss": 0}
    return asset(**sizes | sound | changes)


def study_of(*assets, fragility="adopted", **rule):
    assumed = api.Assumptions(fragility=fragility, cordon=api.CordonRule(**rule))
    return api.Study(api.Portfolio("trial", assets), assumed)


def shock(magnitude, **changes):
    return api.Earthquake(**{"magnitude": magnitude, "lon": EPICENTRE[0], "lat": EPICENTRE[1]} | changes)


def drawn(main, count, seed=0):
    """Magnitudes spread evenly, each with its weight by Gutenberg and Richter; km east and north; strikes."""
    size, radius, bearing, strike = qmc.Sobol(4, seed=seed).random(count).T
    magnitudes = 5 + (main - 4) * size
    spread = np.hypot(0.66 * 10 ** (0.59 * main - 2.44), 5)
    km = spread * np.sqrt((1 - radius) ** (-2 / 3) - 1)
    east, north = km * np.sin(2 * np.pi * bearing), km * np.cos(2 * np.pi * bearing)
    return magnitudes, 10**-magnitudes / (10**-magnitudes).sum(), east, north, 360 * strike


def share_that_fall(chances, weights, main, start, end, sequences=200_000, seed=0):
    """Of whole sequences, whose shocks are taken from a pool with those ``chances`` of felling a column."""
    random, sigma = np.random.default_rng(seed), np.hypot(0.49, SIGMA1 / 10 ** (main / 2))
    a = truncnorm((-4.5 - A_MEAN) / sigma, (-0.5 - A_MEAN) / sigma, A_MEAN, sigma).rvs(sequences, random)
    days = ((end + 0.018) ** (1 - DECAY) - (start + 0.018) ** (1 - DECAY)) / (1 - DECAY)
    counts = random.poisson(10**a * (10 ** (main - 5) - 10**-1) * days)
    stands = np.log1p(-np.minimum(random.choice(chances, counts.sum(), p=weights), 1 - 1e-12))
    return -np.expm1(np.bincount(np.repeat(np.arange(sequences), counts), stands, sequences)).mean()
