"""Seeded portfolios of damaged columns on the atlas."""

import numpy as np
from samples import asset

from stylobate.core import api

PLACES = ((22.71, 37.81), (21.63, 37.64), (23.72, 37.97), (26.34, 39.49), (13.59, 37.29))
TABLE = """id,name,lon,lat,height_m,base_diameter_m,top_diameter_m,drums,lean_deg,base_loss,ground
nemea,Nemea column,22.71,37.81,10.3,1.6,1.3,13,2.5,0.2,stiff
olympia,Olympia column,21.63,37.64,5.2,1.1,0.9,5,1.5,,
gate,Athens gate,23.725,37.975,8,1.2,0.9,6,,,soft
"""


def damaged_portfolio(seed, count=4):
    random = np.random.default_rng(seed)
    beams_down = {"columns": 4, "beam_height_m": 0.9, "beam_mass_ratio": 0.0}
    assets = [
        asset(
            id=f"a{number}",
            **dict(zip(("lon", "lat"), PLACES[random.integers(len(PLACES))], strict=True)),
            height_m=random.uniform(5, 8),
            base_diameter_m=random.uniform(1.0, 1.3),
            drums=int(random.integers(1, 8)),
            lean_deg=random.uniform(0.3, 2.5),
            base_loss=random.choice([0, 0.1, 0.2]),
            importance=random.choice([1.0, 2.5]),
            **(beams_down if number == 0 else {}),
        )
        for number in range(count)
    ]
    return api.Portfolio("damaged", tuple(assets))


def studied(*assets, **assumed):
    return api.Study(api.Portfolio("test", assets), api.Assumptions(**assumed))


def on_the_atlas(*assets):
    return studied(*assets).rates()
