"""Numbers in plain words, the same on the pages, in the report and at the command line."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from stylobate.core.campaigns.plan import MODEL_TITLES
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.hazard.computed import ComputedCurves
from stylobate.core.hazard.event_set import Hazard
from stylobate.core.quantities import CONFIDENCE, UNITS, Measure
from stylobate.core.risk.long_term import LongTermRisk
from stylobate.core.structures.assembly import Assembly
from stylobate.core.structures.asset import Asset

NOT_COVERED = "not covered"
RANGES = (
    f"Ranges are {CONFIDENCE:.0%} intervals for the sampling of earthquakes and of runs. Error in the models "
    "themselves is not in them, and can be larger."
)

TREE_RANGES = (
    f"Ranges hold {CONFIDENCE:.0%} of the hazard model's logic tree, and any sampling of runs. Error in the "
    "structural model is not in them."
)
SCENARIO_RANGES = (
    "Each chance is averaged over the uncertain shaking. Its range is the chance at the two ends of the "
    "shaking's "
    f"{CONFIDENCE:.0%} interval. Error in the fragility model is not in it."
)
DEMONSTRATION = (
    "Demonstration hazard: it shows how the tool works, and must not be used to decide on real monuments. "
    "For a real estimate, choose the hazard eshm20 (in a command, --curves eshm20)."
)
_LONGEST = 1e6


def title_of(state: str) -> str:
    return LIMIT_STATES[state].title if state in LIMIT_STATES else state


def rounded(value: float) -> str:
    """To two significant digits, which is all that these numbers can bear."""
    return f"{float(f'{value:.2g}'):,.0f}" if value >= 9.95 else f"{value:.2g}"


def years(period: float) -> str:
    return "over a million" if period > _LONGEST else rounded(period)


def once_in(period: float) -> str:
    if pd.isna(period):
        return NOT_COVERED
    if math.isinf(period):
        return "too rare for this hazard to tell"
    return (
        "rarer than once in a million years"
        if period > _LONGEST
        else f"about once in {rounded(period)} years"
    )


def _outwards(period: float, whole: Callable[[float], int]) -> str:
    """The end of a range, rounded so that the range never looks narrower than it is."""
    unit = 10.0 ** (math.floor(math.log10(min(period, _LONGEST))) - 1)
    return years(period if period > _LONGEST else whole(period / unit) * unit)


def period_range(row: Any) -> str:
    """For a row of long-term results."""
    if pd.isna(row.return_period):
        return ""
    if pd.isna(row.return_period_low):
        return "no range: hazard curves state no sampling error"
    if row.return_period_low > _LONGEST:
        return ""
    return (
        f"{_outwards(row.return_period_low, math.floor)} to {_outwards(row.return_period_high, math.ceil)} "
        "years"
    )


def percent(chance: float) -> str:
    """Never 0% or 100%: neither can be known."""
    if pd.isna(chance):
        return NOT_COVERED
    return (
        "under 0.1%"
        if chance < 0.001
        else "over 99%"
        if chance > 0.99
        else f"{100 * chance:.{0 if chance >= 0.0995 else 1}f}%"
    )


def percent_range(low: float, high: float) -> str:
    return "" if pd.isna(low) or percent(low) == percent(high) else f"{percent(low)} to {percent(high)}"


def shaking(intensity: float, measure: Measure) -> str:
    return NOT_COVERED if pd.isna(intensity) else f"{measure} {rounded(intensity)} {UNITS[measure]}"


def rank_span(row: Any) -> str:
    """For a row of a ranking; empty where the rank is firm."""
    firm = pd.isna(row.rank_best) or row.rank_best == row.rank_worst
    return "" if firm else f"could rank {row.rank_best:,} to {row.rank_worst:,}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{('s' if number != 1 else '')}"


def duration(seconds: float) -> str:
    if seconds < 90:
        return "a few seconds" if seconds < 8 else f"about {round(seconds, -1):.0f} seconds"
    return f"about {seconds / 60:.0f} minutes" if seconds < 7200 else f"about {seconds / 3600:.0f} hours"


def models_used(fragilities: Sequence[Fragility]) -> str:
    models = Counter(MODEL_TITLES[fragility.model].lower() for fragility in fragilities)
    return ", ".join(
        model if len(models) == 1 else f"{model} for {count:,}" for model, count in models.items()
    )


def basis(fragilities: Sequence[Fragility], hazard: str, dispersion: float = 0.0) -> str:
    added = f", with a dispersion of {dispersion:g} added" if dispersion else ""
    return f"Fragility: {models_used(fragilities)}{added}. Hazard: {hazard}."


def ranges(hazard: Hazard) -> str:
    return TREE_RANGES if isinstance(hazard, ComputedCurves) else RANGES


def provenance(risk: LongTermRisk, dispersion: float = 0.0) -> list[str]:
    """What a long-term result rests on, what its ranges mean, and any credit that is due."""
    lines = [basis(risk.fragilities, risk.hazard.title, dispersion), ranges(risk.hazard), risk.hazard.credit]
    return [line for line in lines if line]


def warnings(risk: LongTermRisk) -> list[str]:
    return [*([DEMONSTRATION] if risk.hazard.demonstration else []), *risk.notes]


def adopted(fragility: Fragility) -> str:
    return (
        f"Adopted, against {fragility.measure}. The map, the ranking, scenarios and commands now use this "
        "fragility."
    )


def dimensions(asset: Asset) -> str:
    if asset.blocks:
        return (
            f"A monument of {counted(len(asset.blocks.stones), 'block')}, whose most slender part is "
            f"{asset.height_m:.3g} m tall and {asset.base_diameter_m:.3g} m wide."
        )
    kind = f"A colonnade of {asset.columns} columns, each" if asset.is_colonnade else "A column"
    about = "about " if asset.approximate else ""
    drums = (
        "" if asset.drums is None else ", in one piece" if asset.drums == 1 else f", in {asset.drums} drums"
    )
    return (
        f"{kind} {about}{asset.height_m:g} m tall and {about}{asset.base_diameter_m:g} m wide at the "
        f"base{drums}."
    )


def blocks_and_joints(assembly: Assembly) -> str:
    height, width = assembly.slenderest
    tonnes, gaps = (
        sum(block.mass for block in assembly.blocks) / 1000,
        len(assembly.joints) - len(assembly.beds),
    )
    return (
        f"{counted(len(assembly.blocks), 'block')} of {tonnes:,.1f} t in all, {assembly.height:.2f} m tall, "
        f"on {counted(len(assembly.beds), 'bed joint')}, with {counted(gaps, 'other joint')} that can close. "
        f"Its most slender part is {height:.2f} m by {width:.2f} m."
    )
