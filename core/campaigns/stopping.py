"""When a site's campaign has enough runs for the error that was asked of it."""

import math

import pandas as pd

from stylobate.core import limits
from stylobate.core.campaigns.site import counted_rates
from stylobate.core.fragility.limit_states import ROCKING_STATES
from stylobate.core.language.phrases import joined, phrase

FIRST_RUNS = 512
"""No campaign stops sooner: the error of fewer runs is itself too uncertain."""

_LEAST_REACHING = 20
_USUAL_VARIANCE = 20
"""Of one run, over the squared rate. So many times one over the squared error is the usual count of runs."""

_SPARE, _AIM_SHORT, _MOST_GROWTH = 4, 0.9, 3


def usual_runs(error: float) -> int:
    return max(round(_USUAL_VARIANCE / error**2), FIRST_RUNS)


def most_runs(error: float) -> int:
    """How many are planned unless the user says."""
    return min(_SPARE * usual_runs(error), limits.RUNS)


def _ranking_rates(runs: pd.DataFrame) -> pd.DataFrame:
    return counted_rates(runs).set_index("limit_state").loc[list(ROCKING_STATES)]


def reached_error(runs: pd.DataFrame) -> float:
    """The largest standard error, over its rate, of the states that rank. Infinite if one was not reached."""
    if runs["unstable"].all():
        return math.inf
    rates = _ranking_rates(runs)
    if (rates["runs_reaching"] == 0).any() or len(runs) < 2:
        return math.inf
    return float((rates["maf_std_error"] / rates["maf"]).max())


def runs_wanted(runs: pd.DataFrame, error: float) -> int:
    """How many there should be when the error is next looked at: no more than now, if these are enough."""
    if runs["unstable"].all():
        return len(runs)
    reaching = _ranking_rates(runs)["runs_reaching"].min()
    growth = max((reached_error(runs) / error) ** 2, _LEAST_REACHING / max(reaching, 1))
    if growth <= 1:
        return len(runs)
    return max(math.ceil(len(runs) * min(_AIM_SHORT * growth, _MOST_GROWTH)), len(runs) + 1)


def error_statement(runs: pd.DataFrame, asked: float | None) -> str:
    """What a site's campaign reached, beside what it was asked for."""
    reached = reached_error(runs)
    found = phrase(
        "After {runs:,} runs, the rates of slight damage, significant damage and near collapse have "
        "standard errors of up to {error:.1%}.",
        runs=len(runs),
        error=reached,
    )
    if math.isinf(reached):
        found = phrase(
            "After {runs:,} runs, the rates of slight damage, significant damage and near collapse cannot "
            "all be counted.",
            runs=len(runs),
        )
    if asked is None:
        return found
    if falls_short(runs, asked):
        short = phrase(
            "That falls short of the {asked:g}% asked for: start another, with more runs allowed.",
            asked=100 * asked,
        )
        return joined([found, short])
    return f"{found} It was asked for {100 * asked:g}%."


def falls_short(runs: pd.DataFrame, asked: float | None) -> bool:
    return asked is not None and (reached_error(runs) > asked or runs_wanted(runs, asked) > len(runs))
