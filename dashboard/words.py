"""Numbers in plain words, the same on the pages, in the report and at the command line."""

import math
from collections.abc import Collection, Iterable
from typing import Any

import pandas as pd

from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.hazard.computed import ComputedCurves
from stylobate.core.hazard.event_set import Hazard
from stylobate.core.language import rounding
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
from stylobate.core.risk.priorities import RankingRule
from stylobate.core.risk.scenario import InspectionRule
from stylobate.core.structures.assembly import Assembly
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.portfolio import Portfolio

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
_LONGEST, _LEAST_PLAIN = 1e6, 1e-4


def title_of(state: str) -> str:
    return LIMIT_STATES[state].title if state in LIMIT_STATES else state


def in_chance(state: str) -> str:
    """Its name as it follows "chance of"."""
    return LIMIT_STATES[state].in_chance


def rounded(value: float, thresholds: Collection[float] = ()) -> str:
    """To two significant digits, which is all that these numbers can bear, unless a threshold is near."""
    near = rounding.significant(value, thresholds)
    return numeral(format(near if value else 0, ",f" if value >= _LEAST_PLAIN else "g"))


def period_legend(state: str) -> str:
    return phrase("{state}, once in:", state=title_of(state))


def span(low: str, high: str) -> str:
    return term("a range", "{low} to {high}", low=low, high=high)


def _is_too_long(period: float, rule: RankingRule) -> bool:
    return period > _LONGEST >= rule.tolerable_period or math.isinf(period)


def years(period: float, rule: RankingRule) -> str:
    """Every return period is printed by this, so that none lies across the rule's threshold."""
    if _is_too_long(period, rule):
        return term("a number of years", "over a million")
    return rounded(period, [rule.tolerable_period])


def rate(maf: float, rule: RankingRule) -> str:
    near = rounding.significant(maf, [1 / rule.tolerable_period])
    return figure(float(near), f".{max(len(near.as_tuple().digits) - 1, 1)}e")


def once_in(period: float, rule: RankingRule, roughly: bool = True) -> str:
    if pd.isna(period):
        return NOT_COVERED
    if math.isinf(period):
        return phrase("too rare for this hazard to tell")
    if _is_too_long(period, rule):
        return phrase("rarer than once in a million years")
    if roughly:
        return phrase("about once in {years} years", years=years(period, rule))
    return phrase("once in {years} years", years=years(period, rule))


def period_ends(row: Any, rule: RankingRule) -> tuple[str, ...]:
    """For a row of long-term results: those of its range, if it has one."""
    if pd.isna(row.return_period_low) or _is_too_long(row.return_period_low, rule):
        return ()
    return years(row.return_period_low, rule), years(row.return_period_high, rule)


def period_range(row: Any, rule: RankingRule) -> str:
    if not (ends := period_ends(row, rule)):
        return ""
    if _is_too_long(row.return_period_high, rule):
        return phrase("{low} to over a million years", low=ends[0])
    return phrase("{low} to {high} years", low=ends[0], high=ends[1])


def estimate(row: Any, rule: RankingRule) -> str:
    period, periods = once_in(row.return_period, rule), period_range(row, rule)
    return phrase("{period} (range {range})", period=period, range=periods) if periods else period


def rough_percent(chance: float) -> str:
    """For a chance that itself rests on judgement."""
    if chance < 0.05:
        return phrase("under {percent}", percent=figure(0.05, ".0%"))
    if chance > 0.95:
        return phrase("over {percent}", percent=figure(0.95, ".0%"))
    return numeral(f"{5 * round(20 * chance)}%")


def in_50_years(row: Any, rule: RankingRule) -> str:
    return percent(row.p_50_years, rule.model_copy(update={"horizon": 50}))


def in_years(chance: str, horizon: float) -> str:
    return plural("{chance} in {count:g} year", "{chance} in {count:g} years", horizon, chance=chance)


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


def percent(chance: float, rule: RankingRule | InspectionRule | None = None) -> str:
    """With a ``rule``, it never lies across one of its thresholds. A long-term rate of 0 is not known."""
    if isinstance(rule, RankingRule) and chance == 0:
        return "–"
    return NOT_COVERED if pd.isna(chance) else rounding.percent(chance, rule.thresholds if rule else ())


def percent_range(row: Any, rule: InspectionRule) -> str:
    """For a row of an earthquake's results."""
    low, high = percent(row.probability_low, rule), percent(row.probability_high, rule)
    return "" if low == high else span(low, high)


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
