"""The best estimate with its ranges for 10,000 assets on the atlas: the first answer, and another ranking."""

from measuring import scattered, timed

from stylobate.core import api

many = scattered(10_000, (27.5, 37.3, 42, 40))


def first_answer():
    risk = api.mean_annual_frequency(many, api.dem_formula(many.assets), api.atlas_hazard(many))
    api.rank_assets(risk)
    return risk


seconds, risk = timed(first_answer)
again = timed(lambda: api.rank_assets(risk, api.RankingRule(state="significant_damage")))[0]
print(f"The first answer: {seconds:.1f} s. Ranked by another state: {again:.2f} s")
