"""From a table of runs to fragilities, and to surfaces over magnitude and distance."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stylobate.core.errors import InputError, some_of
from stylobate.core.fragility.against_counts import rate_over_counted
from stylobate.core.fragility.curves import Curve, Tabulated
from stylobate.core.fragility.fits import (
    NoEstimate,
    Observations,
    fit_cloud,
    fit_counted,
    fit_likelihood,
    fit_stripes,
)
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import LIMIT_STATES, ROCKING_STATES, LimitState
from stylobate.core.language.notes import Note, caution
from stylobate.core.language.phrases import joined, phrase, plural, term
from stylobate.core.quantities import COLUMNS, TAILS, Array, Measure

METHODS = {
    "mle": term("follows 'fitted by'", "maximum likelihood"),
    "stripes": term("follows 'fitted by'", "counting each stripe"),
    "stripes-lognormal": term("follows 'fitted by'", "a lognormal in each stripe"),
    "cloud": term("follows 'fitted by'", "regression on the cloud"),
}
_UNCHECKED = ("fitted by stripes", "fitted by cloud regression")
"""How the basis of a stored fit ends if the release that made it did not hold it to its runs."""
_FEW_RECORDS = 20
_ALREADY_LIKELY = 0.01


def stable(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs that have a result."""
    kept = runs[~runs["unstable"].astype(bool)]
    if kept.empty:
        raise NoEstimate("every run went numerically unstable. Use a shorter step.")
    return kept


def on_the_safe_side(runs: pd.DataFrame) -> pd.DataFrame:
    """With any unstable run as a collapse, which it may well have been."""
    stable(runs)
    return runs.assign(collapsed=runs["collapsed"].astype("boolean").fillna(True) | runs["unstable"])


def states_of(runs: pd.DataFrame) -> list[LimitState]:
    return [LIMIT_STATES[name] for name in (LIMIT_STATES if "u_d" in runs else ROCKING_STATES)]


def demand_of(runs: pd.DataFrame, state: LimitState) -> Array:
    """The state's demand in each stable run: infinite after a collapse."""
    column = "u_d" if state.demand == "u_d" else "theta_over_alpha" if "theta_over_alpha" in runs else "u_top"
    return np.where(runs["collapsed"].to_numpy(bool), np.inf, runs[column].to_numpy(float))


def _observations(runs: pd.DataFrame, state: LimitState, measure: Measure, incremental: bool) -> Observations:
    demand = demand_of(runs, state)
    if incremental:  # A record's capacity is its first exceedance, though it may stand again higher up.
        traces = [runs[key].to_numpy() for key in ("record", "trace")]
        demand = pd.Series(demand).groupby(traces).cummax().to_numpy()
    return Observations(runs[COLUMNS[measure]].to_numpy(float), demand, runs["record"].to_numpy())


def _curve(observations: Observations, threshold: float, method: str, striped: bool) -> Curve:
    if method == "mle":
        return fit_likelihood(observations, threshold)
    if method == "cloud":
        return fit_cloud(observations, threshold)
    return (fit_counted if method == "stripes" else fit_stripes)(observations, threshold, striped)


def _far_from_counts(ratios: dict[str, float]) -> Note:
    listed = joined(
        (
            phrase("{ratio:.2g} times ({state})", ratio=ratio, state=LIMIT_STATES[state].title)
            for state, ratio in ratios.items()
        ),
        ", ",
    )
    return caution(
        "far_from_counts",
        "This fit gives rates far from those of counting its own runs: about {listed}, under a typical "
        "hazard. Prefer another method, such as stripes, which counts them.",
        listed=listed,
    )


def _shaping_magnitudes(runs: pd.DataFrame, curves: dict[str, Curve]) -> dict[str, float]:
    """Of a site's runs, the mean magnitude of those on the rise of each curve, which set where it lies."""
    chances = {state: curve.probability(runs["pgv_cms"].to_numpy(float)) for state, curve in curves.items()}
    return {
        state: float(np.average(runs["magnitude"], weights=chance * (1 - chance) + 1e-12))
        for state, chance in chances.items()
    }


def with_cautions(stored: Fragility) -> Fragility:
    """A stored fit, with a warning if its method can invent exceedances and was never checked for that."""
    if not stored.basis.endswith(_UNCHECKED):
        return stored
    note = caution(
        "fit_unchecked",
        "Its adopted fit was not checked against its runs, and that method can give several times their "
        "rate. Adopt the campaign again.",
    )
    return replace(stored, notes=(*stored.notes, note))


def fit_runs(
    runs: pd.DataFrame, about: Fragility, method: str = "mle", incremental: bool = False
) -> Fragility:
    """Curves for the model, measure and component that ``about`` states.

    States without one are in ``missing``.
    """
    if method not in METHODS:
        raise InputError(f"unknown method '{method}'. Choose from {', '.join(METHODS)}.")
    kept = on_the_safe_side(runs)
    intensity = kept[COLUMNS[about.measure]]
    striped = "level" in kept and np.allclose(kept["level"], intensity, rtol=1e-6)
    curves, missing, ratios = {}, {}, {}
    for state in states_of(kept):
        observations = _observations(kept, state, about.measure, incremental)
        try:
            curves[state.name] = _curve(observations, state.threshold, method, striped)
        except NoEstimate as reason:
            missing[state.name] = f"No estimate: {reason}."
            continue
        counted = fit_counted(observations, state.threshold, striped)
        if (ratio := rate_over_counted(curves[state.name], counted)) is not None:
            ratios[state.name] = ratio
    notes = list(about.notes)
    if unstable := runs["unstable"].sum():
        notes.append(
            caution(
                "unstable_runs",
                "{unstable} of {number:,} runs went numerically unstable. They count as collapses, which "
                "errs on the safe side.",
                unstable=unstable,
                number=len(runs),
            )
        )
    if (records := kept["record"].nunique()) < _FEW_RECORDS:
        notes.append(
            caution(
                "few_records",
                plural(
                    "Fitted to {count} record only: too few to know their scatter.",
                    "Fitted to {count} records only: too few to know their scatter.",
                    records,
                ),
            )
        )
    if unsure := [LIMIT_STATES[state].title for state, curve in curves.items() if curve.replicates is None]:
        notes.append(
            caution(
                "no_interval",
                "The runs are too few to give an interval for these states: {names}.",
                names=some_of(unsure),
            )
        )
    if any(
        isinstance(curve, Tabulated) and curve.probabilities[0] > _ALREADY_LIKELY for curve in curves.values()
    ):
        notes.append(
            caution(
                "weakest_runs",
                "The weakest runs already reach a limit state, and these curves take weaker shaking as "
                "harmless: rates from them are too low. Add weaker runs, or fit by likelihood.",
            )
        )
    if ratios:
        notes.append(_far_from_counts(ratios))
    return replace(
        about,
        curves=curves,
        missing=missing,
        basis=phrase("{basis}, fitted by {method}", basis=about.basis, method=METHODS[method]),
        notes=tuple(notes),
        fitted_range=(float(intensity.min()), float(intensity.max())),
        magnitudes=_shaping_magnitudes(kept, curves) if "rate" in kept and about.measure == "PGV" else {},
    )


def summary_of(runs: pd.DataFrame) -> pd.DataFrame:
    """Counts and median demands: a row per magnitude and distance, per stripe, or for a whole cloud."""
    striped = "level" in runs and runs["level"].duplicated().any()
    keys = (
        ["magnitude", "distance_km"]
        if "magnitude" in runs and "rate" not in runs
        else ["level"]
        if striped
        else np.zeros(len(runs))
    )
    medians = {f"median_{name}": (name, "median") for name in ("pga_g", "u_top", "u_d") if name in runs}
    counts = {name: (name, "sum") for name in ("uplifted", "collapsed", "unstable")}
    return (
        runs.groupby(keys)
        .agg(runs=("run", "size"), **counts, **medians)
        .reset_index(drop=not isinstance(keys, list))
    )


def fragility_surfaces(runs: pd.DataFrame) -> pd.DataFrame:
    """A row per magnitude, distance and limit state (Psycharis et al. 2013, Eq. 1-4).

    ``probability`` takes the runs that stand as lognormal; ``counted`` is the plain share. The means leave
    collapses out.
    """
    if "magnitude" not in runs or "rate" in runs:
        raise InputError(
            "surfaces need a campaign over magnitudes and distances: the plan scenarios or psycharis2013."
        )
    kept = on_the_safe_side(runs)
    pairs = kept.groupby(["magnitude", "distance_km"])
    standing = kept[~kept["collapsed"].astype(bool)].groupby(["magnitude", "distance_km"])
    means = standing[[name for name in ("u_top", "u_d") if name in kept]].mean().add_prefix("mean_")
    shared = pd.DataFrame(
        {"runs": pairs.size(), "collapse_share": pairs["collapsed"].mean().astype(float)}
    ).join(means)
    group, tables = pairs.ngroup().to_numpy(), []
    for state in states_of(kept):
        observations = Observations(
            kept["pga_g"].to_numpy(), demand_of(kept, state), kept["record"].to_numpy()
        )
        modelled = observations.moments(state.threshold, group)
        low, high = np.nanquantile(modelled, TAILS, axis=0)
        counted = observations.moments(state.threshold, group, lognormal=False)[0]
        tables.append(
            shared.assign(
                limit_state=state.name,
                probability=modelled[0],
                probability_low=low,
                probability_high=high,
                counted=counted,
            )
        )
    return pd.concat(tables).reset_index()
