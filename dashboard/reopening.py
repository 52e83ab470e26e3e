"""The aftershocks' outlook by site and in words, for the pages and the reopening sheet alike."""

import datetime
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from stylobate.core.aftershocks.outlook import ADVICE, ENGINEER, LONGEST, VISIT, YEAR, Aftershocks, Outlook
from stylobate.core.language.phrases import SEMICOLON, Some, Words, arranged, joined, moment, phrase, plural
from stylobate.core.language.rounding import one_in, percent, rounded_up
from stylobate.core.quantities import CONFIDENCE
from stylobate.core.risk.scenario import in_reach
from stylobate.dashboard import words

TITLE = phrase("When can each site open?")
RANGES = phrase(
    "A range holds {share:.0%} of the doubt about how many aftershocks come. The models of shaking and of "
    "fragility add more. A further large shock starts the count again.",
    share=CONFIDENCE,
)
_OPEN = len(ADVICE) - 1
_AWAITED = {
    VISIT: phrase("Not yet inspected."),
    ENGINEER: phrase("It needs an engineer: this estimate sees only its lean."),
}


@dataclass(frozen=True)
class Monument:
    """``position`` is in the portfolio, and the rest are lines of words."""

    position: int
    name: str
    cordon: str
    chances: str
    remarks: str


@dataclass(frozen=True)
class Site:
    """``level`` is the place of its advice. ``monuments`` are those that restrict it, the worst first."""

    name: str
    level: int
    until: str
    monuments: tuple[Monument, ...]

    @property
    def advice(self) -> str:
        return ADVICE[self.level]


def small_percent(chance: float) -> str:
    """A day's chance matters far below a tenth of a percent."""
    return percent(chance, least=1e-5)


def as_printed(limit: float) -> dict[str, Callable[[float], str]]:
    """How a person is shown the columns of the table."""
    return {
        "p_visit": partial(one_in, limit=limit),
        "times_usual": words.rounded,
        **dict.fromkeys(("p_collapse", "p_collapse_low", "p_collapse_high"), small_percent),
        **dict.fromkeys(("cordon_m", "reopen_after_days"), lambda value: f"{rounded_up(value):,}"),
    }


def day_of(outlook: Outlook, days: float) -> str:
    """The first whole hour from then on; for a what-if, the first whole day."""
    if not outlook.time:
        return phrase("day {number:,}", number=rounded_up(days))
    time = outlook.time + datetime.timedelta(days=days, hours=1, microseconds=-1)
    return moment(time.replace(minute=0, second=0, microsecond=0))


def _chances(row: Any, limit: float) -> str:
    falls = phrase(
        "Chance of falling: {day} in a day, {week} in a week, {month} in a month.",
        day=small_percent(row.p_day),
        week=small_percent(row.p_week),
        month=small_percent(row.p_month),
    )
    visit = phrase("For an hour inside the cordon: {chance}.", chance=one_in(row.p_visit, limit))
    low, high = small_percent(row.p_collapse_low), small_percent(row.p_collapse_high)
    spread = phrase("The week's range: {range}.", range=words.span(low, high)) if low != high else ""
    usual = phrase("The week has {times} times the usual chance.", times=words.rounded(row.times_usual))
    return joined([falls, spread, "" if pd.isna(row.times_usual) else usual, visit])


def _monument(result: Aftershocks, row: Any) -> Monument:
    portfolio, metres = result.portfolio, rounded_up(row.cordon_m)
    if math.isinf(row.reopen_after_days):
        cordon = phrase(
            "Cordon of {metres} m, with no end in the next {years:g} years.",
            metres=metres,
            years=LONGEST / YEAR,
        )
    elif row.reopen_after_days > result.after:
        day = day_of(result.outlook, row.reopen_after_days)
        cordon = phrase("Cordon of {metres} m until {day}.", metres=metres, day=day)
    else:
        cordon = phrase("Keep {metres} m away while it is closed.", metres=metres)
    found = portfolio.found[row.asset_id].words if row.found else ""
    return Monument(
        portfolio.index(row.asset_id),
        portfolio.title_of(row.asset_id),
        cordon,
        _chances(row, result.outlook.rule.limit),
        joined([found, _AWAITED.get(row.awaits, "")]),
    )


def _until(result: Aftershocks, rows: list[Any]) -> str:
    awaited, last = {row.awaits for row in rows}, max(row.reopen_after_days for row in rows)
    closed = [
        phrase("Closed until it has been inspected.") if VISIT in awaited else "",
        phrase("Closed until an engineer has reviewed the damage.") if ENGINEER in awaited else "",
    ]
    if last <= result.after:
        return joined(closed)
    if math.isinf(last):
        return joined([*closed, phrase("A cordon stays.")])
    return joined([*closed, phrase("Cordons until {day}.", day=day_of(result.outlook, last))])


def sites_of(result: Aftershocks, most: int) -> list[Site]:
    """Those within reach, the most restricted first. Only the first ``most`` monuments are put in words.

    ``result`` is for a week. A monument with no site is one by itself.
    """
    portfolio, grouped = result.portfolio, dict[tuple[str, str], list[Any]]()
    for row in in_reach(result.table).itertuples():
        grouped.setdefault((row.site, "" if row.site else row.asset_id), []).append(row)
    sites = []
    for rows in grouped.values():
        first, level = portfolio.asset(rows[0].asset_id), ADVICE.index(rows[0].advice)
        restricting = [row for row in rows if row.advice != ADVICE[_OPEN]]
        monuments = tuple(_monument(result, row) for row in restricting[: max(most, 0)])
        most -= len(restricting)
        until = _until(result, restricting) if restricting else ""
        sites.append(Site(first.site_title or first.title, level, until, monuments))
    return sites


def restricted(sites: list[Site]) -> list[Site]:
    return [each for each in sites if each.level < _OPEN]


def unrestricted(sites: list[Site], shown: int) -> str:
    if not (names := tuple(each.name for each in sites if each.level == _OPEN)):
        return ""
    return arranged("{advice}: {sites}.", advice=ADVICE[_OPEN], sites=Words(Some(names, shown, SEMICOLON)))


def summary(result: Aftershocks, sites: list[Site]) -> str:
    closed, taped = (sum(each.level == level for each in sites) for level in range(_OPEN))
    likely = result.outlook.counts(result.after, 7)["probability"]
    return joined(
        [
            plural("Keep {count:,} site closed.", "Keep {count:,} sites closed.", closed) if closed else "",
            plural("{count:,} site can open with a cordon.", "{count:,} sites can open with a cordon.", taped)
            if taped
            else "",
            "" if closed or taped else phrase("This estimate restricts no site."),
            phrase(
                "Chance of an aftershock within a week: {five} for M 5 or more, {six} for M 6 or more.",
                five=words.percent(likely[0]),
                six=words.percent(likely[1]),
            ),
        ]
    )


def as_of(result: Aftershocks) -> str:
    if time := result.outlook.time:
        return phrase("As of {time}.", time=time + datetime.timedelta(days=result.after))
    return phrase("A what-if, as of day {days:g}. The earthquake is on day 0.", days=result.after)
