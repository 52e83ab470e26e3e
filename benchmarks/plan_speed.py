"""A plan for 10,000 assets on the atlas, from the portfolio on, and then other budgets."""

import resource

import numpy as np
from measuring import of_every_kind, timed

from stylobate.core import api

many = of_every_kind(10_000)
random = np.random.default_rng(2)
own = {
    (key, work): float(random.integers(5_000, 200_000)) for key in many.ids for work in ("plumb", "fill_base")
}
COSTS = {
    "a cost for each": api.Costs(own),
    "one cost for all": api.Costs({("", "plumb"): 40_000, ("", "fill_base"): 17_000}),
}


study = api.Study(many)
rating, _ = timed(study.rank)
planning, plan = timed(lambda: study.plan(COSTS["a cost for each"], 2e7))
print(f"{len(plan.works):,} works and {len(plan.enquiries):,} enquiries: {rating + planning:.1f} s")
print(f"Of that, the ranking: {rating:.1f} s")
for (title, costs), budget in ((each, b) for each in COSTS.items() for b in (1e5, 1.234e6, 3.3e7, 1.5e8)):
    seconds, other = timed(lambda costs=costs, budget=budget: study.plan(costs, budget))
    chosen = other.table["chosen"].sum()
    print(f"{title}, {budget:,.0f}: {seconds:.2f} s, {chosen:,} works, proven best: {not other.shortfall}")
print(f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000:.0f} MB")
