"""The best estimate with its ranges for 10,000 assets on the atlas: the first answer, and another ranking.

They are of every build, ground and condition, and much of that is unknown.
"""

import resource

import numpy as np
from measuring import scattered, timed

from stylobate.core import api

random = np.random.default_rng(1)
BUILDS = (
    {},
    {"lone_columns": 4, "drums": 7},
    {"columns": 6, "layout": "corner", "beam_mass_ratio": 0.6, "lone_columns": 2},
    {"columns": 34, "layout": "peristyle", "beam_height_m": 1.5, "drums": 5},
)
GROUNDS = ({}, {}, {"ground": "soft"}, {"vs30": 620})
CONDITIONS = ({}, {}, {"lean_deg": 1.0}, {"lean_deg": 0.5, "base_loss": 0.1})


def varied(asset):
    build, ground, condition = random.integers(4, size=3)
    return asset.replace(**BUILDS[build], **GROUNDS[ground], **CONDITIONS[condition])


many = api.Portfolio("many", tuple(map(varied, scattered(10_000, (27.5, 37.3, 42, 40)).assets)))


def first_answer():
    risk = api.mean_annual_frequency(many, api.dem_formula(many.assets), api.atlas_hazard(many))
    api.rank_assets(risk)
    return risk


seconds, risk = timed(first_answer)
again = timed(lambda: api.rank_assets(risk, api.RankingRule(state="significant_damage")))[0]
memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
print(f"The first answer: {seconds:.1f} s and {memory:.0f} MB. Ranked by another state: {again:.2f} s")
