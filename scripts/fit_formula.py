"""Fit the DEM formula by maximum likelihood, over all the runs of scripts/formula_runs.py at once.

Terms of damage, of the count of columns and of the ground are bounded, so that none can lower a rate.
"""

import numpy as np
import pandas as pd
from formula_runs import all_runs
from scipy.optimize import lsq_linear
from scipy.special import log_ndtr

from stylobate.core.fragility.by_magnitude import MAGNITUDES, USUAL_VS30
from stylobate.core.fragility.dem_formula import CENTRAL_MAGNITUDE, COEFFICIENTS, MAGNITUDE_FACTORS, Sizes
from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.fragility.runs import demand_of, on_the_safe_side

TERMS = {
    "median": (
        "1 d s t c j j·j j·S beams g beams·j corner peristyle N·lone N·row N·corner N·peristyle L B B·B X"
    ),
    "median·m": "1 S D",
    "median·m²": "1",
    "ground": "1",
    "beta": "1 S j a b",
    "beta·m": "1",
    "upper": "1 j",
    "upper·m": "1",
    "bend": "1 a b",
}
WEAKENING = {"a", "b", "L", "B", "X", "N", "√N"}
START = {
    ("median", "1"): 3.3,
    ("median", "d"): 0.6,
    ("beta", "1"): -0.6,
    ("upper", "1"): -0.6,
    ("bend", "1"): -0.6,
}
PRIOR = 1.0
"""A standard deviation about START, which only settles what the runs leave open."""


class Likelihood:
    def __init__(self, assets, runs, terms):
        self.keys = [(parameter, term) for parameter, names in terms.items() for term in names.split()]
        table = Sizes.of(assets).terms({term for _, term in self.keys})
        m = runs["magnitude"].clip(MAGNITUDES[0], MAGNITUDES[-1]).to_numpy() - CENTRAL_MAGNITUDE
        self.log_pgv, self.log_vs30 = (
            np.log(runs["pgv_cms"].to_numpy()),
            np.log(runs["vs30"].to_numpy() / USUAL_VS30),
        )
        self.monument, self.m = runs["monument"].to_numpy(), m
        self.design = np.column_stack([self.column(parameter, table[term]) for parameter, term in self.keys])
        self.part = np.array([self.part_of(parameter) for parameter, _ in self.keys])

    @staticmethod
    def part_of(parameter):
        return {"median": 0, "ground": 0, "beta": 1, "upper": 2, "bend": 3}[parameter.partition("·")[0]]

    def column(self, parameter, values):
        name, _, factor = parameter.partition("·")
        own = values.to_numpy()[self.monument] * MAGNITUDE_FACTORS[factor](self.m)
        return own * self.log_vs30 if name == "ground" else own

    def z(self, values):
        """For each run, and its derivatives by the logarithms of the median, both betas and the bend."""
        logs = (self.design @ (values[:, None] * np.eye(4)[self.part])).T
        u, (beta, upper, bend) = self.log_pgv - logs[0], np.exp(logs[1:])
        below, above = np.minimum(u, 0), np.maximum(u, 0) / upper
        steep = np.exp(np.minimum(-bend * below, 30))
        bent = (1 - steep) / (bend * beta)
        slopes = np.where(u > 0, -1 / upper, -steep / beta), -bent, -above, below * steep / beta - bent
        return (bent + above).clip(-30, 30), np.column_stack(slopes)


def bounds_of(parameter, term):
    name = parameter.partition("·")[0]
    if WEAKENING & set(term.split("·")):
        return (0, np.inf) if name == "beta" else (-np.inf, 0)
    return (0, np.inf) if name == "ground" else (-np.inf, np.inf)


def scoring(z, sign):
    """Each run's pull on its z, and the information that it holds."""
    pull = sign * np.exp(-(z**2) / 2 - log_ndtr(sign * z)) / np.sqrt(2 * np.pi)
    return pull, np.exp(-(z**2) - log_ndtr(z) - log_ndtr(-z)) / (2 * np.pi)


def fitted(likelihood, reached, start=None):
    """By Fisher's scoring, each step within the bounds."""
    sign, keys = np.where(reached, 1.0, -1.0), likelihood.keys
    usual = np.array([START.get(key, 0.0) for key in keys])
    values = usual if start is None else start.reindex(keys, fill_value=0.0).to_numpy()
    low, high = np.array([bounds_of(*key) for key in keys]).T

    def merit(trial):
        return log_ndtr(sign * likelihood.z(trial)[0]).sum() - ((trial - usual) ** 2).sum() / (2 * PRIOR**2)

    for _ in range(100):
        z, slopes = likelihood.z(values)
        (pull, information), jacobian = scoring(z, sign), likelihood.design * slopes[:, likelihood.part]
        root = np.linalg.cholesky(
            jacobian.T @ (jacobian * information[:, None]) + np.eye(len(keys)) / PRIOR**2
        )
        target = np.linalg.solve(root, pull @ jacobian - (values - usual) / PRIOR**2)
        step = lsq_linear(root.T, target, (low - values, high - values), "bvls").x
        step, before = step / max(2 * np.abs(step).max(), 1), merit(values)
        while (gain := merit(values + step) - before) < -1e-6:
            step /= 2
        values = (values + step).clip(low, high)
        if gain < 1e-3:
            break
    return pd.Series(values, pd.MultiIndex.from_tuples(keys, names=["parameter", "term"]))


def write_fit(assets, runs):
    likelihood = Likelihood(assets, runs, TERMS)
    table = pd.DataFrame(
        {s.name: fitted(likelihood, demand_of(runs, s) >= s.threshold) for s in LIMIT_STATES.values()}
    )
    table = table.round(3) + 0.0
    table[table.any(axis=1)].to_csv(COEFFICIENTS, encoding="utf-8")


if __name__ == "__main__":
    assets, runs = all_runs()
    write_fit(assets, on_the_safe_side(runs))
    errors = runs["energy_error"].abs()
    print(
        f"{len(runs):,} runs on {len(assets):,} monuments: {runs['unstable'].sum()} unstable, "
        f"{(errors > 0.01).sum()} over 1% of energy, at most {errors.max():.1%}"
    )
