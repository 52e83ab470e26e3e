"""Fit the DEM formula by maximum likelihood, over all the runs of scripts/formula_runs.py at once."""

import numpy as np
import pandas as pd
from formula_runs import all_runs, geometries
from scipy.optimize import minimize
from scipy.special import log_ndtr

from stylobate.core.fragility.dem_formula import COEFFICIENTS, Sizes
from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.fragility.runs import demand_of, on_the_safe_side

GEOMETRIES, RUNS, SEED = 160, 256, 1
BETA_TERMS = ["1", "s", "j"]


def fitted(x, reached, terms):
    """P = Φ((x − terms a) / exp(some terms b)). Returns a and b."""
    all_terms, some, sign = terms.to_numpy(), terms[BETA_TERMS].to_numpy(), np.where(reached, 1.0, -1.0)

    def misfit(values):
        beta = np.exp(some @ values[all_terms.shape[1] :])
        z = sign * (x - all_terms @ values[: all_terms.shape[1]]) / beta
        logs = log_ndtr(z)
        pull = np.exp(-(z**2) / 2 - logs) / np.sqrt(2 * np.pi)
        return -logs.mean(), np.r_[(pull * sign / beta) @ all_terms, (pull * z) @ some] / len(x)

    start = np.zeros(all_terms.shape[1] + len(BETA_TERMS))
    start[0], start[all_terms.shape[1]] = 3, -0.8
    found = minimize(misfit, start, jac=True, method="BFGS", options={"gtol": 1e-7})
    return pd.Series(found.x, [*(("median", t) for t in terms), *(("beta", t) for t in BETA_TERMS)])


if __name__ == "__main__":
    assets = geometries(GEOMETRIES, SEED)
    runs = on_the_safe_side(pd.concat(all_runs(assets, RUNS, SEED), ignore_index=True))
    terms = Sizes.of(assets).terms().iloc[np.repeat(np.arange(GEOMETRIES), RUNS)]
    x = np.log(runs["pgv_cms"].to_numpy())
    table = pd.DataFrame(
        {s.name: fitted(x, demand_of(runs, s) >= s.threshold, terms) for s in LIMIT_STATES.values()}
    )
    table.index = pd.MultiIndex.from_tuples(table.index, names=["parameter", "term"])
    table.round(3).to_csv(COEFFICIENTS, encoding="utf-8")
    errors = runs["energy_error"].abs()
    print(table.round(3).to_string())
    print(
        f"{len(runs):,} runs: {runs['unstable'].sum()} unstable, {(errors > 0.01).sum()} over 1% of energy, "
        f"at most {errors.max():.1%}"
    )
