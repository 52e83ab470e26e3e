"""An earthquake's order in a few words and on a map, for the pages and the report alike."""

from collections.abc import Sequence

from stylobate.core.language.phrases import SEMICOLON, joined, phrase, term
from stylobate.core.risk.assets import APPROXIMATE
from stylobate.core.risk.scenario import PRIORITIES, ScenarioRisk
from stylobate.core.workspace.earthquakes import Event
from stylobate.dashboard import rows, theme, words
from stylobate.dashboard.figures.places import Bounds, Place, bounds_of, places_of

_SHAKEN_DEGREES_AT_6 = 0.25
"""About how far an earthquake of M 6 does damage. That doubles with each unit of magnitude."""
WITHDRAWN = phrase("This earthquake has been withdrawn, and calls for no visit.")


def tally(visits: Sequence[int]) -> str:
    return joined(rows.visits_counted(visits), SEMICOLON) or term("of an earthquake", "no visit")


def standing(event: Event) -> str:
    return term("of an earthquake", "withdrawn") if event.withdrawn else tally(event.revisions[-1].visits)


def cautions(risk: ScenarioRisk) -> list[str]:
    """Without those on how the portfolio was read and measured, which do not bear on whom to send."""
    own = (note for note in risk.notes if note not in risk.portfolio.notes)
    return words.named((note for note in own if note.kind != APPROXIMATE.kind), risk.portfolio)


def places(risk: ScenarioRisk) -> list[Place]:
    return places_of(risk.order, risk.portfolio, theme.priority_levels(risk.order["priority"]))


def legend(shown: Sequence[Place]) -> tuple[str, ...]:
    has_findings = any(place[5] > theme.NOT_COVERED for place in shown)
    return (*theme.PRIORITY_LEGEND, *(theme.INSPECTED_LEGEND if has_findings else ()))


def shaken_area(risk: ScenarioRisk, owed: Sequence[str] = ()) -> Bounds:
    """The epicentre's surroundings and the monuments that call for a visit, or else the first in reach."""
    order, portfolio = risk.listed, risk.portfolio
    called = order[order["priority"].isin(PRIORITIES[:3])]
    epicentre = risk.scenario.epicentre
    ids = (called if len(called) else order.head(1 if epicentre else 8))["asset_id"].tolist()
    ids += owed
    points = [
        (each.lon, each.lat) for each in map(portfolio.asset, ids or ([] if epicentre else portfolio.ids))
    ]
    if epicentre:
        reach = _SHAKEN_DEGREES_AT_6 * 2 ** ((risk.scenario.magnitude or 6) - 6)
        points += [(epicentre[0] + side * reach, epicentre[1] + side * reach) for side in (-1, 1)]
    return bounds_of(points)
