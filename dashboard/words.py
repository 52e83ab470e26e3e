"""Numbers in plain words, the same on the pages, in the report and at the command line."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.hazard.computed import ComputedCurves
from stylobate.core.hazard.event_set import Hazard
from stylobate.core.language.notes import Note
from stylobate.core.language.notes import named as with_names
from stylobate.core.language.phrases import (
    AND,
    arranged,
    figure,
    joined,
    numeral,
    phrase,
    plural,
    term,
)
from stylobate.core.quantities import CONFIDENCE, UNITS, Measure
from stylobate.core.risk.long_term import LongTermRisk
from stylobate.core.structures.assembly import Assembly
from stylobate.core.structures.asset import Asset, Portfolio

NOT_COVERED = term("of a monument", "not covered")
_LEFT_OUT = phrase("Left out: the choice of hazard model, cracks, clamps and walls.")
_GIVEN_GROUND = phrase("The ground is as this hazard takes it.")
RANGES = joined(
    [
        phrase(
            "Ranges hold {share:.0%} of the doubt about any sampling of earthquakes, the structural model "
            "and its fit, the effect of magnitude, the sizes, and any unrecorded lean or loss. This hazard "
            "states no other doubt of its own, so they are too narrow.",
            share=CONFIDENCE,
        ),
        _GIVEN_GROUND,
        _LEFT_OUT,
    ]
)
TREE_RANGES = joined(
    [
        phrase(
            "Ranges hold {share:.0%} of the doubt about the hazard (its logic tree), the structural model "
            "and its fit, the effect of magnitude, the sizes, and any unrecorded lean or loss.",
            share=CONFIDENCE,
        ),
        _GIVEN_GROUND,
        _LEFT_OUT,
    ]
)
ATLAS_RANGES = joined(
    [
        phrase(
            "Ranges hold {share:.0%} of the doubt about the hazard (its logic tree), the ground, the "
            "structural model and its fit, the effect of magnitude, the sizes, and any unrecorded lean or "
            "loss.",
            share=CONFIDENCE,
        ),
        _LEFT_OUT,
    ]
)
REDUCIBLE = {
    "ground": (phrase("Its ground"), phrase("Finding out its ground, or measuring its Vs30")),
    "condition": (
        phrase("Its unrecorded lean, lost stone or lone columns"),
        phrase("A look, with a plumb line and a tape"),
    ),
    "sizes": (phrase("Unknown or approximate sizes"), phrase("A survey")),
    "model": (phrase("The formula's or fit's error"), phrase("A DEM campaign for its site")),
    "hazard": (phrase("The hazard at this site"), phrase("A seismologist's study")),
}
"""For each doubt that can be lessened: what it is, and what lessens it."""
SCENARIO_RANGES = phrase(
    "Each chance is averaged over the uncertain shaking. Its range holds {share:.0%} of the doubt about the "
    "shaking, the structural model and its fit, the effect of magnitude, the sizes, and any unrecorded lean "
    "or loss.",
    share=CONFIDENCE,
)
MODEL_MADE = phrase(
    "This translation was made by a language model, and has not yet been reviewed. The English goes before "
    "it."
)
_LONGEST = 1e6
_ROUND_NUMBERS = np.outer(10.0 ** np.arange(-3, 8), [1, 1.5, 2, 3, 4, 5, 6, 7, 8, 9]).ravel()


def title_of(state: str) -> str:
    return LIMIT_STATES[state].title if state in LIMIT_STATES else state


def in_chance(state: str) -> str:
    """Its name as it follows "chance of"."""
    return LIMIT_STATES[state].in_chance


def rounded(value: float) -> str:
    """To two significant digits, which is all that these numbers can bear."""
    return figure(float(f"{value:.2g}"), ",.0f") if value >= 9.95 else figure(value, ".2g")


def period_legend(state: str) -> str:
    return phrase("{state}, once in:", state=title_of(state))


def span(low: str, high: str) -> str:
    return term("a range", "{low} to {high}", low=low, high=high)


def years(period: float) -> str:
    return term("a number of years", "over a million") if period > _LONGEST else rounded(period)


def once_in(period: float, roughly: bool = True) -> str:
    if pd.isna(period):
        return NOT_COVERED
    if math.isinf(period):
        return phrase("too rare for this hazard to tell")
    if period > _LONGEST:
        return phrase("rarer than once in a million years")
    if roughly:
        return phrase("about once in {years} years", years=rounded(period))
    return phrase("once in {years} years", years=rounded(period))


def _round(period: float, side: int = 0) -> float:
    """The nearest round number, or the next below (-1) or above (1). Our ranges bear no more."""
    if not _ROUND_NUMBERS[0] < period <= _LONGEST:
        return period
    above = int(np.searchsorted(_ROUND_NUMBERS, period))
    low, high = _ROUND_NUMBERS[above - 1 : above + 1].tolist()
    return high if side > 0 or (side == 0 and period * period > low * high) else low


def best_period(row: Any, roughly: bool = True) -> str:
    """For a row of long-term results, rounded to match its range."""
    return once_in(_round(row.return_period), roughly)


def period_ends(row: Any) -> tuple[str, ...]:
    """For a row of long-term results: those of its range, rounded outwards, if it has one."""
    if not row.maf_p95 > 1 / _LONGEST:
        return ()
    longest = 1 / row.maf_p05 if row.maf_p05 > 0 else math.inf
    return years(_round(1 / row.maf_p95, -1)), years(_round(longest, 1))


def period_range(row: Any) -> str:
    if not (ends := period_ends(row)):
        return ""
    if not row.maf_p05 >= 1 / _LONGEST:
        return phrase("{low} to over a million years", low=ends[0])
    return phrase("{low} to {high} years", low=ends[0], high=ends[1])


def estimate(row: Any) -> str:
    if not (periods := period_range(row)):
        return best_period(row)
    return phrase("{period} (range {range})", period=best_period(row), range=periods)


def _under(chance: float, shown: str = ".0%") -> str:
    return phrase("under {percent}", percent=figure(chance, shown))


def _over(chance: float) -> str:
    return phrase("over {percent}", percent=figure(chance, ".0%"))


def rough_percent(chance: float) -> str:
    """For a chance that itself rests on judgement."""
    if chance < 0.05:
        return _under(0.05)
    return _over(0.95) if chance > 0.95 else numeral(f"{5 * round(20 * chance)}%")


def chance_within(chance: float) -> str:
    """A long-term chance, to one digit while it is small."""
    return numeral(f"{100 * chance:.1g}%") if 0.001 <= chance < 0.095 else percent(chance)


def in_years(chance: float, horizon: float) -> str:
    return plural(
        "{chance} in {count:g} year", "{chance} in {count:g} years", horizon, chance=chance_within(chance)
    )


def history(asset: Asset, chance: float) -> str:
    if (year := asset.standing_since) is None or pd.isna(chance):
        return ""
    since = (
        phrase("It has stood since {year} BC.", year=-year)
        if year < 0
        else phrase("It has stood since AD {year}.", year=year)
    )
    return joined(
        [since, phrase("By this estimate, the chance of that was {chance}.", chance=percent(chance))]
    )


def percent(chance: float) -> str:
    """Never 0% or 100%: neither can be known."""
    if pd.isna(chance):
        return NOT_COVERED
    if chance < 0.001:
        return _under(0.001, ".1%")
    if chance > 0.99:
        return _over(0.99)
    return figure(chance, ".0%" if chance >= 0.0995 else ".1%")


def percent_range(low: float, high: float) -> str:
    return "" if pd.isna(low) or percent(low) == percent(high) else span(percent(low), percent(high))


def shaking(intensity: float, measure: Measure) -> str:
    return NOT_COVERED if pd.isna(intensity) else joined([measure, rounded(intensity), UNITS[measure]])


def rank_span(row: Any) -> str:
    """For a row of a ranking; empty where the rank is firm."""
    if pd.isna(row.rank_best) or row.rank_best == row.rank_worst:
        return ""
    return phrase("could rank {best:,} to {worst:,}", best=row.rank_best, worst=row.rank_worst)


def counted(number: int, noun: str) -> str:
    """In English alone."""
    return f"{number:,} {noun}{('s' if number != 1 else '')}"


def monuments_counted(number: int) -> str:
    return plural("{count:,} monument", "{count:,} monuments", number)


def first_listed(shown: int, total: int) -> str:
    """Empty if all are."""
    return (
        phrase("The first {shown:,} of {total:,} are listed.", shown=shown, total=total)
        if total > shown
        else ""
    )


def duration(seconds: float) -> str:
    if seconds < 90:
        return "a few seconds" if seconds < 8 else f"about {round(seconds, -1):.0f} seconds"
    return f"about {seconds / 60:.0f} minutes" if seconds < 7200 else f"about {seconds / 3600:.0f} hours"


def ranges(hazard: Hazard) -> str:
    if hazard.ground_doubt(hazard.measures[0]) is not None:
        return ATLAS_RANGES
    return TREE_RANGES if isinstance(hazard, ComputedCurves) and hazard.has_tree else RANGES


def named(notes: Iterable[Note], portfolio: Portfolio) -> list[str]:
    """With the names of their monuments in place of the ids."""
    return [with_names(note, portfolio.title_of) for note in notes]


def provenance(risk: LongTermRisk) -> list[str]:
    """What a long-term result rests on, what its ranges mean, and any credit that is due."""
    return [line for line in (risk.basis, ranges(risk.hazard), risk.hazard.credit) if line]


def adopted(fragility: Fragility) -> str:
    return (
        f"Adopted, against {fragility.measure}. The map, the ranking, scenarios and commands now use this "
        "fragility."
    )


def _columns(asset: Asset) -> str:
    lone = plural("{count:,} lone column", "{count:,} lone columns", asset.standing_free)
    if not asset.is_colonnade:
        return phrase("A column") if asset.standing_free == 1 else lone
    count = asset.columns or 0
    shapes = {
        "row": plural("A row of {count} column under beams", "A row of {count} columns under beams", count),
        "corner": plural(
            "A corner of {count} column under beams", "A corner of {count} columns under beams", count
        ),
        "peristyle": plural(
            "A peristyle of {count} column under beams", "A peristyle of {count} columns under beams", count
        ),
    }
    return joined([shapes[asset.layout or "row"], lone if asset.standing_free else ""], AND)


def _sizes(asset: Asset) -> str:
    sizes = {"columns": _columns(asset), "height": asset.height_m, "width": asset.base_diameter_m}
    is_one = not asset.is_colonnade and asset.standing_free == 1
    if is_one and asset.approximate:
        return phrase("{columns} about {height:g} m tall and about {width:g} m wide at the base", **sizes)
    if is_one:
        return phrase("{columns} {height:g} m tall and {width:g} m wide at the base", **sizes)
    if asset.approximate:
        return phrase(
            "{columns}, each about {height:g} m tall and about {width:g} m wide at the base", **sizes
        )
    return phrase("{columns}, each {height:g} m tall and {width:g} m wide at the base", **sizes)


def dimensions(asset: Asset) -> str:
    if asset.blocks:
        return plural(
            "A monument of {count:,} block, whose most slender part is {height:.3g} m tall and {width:.3g} "
            "m wide.",
            "A monument of {count:,} blocks, whose most slender part is {height:.3g} m tall and {width:.3g} "
            "m wide.",
            len(asset.blocks.stones),
            height=asset.height_m,
            width=asset.base_diameter_m,
        )
    if asset.drums is None:
        return arranged("{sizes}.", sizes=_sizes(asset))
    if asset.drums == 1:
        return phrase("{sizes}, in one piece.", sizes=_sizes(asset))
    return plural("{sizes}, in {count} drum.", "{sizes}, in {count} drums.", asset.drums, sizes=_sizes(asset))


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
