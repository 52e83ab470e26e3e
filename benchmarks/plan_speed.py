"""A plan for 10,000 assets on the atlas, from the portfolio on, and then other budgets."""

import resource

import numpy as np
from measuring import of_every_kind, timed

from stylobate.core import api
from stylobate.core.fragility.dem_formula import dem_formula
from stylobate.core.planning.action_plan import action_plan, within_budget
from stylobate.core.risk.long_term import mean_annual_frequency
from stylobate.core.workspace.atlas import atlas_hazard

many = of_every_kind(10_000)
random = np.random.default_rng(2)
own = {
    (key, work): float(random.integers(5_000, 200_000)) for key in many.ids for work in ("plumb", "fill_base")
}
COSTS = {
    "a cost for each": api.Costs(own),
    "one cost for all": api.Costs({("", "plumb"): 40_000, ("", "fill_base"): 17_000}),
}


def best_estimate():
    return mean_annual_frequency(many, dem_formula(many.assets), atlas_hazard(many))


rating, risk = timed(best_estimate)
planning, plan = timed(lambda: action_plan(risk, costs=COSTS["a cost for each"], budget=2e7))
print(f"{len(plan.works):,} works and {len(plan.enquiries):,} enquiries: {rating + planning:.1f} s")
print(f"Of that, the ranking's own rates: {rating:.1f} s")
for (title, costs), budget in ((each, b) for each in COSTS.items() for b in (1e5, 1.234e6, 3.3e7, 1.5e8)):
    seconds, other = timed(lambda costs=costs, budget=budget: within_budget(plan.actions, costs, budget))
    chosen = other.table["chosen"].sum()
    print(f"{title}, {budget:,.0f}: {seconds:.2f} s, {chosen:,} works, proven best: {not other.shortfall}")
print(f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000:.0f} MB")
