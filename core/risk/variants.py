"""The change in risk from one variant of a column to another."""

from dataclasses import dataclass

import numpy as np

from stylobate.core.fragility.fits import REPLICATES
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.hazard.occurrence import levels
from stylobate.core.quantities import TAILS
from stylobate.core.risk.long_term import LongTermRisk


@dataclass(frozen=True)
class RiskChange:
    """A variant's rate over the reference's, with its interval; NaN where there is none."""

    ratio: float
    low: float
    high: float

    @property
    def firm(self) -> bool:
        return self.low > 1 or self.high < 1


def risk_change(reference: LongTermRisk, variant: Fragility, state: str, same_records: bool) -> RiskChange:
    """``reference`` is the risk of one asset. Both share its hazard, whose sampling error so drops out.

    With ``same_records`` the two bootstraps drew the same records, and are compared draw by draw.
    """
    base = reference.fragilities[0].described
    if state not in base.curves or state not in variant.curves or not reference.match.covered[0]:
        return RiskChange(np.nan, np.nan, np.nan)
    rates, samples = [], []
    for fragility in (base, variant):
        grid = levels(fragility.measure)
        occurrence = reference.hazard.occurrence(fragility.measure, reference.match.index[:1]).rates[0]
        rates.append(fragility.exceedance(grid)[state] @ occurrence)
        samples.append(
            fragility.resampled_exceedance(grid).get(state, np.full((1, len(grid)), np.nan)) @ occurrence
        )
    paired = same_records and len(samples[0]) == len(samples[1]) == REPLICATES
    with np.errstate(divide="ignore", invalid="ignore"):
        low, high = np.quantile(
            samples[1] / samples[0] if paired else np.divide.outer(samples[1], samples[0]), TAILS
        )
        return RiskChange(float(rates[1] / rates[0]), float(low), float(high))
