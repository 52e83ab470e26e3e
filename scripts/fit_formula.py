"""Fit the DEM formula to all the runs of scripts/formula_runs.py at once: the likeliest under a prior.

The prior holds each of its many small terms near 0 unless the runs call for it; its widths were chosen by
cross-validation on those runs. Terms of damage and of the count of columns are bounded, so that none of them
can lower a rate.
"""

import itertools
import re

import numpy as np
import pandas as pd
from formula_runs import all_runs
from scipy.optimize import minimize
from scipy.special import log_ndtr

from stylobate.core.fragility.by_magnitude import MAGNITUDES
from stylobate.core.fragility.dem_formula import CENTRAL_MAGNITUDE, COEFFICIENTS, MAGNITUDE_FACTORS, Sizes
from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.fragility.runs import demand_of, on_the_safe_side
from stylobate.core.hazard.magnitudes import remoteness

DRUMS = "n1 n2 n3 n4 n6 n10 n20"
SLOPES = "e1 e2 e3 e4 e5 e6"
KINDS = "1 lone row frame j+ j- n1 n2 S+ S- D+ D- t+ t- c+ c-"
PRIOR = (
    # Parameters, the standard deviation of each coefficient, and the sets whose products are its terms.
    ("median", 2, ["1 d s t c j n k beams corner peristyle g N·lone N·row N·frame X L B B·B"]),
    ("median", 0.05, [DRUMS, "1 D S k beams frame"]),
    ("median", 0.15, [DRUMS, "t c"]),
    ("median", 0.075, ["D S n", "D S n k"]),
    ("median", 0.075, ["beams frame peristyle", "D S n g h k"]),
    ("median", 0.075, ["g h", "D S n g h"]),
    ("median", 0.3, ["t c", "D S n beams frame g k"]),
    ("median", 1, ["t c", "t c"]),
    ("median", 0.05, ["N √N", "lone row corner peristyle", "1 j+ j- S+ S- t+ t-"]),
    ("median", 0.08, ["a1 a2 a3 a4 a5 a6 b1 b2 b3 b4 b5 b6", KINDS]),
    ("median", 0.08, [SLOPES, KINDS]),
    ("median", 0.15, [SLOPES, "lone", "n1 j- j-·S- j-·D+ j-·D-"]),
    ("median", 0.4, ["X L·L B·B X·B", KINDS]),
    ("median·m+ median·m-", 0.3, ["a b e", "1 j+ j-"]),
    ("median·m+ median·m-", 0.3, ["X"]),
    ("median·m", 0.4, ["1 D S t c j n k row frame g"]),
    ("median·m", 0.2, ["n1 n2 n3 D·D D·S S·S D·j S·j beams·S beams·D h"]),
    ("median·m²", 0.1, ["1 D S j"]),
    ("distance", 0.2, ["1 D S j t c n n1 beams frame"]),
    ("distance·m", 0.1, ["1 D S"]),
    ("beta upper bend", 1, ["1 j t c"]),
    ("beta upper bend", 0.2, ["D S n n1 n2 k"]),
    ("beta·m upper·m bend·m", 0.2, ["1 D S j"]),
    ("beta·m² upper·m²", 0.1, ["1"]),
    ("beta bend", 0.7, ["a b e", "j+ j- n1"]),
)
CENTRES = {
    ("median", "1"): 3.3,
    ("median", "d"): 0.6,
    ("beta", "1"): -0.6,
    ("upper", "1"): -0.6,
    ("bend", "1"): -0.6,
}
WEAKENING = re.compile(r"[abe]\d?|[LBXN]|√N")
PARTS = {"median": 0, "distance": 0, "beta": 1, "upper": 2, "bend": 3}


def widths_of(prior):
    """By parameter and term. The first row that names one gives its width."""
    found = {}
    for parameters, width, sets in prior:
        for parameter, *factors in itertools.product(parameters.split(), *map(str.split, sets)):
            variables = sorted(name for each in factors for name in each.split("·") if name != "1")
            found.setdefault((parameter, "·".join(variables) or "1"), width)
    return pd.Series(found).rename_axis(["parameter", "term"])


def bounds_of(parameter, term):
    if not any(map(WEAKENING.fullmatch, term.split("·"))):
        return -np.inf, np.inf
    return (0, np.inf) if parameter == "beta" else (-np.inf, 0)


class Posterior:
    """A parameter's design is each monument's terms times each run's factor, which keeps the sums short."""

    def __init__(self, assets, runs, widths):
        self.widths, keys = widths.to_numpy(), widths.index
        self.centres = np.array([CENTRES.get(key, 0.0) for key in keys])
        self.bounds = np.array([bounds_of(*key) for key in keys])
        self.log_pgv, self.monument = np.log(runs["pgv_cms"].to_numpy()), runs["monument"].to_numpy()
        m = runs["magnitude"].clip(MAGNITUDES[0], MAGNITUDES[-1]).to_numpy() - CENTRAL_MAGNITUDE
        farther = remoteness(runs["magnitude"].to_numpy(), runs["distance_km"].to_numpy())
        sizes, self.blocks = Sizes.of(assets), []
        for parameter in keys.unique("parameter"):
            own = np.flatnonzero(keys.get_level_values("parameter") == parameter)
            name, _, factor = parameter.partition("·")
            by_run = MAGNITUDE_FACTORS[factor](m) * (farther if name == "distance" else 1)
            self.blocks.append(
                (own, sizes.terms(keys[own].get_level_values("term")).to_numpy(), by_run, PARTS[name])
            )

    def z(self, values):
        """For each run, and its derivatives by the logarithms of the median, both betas and the bend."""
        logs = np.zeros((4, len(self.monument)))
        for own, terms, by_run, part in self.blocks:
            logs[part] += (terms @ values[own])[self.monument] * by_run
        u, (beta, upper, bend) = self.log_pgv - logs[0], np.exp(logs[1:])
        below, above = np.minimum(u, 0), np.maximum(u, 0) / upper
        steep = np.exp(np.minimum(-bend * below, 30))
        bent = (1 - steep) / (bend * beta)
        slopes = np.where(u > 0, -1 / upper, -steep / beta), -bent, -above, below * steep / beta - bent
        return (bent + above).clip(-30, 30), slopes

    def merit(self, values, sign):
        return (
            log_ndtr(sign * self.z(values)[0]).sum()
            - (((values - self.centres) / self.widths) ** 2).sum() / 2
        )

    def gradient_and_information(self, values, sign):
        z, slopes = self.z(values)
        pull = sign * np.exp(-(z**2) / 2 - log_ndtr(sign * z)) / np.sqrt(2 * np.pi)
        weight = np.exp(-(z**2) - log_ndtr(z) - log_ndtr(-z)) / (2 * np.pi)
        gradient, information = (self.centres - values) / self.widths**2, np.diag(self.widths**-2.0)
        blocks = [(own, terms, by_run * slopes[part]) for own, terms, by_run, part in self.blocks]
        for rows, left, first in blocks:
            gradient[rows] += np.bincount(self.monument, pull * first) @ left
            for columns, right, second in blocks:
                summed = np.bincount(self.monument, weight * first * second)
                information[np.ix_(rows, columns)] += left.T @ (right * summed[:, None])
        return gradient, information


def bounded_step(gradient, information, bounds):
    scale = np.sqrt(np.diag(information))
    slope, curvature = gradient / scale, information / np.outer(scale, scale)

    def loss(step):
        bent = curvature @ step
        return step @ bent / 2 - slope @ step, bent - slope

    options = {"maxiter": 3000, "ftol": 1e-11}
    found = minimize(
        loss, 0 * slope, jac=True, method="L-BFGS-B", bounds=bounds * scale[:, None], options=options
    )
    return found.x / scale


def fitted(posterior, reached):
    """By Fisher's scoring, each step within the bounds."""
    sign, values = np.where(reached, 1.0, -1.0), posterior.centres
    for _ in range(100):
        step = bounded_step(
            *posterior.gradient_and_information(values, sign), posterior.bounds - values[:, None]
        )
        step, before = step / max(2 * np.abs(step).max(), 1), posterior.merit(values, sign)
        while (gain := posterior.merit(values + step, sign) - before) < -1e-6:
            step /= 2
        values = (values + step).clip(*posterior.bounds.T)
        if gain < 0.02:
            break
    return values


def write_fit(assets, runs):
    widths = widths_of(PRIOR)
    posterior = Posterior(assets, runs, widths)
    columns = {s.name: fitted(posterior, demand_of(runs, s) >= s.threshold) for s in LIMIT_STATES.values()}
    table = pd.DataFrame(columns, widths.index).round(3) + 0.0
    table[table.any(axis=1)].to_csv(COEFFICIENTS, encoding="utf-8", lineterminator="\n")


if __name__ == "__main__":
    assets, runs = all_runs()
    write_fit(assets, on_the_safe_side(runs))
    errors = runs["energy_error"].abs()
    print(
        f"{len(runs):,} runs on {len(assets):,} monuments: {runs['unstable'].sum()} unstable, "
        f"{(errors > 0.01).sum()} over 1% of energy, at most {errors.max():.1%}"
    )
