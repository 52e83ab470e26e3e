"""From an earthquake, those recorded round it and what the teams found, to the outlook for the days after."""

import datetime
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from stylobate.core.aftershocks import sequences
from stylobate.core.aftershocks.falling import (
    MOST_ABOVE_MAIN,
    chances_of_falling,
    earthquake_at,
    model_of,
    reaches,
)
from stylobate.core.aftershocks.outlook import ENGINEER, HOUR, VISIT, Outlook, Usual
from stylobate.core.aftershocks.regimes import regime_of
from stylobate.core.aftershocks.sequences import LEAST_MAGNITUDE, Shock, any_of, readings
from stylobate.core.defaults import OWED_DAYS
from stylobate.core.errors import InputError
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.hazard.origin import Origin
from stylobate.core.hazard.what_if import what_if
from stylobate.core.language.notes import Note, caution, monuments, remark
from stylobate.core.language.phrases import SEMICOLON, Some, Words, arranged, joined, phrase
from stylobate.core.quantities import Array
from stylobate.core.risk.assets import cautions
from stylobate.core.risk.scenario import PRIORITIES, ScenarioRisk, scenario_probabilities
from stylobate.core.structures.found import FALLEN
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.study.assumptions import Assumptions
from stylobate.core.study.statement import allowance, models_used, with_dispersion
from stylobate.core.workspace.earthquakes import Event, origins_of, recent_events
from stylobate.core.workspace.findings import CLOCKS_DIFFER, last_visits
from stylobate.core.workspace.log import Log
from stylobate.core.workspace.store import utc_now
from stylobate.core.workspace.workspace import Workspace

UNSEEN = caution(
    "unseen",
    "This estimate sees only a column's lean and lost base. It does not see cracks, walls, slopes or "
    "rockfall. It is advice to the authority, which decides.",
)
UNCOUNTED = "uncounted"
"""The kind of note that says which earthquake's aftershocks are left out."""

_NO_ORIGIN = phrase(
    "aftershocks follow from a magnitude and an epicentre, and this shaking comes without them. Give the "
    "earthquake by those instead."
)
_DAY, _MINUTE = datetime.timedelta(days=1), datetime.timedelta(minutes=1)
_LOOKED_BACK = 730 * _DAY
_HARM = "significant_damage"


class _Met(NamedTuple):
    """An earthquake, and what it did to the monuments as it met them."""

    time: datetime.datetime | None
    origins: tuple[Origin, ...]
    risk: ScenarioRisk


class _Recorded(NamedTuple):
    """Its shock has no origin if only its shaking was kept."""

    event: Event
    shock: Shock


def _checked(main: Shock, time: datetime.datetime | None, now: datetime.datetime) -> Shock:
    if not main.origins:
        raise InputError(_NO_ORIGIN)
    if time and time > now + CLOCKS_DIFFER:
        raise InputError(phrase("the earthquake's time, {time}, is yet to come.", time=time))
    return main


def _uncounted(title: str) -> Note:
    return caution(
        UNCOUNTED,
        "The aftershocks of {earthquake} are not counted, as it was kept without a magnitude and an "
        "epicentre. Keep it again with those, before any site near it opens.",
        earthquake=title,
    )


@dataclass(frozen=True, eq=False)
class Forecaster:
    """A study's monuments as they are now. ``order_of`` gives what a recorded earthquake did to them."""

    portfolio: Portfolio
    fragilities: Sequence[Fragility]
    assumptions: Assumptions
    workspace: Workspace
    log: Log | None
    order_of: Callable[[Event], ScenarioRisk]
    usual: Callable[[], Usual]

    def of_stated(self, risk: ScenarioRisk) -> Outlook:
        """One with a time goes before any record of it. One without is a what-if, and stands alone."""
        time, origins = risk.scenario.time, risk.scenario.origins
        main = _checked(Shock(risk.scenario.title or risk.scenario.label, 0.0, origins), time, utc_now())
        others = [
            each for each in self._recorded(time) if not (each.shock.origins and each.shock.is_same_as(main))
        ]
        return self._outlook(main, _Met(time, origins, risk), others, 0.0)

    def of_recorded(self, event: Event, now: datetime.datetime) -> Outlook:
        """It leaves out the sequences that no longer matter ``now``."""
        main = _checked(Shock(event.title, 0.0, origins_of(self.workspace, event)), event.time, now)
        others = [each for each in self._recorded(event.time) if each.event.id != event.id]
        met = _Met(event.time, main.origins, self.order_of(event))
        return self._outlook(main, met, others, (now - event.time) / _DAY)

    def _recorded(self, time: datetime.datetime | None) -> Iterable[_Recorded]:
        if not (time and self.log):
            return
        for event in recent_events(self.workspace, self.portfolio.name, time - _LOOKED_BACK):
            if not event.withdrawn:
                shock = Shock(event.title, (event.time - time) / _DAY, origins_of(self.workspace, event))
                yield _Recorded(event, shock)

    def _sequence(self, shock: Shock) -> sequences.Sequence:
        return sequences.Sequence(shock, regime_of(shock.origin, self.assumptions.cordon.regime))

    def _matters(self, shock: Shock, day: float) -> bool:
        """Not if a visit would be under the limit even were each of its aftershocks to fell the column."""
        if not shock.origins or shock.origin.magnitude + MOST_ABOVE_MAIN <= LEAST_MAGNITUDE:
            return False
        sequence, rule, start = self._sequence(shock), self.assumptions.cordon, max(day, shock.day)
        hourly = sequence.number(start, start + HOUR) * sequence.mean_productivity
        return bool(rule.struck * hourly > rule.limit)

    def _harm(self, met: _Met) -> pd.DataFrame:
        """A row for each monument. Where the shaking does not cover one, its origin's model stands in."""

        def rows_of(risk: ScenarioRisk) -> pd.DataFrame:
            rows = risk.table[risk.table["limit_state"] == _HARM]
            return rows.set_index("asset_id")[["probability", "priority"]]

        rows, assumed = rows_of(met.risk), self.assumptions
        if met.origins and (uncovered := rows["probability"].isna()).any():
            shaking = what_if(self.portfolio, earthquake_at(met.origins[0]), assumed.gmm)
            modelled = rows_of(
                scenario_probabilities(self.portfolio, self.fragilities, shaking, met.risk.rule)
            )
            rows = rows.mask(uncovered, modelled, axis=0)
        return rows.reindex(self.portfolio.ids).fillna({"probability": 0.0})

    def _unseen(self, earthquakes: Iterable[_Met]) -> tuple[Array, Array]:
        """Each one's chance of damage that is not measured, and what it awaits if it must stay closed."""
        portfolio, visited = self.portfolio, last_visits(self.workspace, self.log) if self.log else {}
        visits = [visited.get(portfolio.key_of(each)) for each in portfolio.ids]
        chances, is_urgent = [], np.zeros(len(portfolio), bool)
        for met in earthquakes:
            time, rows = met.time, self._harm(met)
            is_unseen = np.array([not (time and each and each.after >= time - _MINUTE) for each in visits])
            chances.append(rows["probability"].to_numpy() * is_unseen)
            is_urgent |= is_unseen & rows["priority"].isin(PRIORITIES[:2]).to_numpy()
        unseen = any_of(chances)
        for asset_id, found in portfolio.found.items():
            if not (self.log and self.log.has_lean_since(portfolio.key_of(asset_id), found.time)):
                unseen[portfolio.index(asset_id)] = 1.0
        return unseen, np.select([portfolio.outcomes != "", is_urgent], [ENGINEER, VISIT], "")

    def _basis(self, counted: Sequence[sequences.Sequence], main: Shock, met: _Met) -> str:
        ordered = sorted(counted, key=lambda own: (not own.shock.is_near(main), -own.shock.origin.magnitude))
        each = dict.fromkeys(
            arranged("{earthquake} ({regime})", earthquake=own.shock.title, regime=own.regime.words)
            for own in ordered
        )
        return joined(
            [
                phrase("Aftershocks of: {earthquakes}.", earthquakes=Words(Some(tuple(each), 4, SEMICOLON))),
                phrase(
                    "Their number is by Page et al. (2016), from M 5 to one unit above the main shock, and "
                    "their shaking by {model}. Fragility: {fragility}.",
                    model=model_of(main.origin, self.assumptions.gmm).title,
                    fragility=with_dispersion(models_used(self.fragilities), self.assumptions.dispersion),
                ),
                allowance(self.portfolio, self.fragilities),
                phrase("The main shock's own shaking: {shaking}.", shaking=met.risk.scenario.label),
            ]
        )

    def _notes(self, met: _Met, listed: Array, reached: Array) -> tuple[Note, ...]:
        ids, is_fallen = np.array(self.portfolio.ids, object), self.portfolio.outcomes == FALLEN
        notes = [
            UNSEEN,
            *(note for note in met.risk.notes if not note.monuments or note.kind == "not_covered"),
        ]
        if (left := ~listed & reached).any():
            notes.append(
                remark(
                    "fallen", "Found fallen, and so left out: {monuments}.", monuments=monuments(ids[left])
                )
            )
        if (partly := is_fallen & listed & reached).any():
            notes.append(
                caution(
                    "others_stand",
                    "A column has fallen at {monuments}. The others there may stand, and can fall too.",
                    monuments=monuments(ids[partly]),
                )
            )
        return (*notes, *cautions(self.portfolio, self.fragilities, listed & reached))

    def _outlook(self, main: Shock, met: _Met, others: Sequence[_Recorded], day: float) -> Outlook:
        portfolio, assumed = self.portfolio, self.assumptions
        sets = readings([main, *(each.shock for each in others if self._matters(each.shock, day))])
        counted = list(dict.fromkeys(shock for own in sets for shock in own))
        days = {each.day for each in counted}
        harmful = [
            (event, shock)
            for event, shock in others
            if event.revisions
            and (shock.day in days or (shock.day >= -OWED_DAYS and any(event.revisions[-1].visits)))
        ]
        earlier = (_Met(event.time, shock.origins, self.order_of(event)) for event, shock in harmful)
        unseen, awaits = self._unseen([met, *earlier])
        reached = np.any([reaches(each.origin, portfolio) for each in (main, *counted)], axis=0)
        reached |= (awaits != "") & bool(met.time)
        listed = (portfolio.outcomes != FALLEN) | [each.has_several_parts for each in portfolio.assets]
        running, inputs = tuple(map(self._sequence, counted)), (self.fragilities, assumed.gmm)
        lean = assumed.cordon.unseen_lean
        uncounted = (_uncounted(shock.title) for _, shock in harmful if not shock.origins)
        return Outlook(
            portfolio,
            assumed.cordon,
            main,
            met.time,
            running,
            tuple([counted.index(each) for each in own] for own in sets),
            np.array([chances_of_falling(each.origin, portfolio, *inputs, lean) for each in counted]),
            unseen,
            awaits,
            listed,
            reached,
            self.usual,
            self._basis(running, main, met),
            (*uncounted, *self._notes(met, listed, reached)),
        )
