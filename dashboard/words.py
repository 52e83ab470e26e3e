"""Numbers in plain words, the same on the pages, in the report and at the command line."""

import datetime
import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from stylobate.core.campaigns.plan import MODEL_TITLES
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.hazard.computed import ComputedCurves
from stylobate.core.hazard.event_set import Hazard
from stylobate.core.quantities import CONFIDENCE, UNITS, Measure
from stylobate.core.risk.long_term import LongTermRisk
from stylobate.core.structures.assembly import Assembly
from stylobate.core.structures.asset import Asset, Portfolio

NOT_COVERED = "not covered"
_LEFT_OUT = "Left out: the choice of hazard model, cracks, clamps and walls."
_OF_THE_MONUMENT = (
    "the structural model and its fit, the effect of magnitude, the sizes, and any unrecorded lean or loss"
)
_GIVEN_GROUND = "The ground is as this hazard takes it."
RANGES = (
    f"Ranges hold {CONFIDENCE:.0%} of the doubt about any sampling of earthquakes, {_OF_THE_MONUMENT}. This "
    f"hazard states no other doubt of its own, so they are too narrow. {_GIVEN_GROUND} {_LEFT_OUT}"
)
TREE_RANGES = (
    f"Ranges hold {CONFIDENCE:.0%} of the doubt about the hazard (its logic tree), {_OF_THE_MONUMENT}. "
    f"{_GIVEN_GROUND} {_LEFT_OUT}"
)
ATLAS_RANGES = (
    f"Ranges hold {CONFIDENCE:.0%} of the doubt about the hazard (its logic tree), the ground, "
    f"{_OF_THE_MONUMENT}. Unknown ground is averaged over. {_LEFT_OUT}"
)
BETTER = "A better estimate exists: add {}."
NEXT_STEPS = {
    "ground": "The largest doubt that work can lessen is its ground: find out what it stands on.",
    "condition": "The largest doubt that work can lessen is its condition: look at its lean and its base.",
    "sizes": "The largest doubt that work can lessen is its size and its drums: have it surveyed.",
    "model": (
        "The largest doubt that work can lessen is the model's error: have an engineer run a DEM campaign."
    ),
    "hazard": (
        "The largest doubt that work can lessen is how often the ground shakes there: have a "
        "seismologist study the site."
    ),
}
DOUBT_TITLES = {
    "hazard": "The hazard's logic tree",
    "sampling": "The sampling of earthquakes",
    "model": "The structural model",
    "fit": "The formula's or fit's error",
    "sizes": "Unknown or approximate sizes",
    "ground": "Its ground",
    "condition": "Its unrecorded lean, lost stone or lone columns",
    "magnitude": "The effect of magnitude",
}
REDUCIBLE = {
    "ground": (DOUBT_TITLES["ground"], "Finding out its ground, or measuring its Vs30"),
    "condition": (DOUBT_TITLES["condition"], "A look, with a plumb line and a tape"),
    "sizes": (DOUBT_TITLES["sizes"], "A survey"),
    "model": (DOUBT_TITLES["fit"], "A DEM campaign for its site"),
    "hazard": ("The hazard at this site", "A seismologist's study"),
}
"""For each doubt that can be lessened: what it is, and what lessens it."""
SCENARIO_RANGES = (
    f"Each chance is averaged over the uncertain shaking. Its range holds {CONFIDENCE:.0%} of the doubt "
    f"about the shaking, {_OF_THE_MONUMENT}."
)
DEMONSTRATION = (
    "Demonstration hazard: it shows how the tool works, and must not be used to decide on real monuments."
)
_LONGEST = 1e6
_ROUND_NUMBERS = np.outer(10.0 ** np.arange(-3, 8), [1, 1.5, 2, 3, 4, 5, 6, 7, 8, 9]).ravel()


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


def _round(period: float, side: int = 0) -> float:
    """The nearest round number, or the next below (-1) or above (1). Our ranges bear no more."""
    if not _ROUND_NUMBERS[0] < period <= _LONGEST:
        return period
    above = int(np.searchsorted(_ROUND_NUMBERS, period))
    low, high = _ROUND_NUMBERS[above - 1 : above + 1].tolist()
    return high if side > 0 or (side == 0 and period * period > low * high) else low


def best_period(row: Any) -> str:
    """For a row of long-term results, rounded to match its range."""
    return once_in(_round(row.return_period))


def period_range(row: Any) -> str:
    """For a row of long-term results. Its ends are rounded outwards."""
    if not row.maf_p95 > 1 / _LONGEST:
        return ""
    longest = 1 / row.maf_p05 if row.maf_p05 > 0 else math.inf
    return f"{years(_round(1 / row.maf_p95, -1))} to {years(_round(longest, 1))} years"


def estimate(row: Any) -> str:
    return best_period(row) + (f" (range {period_range(row)})" if period_range(row) else "")


def rough_percent(chance: float) -> str:
    """For a chance that itself rests on judgement."""
    return "under 5%" if chance < 0.05 else "over 95%" if chance > 0.95 else f"{5 * round(20 * chance)}%"


def chance_within(chance: float) -> str:
    """A long-term chance, to one digit while it is small."""
    return f"{100 * chance:.1g}%" if 0.001 <= chance < 0.095 else percent(chance)


def history(asset: Asset, chance: float) -> str:
    if asset.standing_since is None or pd.isna(chance):
        return ""
    since = f"{-asset.standing_since} BC" if asset.standing_since < 0 else f"AD {asset.standing_since}"
    return f"It has stood since {since}. By this estimate, the chance of that was {percent(chance)}."


def percent(chance: float) -> str:
    """Never 0% or 100%: neither can be known."""
    if pd.isna(chance):
        return NOT_COVERED
    if chance < 0.001:
        return "under 0.1%"
    if chance > 0.99:
        return "over 99%"
    return f"{100 * chance:.0f}%" if chance >= 0.0995 else f"{100 * chance:.1f}%"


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
    if hazard.ground_doubt(hazard.measures[0]) is not None:
        return ATLAS_RANGES
    return TREE_RANGES if isinstance(hazard, ComputedCurves) and hazard.has_tree else RANGES


def better_flags(risk: LongTermRisk) -> list[str]:
    """Those that would give the best estimate, where this is not it."""
    could = "PGV" in risk.hazard.measures or risk.hazard.demonstration
    published = could and any(each.model == "closed_form" for each in risk.fragilities)
    return [
        *(["--curves eshm20"] if risk.hazard.demonstration else []),
        *(["--fragility dem_formula"] if published else []),
    ]


def named(notes: Iterable[str], portfolio: Portfolio) -> list[str]:
    """With names in place of the lists of ids that open or close a note."""

    def renamed(part: str) -> str:
        found = re.fullmatch(r"(.*than that of |)(.*?)((?: and [\d,]+ more)?\.?)", part)
        ids = found[2].split(", ") if found else []
        if not found or not all(each in portfolio.positions for each in ids):
            return part
        return found[1] + "; ".join(portfolio.asset(each).name for each in ids) + found[3]

    return [": ".join(map(renamed, note.split(": "))) for note in notes]


def provenance(risk: LongTermRisk, dispersion: float = 0.0) -> list[str]:
    """What a long-term result rests on, what its ranges mean, and any credit that is due."""
    lines = [basis(risk.fragilities, risk.hazard.title, dispersion), ranges(risk.hazard), risk.hazard.credit]
    return [line for line in lines if line]


def warnings(risk: LongTermRisk) -> list[str]:
    better = [BETTER.format(" ".join(flags))] if (flags := better_flags(risk)) else []
    return [*([DEMONSTRATION] if risk.hazard.demonstration else []), *better, *risk.notes]


def adopted(fragility: Fragility) -> str:
    return (
        f"Adopted, against {fragility.measure}. The map, the ranking, scenarios and commands now use this "
        "fragility."
    )


def next_step(row: Any) -> str:
    """For a row of long-term results."""
    return NEXT_STEPS.get(row.largest_reducible, "")


def _columns(asset: Asset) -> str:
    if not asset.is_colonnade:
        return "A column" if asset.standing_free == 1 else f"{asset.standing_free:,} lone columns, each"
    beside = f" and {counted(asset.standing_free, 'lone column')}" if asset.standing_free else ""
    shape = {"corner": "A corner", "peristyle": "A peristyle"}.get(asset.layout or "", "A row")
    return f"{shape} of {asset.columns} columns under beams{beside}, each"


def dimensions(asset: Asset) -> str:
    if asset.blocks:
        return (
            f"A monument of {counted(len(asset.blocks.stones), 'block')}, whose most slender part is "
            f"{asset.height_m:.3g} m tall and {asset.base_diameter_m:.3g} m wide."
        )
    kind = _columns(asset)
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


def moment(time: datetime.datetime) -> str:
    return f"{time:%d %b %Y %H:%M} UTC"
