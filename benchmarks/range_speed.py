"""The best estimate with its ranges for 10,000 assets on the atlas: the first answer, and another ranking."""

import resource

from measuring import of_every_kind, timed

from stylobate.core import api

many = of_every_kind(10_000)


study = api.Study(many)
seconds, _ = timed(study.rank)
again = timed(study.assuming(ranking=api.RankingRule(state="significant_damage")).rank)[0]
memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
print(f"The first answer: {seconds:.1f} s and {memory:.0f} MB. Ranked by another state: {again:.2f} s")
