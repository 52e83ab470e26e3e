"""The best estimate with its ranges for 10,000 assets on the atlas: the first answer, and another ranking."""

import resource

from measuring import of_every_kind, timed

from stylobate.core import api
from stylobate.core.fragility.dem_formula import dem_formula
from stylobate.core.risk.long_term import mean_annual_frequency
from stylobate.core.risk.priorities import rank_assets
from stylobate.core.workspace.atlas import atlas_hazard

many = of_every_kind(10_000)


def first_answer():
    risk = mean_annual_frequency(many, dem_formula(many.assets), atlas_hazard(many))
    rank_assets(risk)
    return risk


seconds, risk = timed(first_answer)
again = timed(lambda: rank_assets(risk, api.RankingRule(state="significant_damage")))[0]
memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
print(f"The first answer: {seconds:.1f} s and {memory:.0f} MB. Ranked by another state: {again:.2f} s")
