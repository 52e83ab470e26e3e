"""From an earthquake, those recorded round it and what the teams found, to the outlook for the days after."""

import datetime
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stylobate.core.aftershocks import sequences
from stylobate.core.aftershocks.falling import MOST_ABOVE_MAIN, chances_of_falling, model_of, reaches
from stylobate.core.aftershocks.outlook import ENGINEER, HOUR, VISIT, Outlook, Usual
from stylobate.core.aftershocks.regimes import regime_of
from stylobate.core.aftershocks.sequences import LEAST_MAGNITUDE, Shock, any_of, starters
from stylobate.core.defaults import OWED_DAYS
from stylobate.core.errors import InputError
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.language.notes import Note, caution, monuments, remark
from stylobate.core.language.phrases import SEMICOLON, Some, Words, arranged, joined, phrase
from stylobate.core.quantities import Array
from stylobate.core.risk.assets import cautions
from stylobate.core.risk.scenario import PRIORITIES, ScenarioRisk
from stylobate.core.structures.asset import Portfolio
from stylobate.core.structures.found import FALLEN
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
_NO_ORIGIN = phrase(
    "aftershocks follow from a magnitude and an epicentre, and this shaking comes without them. State the "
    "earthquake too."
)
_DAY, _MINUTE = datetime.timedelta(days=1), datetime.timedelta(minutes=1)
_LOOKED_BACK = 730 * _DAY
_HARM = "significant_damage"


class _Met(NamedTuple):
    """An earthquake's time, and what it did to the monuments as it met them."""

    time: datetime.datetime | None
    risk: ScenarioRisk


class _Recorded(NamedTuple):
    event: Event
    shock: Shock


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
        main = Shock(risk.scenario.title or risk.scenario.label, 0.0, origins)
        if not origins:
            raise InputError(_NO_ORIGIN)
        if time and time > utc_now() + CLOCKS_DIFFER:
            raise InputError(phrase("the earthquake's time, {time}, is yet to come.", time=time))
        others = [each for each in self._recorded(time) if not each.shock.is_same_as(main)]
        return self._outlook(main, _Met(time, risk), others, 0.0)

    def of_recorded(self, event: Event, now: datetime.datetime) -> Outlook:
        """It leaves out the sequences that no longer matter ``now``."""
        if not (origins := origins_of(self.workspace, event)):
            raise InputError(_NO_ORIGIN)
        if event.time > now + CLOCKS_DIFFER:
            raise InputError(phrase("the earthquake's time, {time}, is yet to come.", time=event.time))
        others = [each for each in self._recorded(event.time) if each.event.id != event.id]
        met = _Met(event.time, self.order_of(event))
        return self._outlook(Shock(event.title, 0.0, origins), met, others, (now - event.time) / _DAY)

    def _recorded(self, time: datetime.datetime | None) -> Iterable[_Recorded]:
        if not (time and self.log):
            return
        for event in recent_events(self.workspace, self.portfolio.name, time - _LOOKED_BACK):
            if not event.withdrawn and (origins := origins_of(self.workspace, event)):
                yield _Recorded(event, Shock(event.title, (event.time - time) / _DAY, origins))

    def _sequence(self, shock: Shock) -> sequences.Sequence:
        return sequences.Sequence(shock, regime_of(shock.origin, self.assumptions.cordon.regime))

    def _matters(self, shock: Shock, day: float) -> bool:
        """Not if a visit would be under the limit even were each of its aftershocks to fell the column."""
        if shock.origin.magnitude + MOST_ABOVE_MAIN <= LEAST_MAGNITUDE:
            return False
        sequence, rule, start = self._sequence(shock), self.assumptions.cordon, max(day, shock.day)
        hourly = sequence.number(start, start + HOUR) * sequence.mean_productivity
        return bool(rule.struck * hourly > rule.limit)

    def _falling(self, shock: Shock) -> Array:
        """Where reports differ, the largest magnitude counts, at whichever place is worse for a monument."""
        size, assumed = shock.origin.magnitude, self.assumptions
        each = (
            chances_of_falling(
                origin, self.portfolio, self.fragilities, assumed.gmm, assumed.cordon.unseen_lean
            )
            for origin in dict.fromkeys(origin.replace(magnitude=size) for origin in shock.origins)
        )
        return np.max(list(each), axis=0)

    def _unseen(self, earthquakes: Iterable[_Met]) -> tuple[Array, Array]:
        """Each one's chance of damage that is not measured, and what it awaits if it must stay closed."""
        portfolio, visited = self.portfolio, last_visits(self.workspace, self.log) if self.log else {}
        visits = [visited.get(portfolio.key_of(each)) for each in portfolio.ids]
        chances, is_urgent = [], np.zeros(len(portfolio), bool)
        for time, risk in earthquakes:
            rows = risk.table[risk.table["limit_state"] == _HARM].set_index("asset_id")
            is_unseen = np.array([not (time and each and each.after >= time - _MINUTE) for each in visits])
            harm = rows["probability"].fillna(1.0).reindex(portfolio.ids, fill_value=0.0)
            chances.append(harm.to_numpy() * is_unseen)
            is_urgent |= is_unseen & rows["priority"].reindex(portfolio.ids).isin(PRIORITIES[:2]).to_numpy()
        unseen = any_of(chances)
        for asset_id, found in portfolio.found.items():
            if not (self.log and self.log.has_lean_since(portfolio.key_of(asset_id), found.time)):
                unseen[portfolio.index(asset_id)] = 1.0
        return unseen, np.select([portfolio.outcomes != "", is_urgent], [ENGINEER, VISIT], "")

    def _basis(self, counted: Sequence[sequences.Sequence], main: Shock, met: _Met) -> str:
        each = (
            arranged("{earthquake} ({regime})", earthquake=own.shock.title, regime=own.regime.words)
            for own in sorted(counted, key=lambda own: -own.shock.origin.magnitude)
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
        notes = [UNSEEN, *(note for note in met.risk.notes if not note.monuments)]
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
        portfolio, reached = (
            self.portfolio,
            np.any([reaches(o, self.portfolio) for o in main.origins], axis=0),
        )
        near = [each for each in others if (reaches(each.shock.origin, portfolio) & reached).any()]
        counted = starters([main, *(each.shock for each in near if self._matters(each.shock, day))])
        harmful = (
            event
            for event, shock in near
            if event.revisions
            and (shock in counted or (shock.day >= -OWED_DAYS and any(event.revisions[-1].visits)))
        )
        unseen, awaits = self._unseen([met, *(_Met(each.time, self.order_of(each)) for each in harmful)])
        listed = (portfolio.outcomes != FALLEN) | [each.has_several_parts for each in portfolio.assets]
        running = tuple(map(self._sequence, counted))
        return Outlook(
            portfolio,
            self.assumptions.cordon,
            main,
            met.time,
            running,
            np.array([self._falling(each) for each in counted]),
            unseen,
            awaits,
            listed,
            reached,
            self.usual,
            self._basis(running, main, met),
            self._notes(met, listed, reached),
        )
