"""What one earthquake calls for, from the reports that count."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace

from stylobate.core.campaigns.plan import models_in
from stylobate.core.errors import cause_of
from stylobate.core.hazard.bulletin import Bulletin
from stylobate.core.language.notes import Note, caution
from stylobate.core.language.phrases import SEMICOLON, arranged, joined, phrase, term
from stylobate.core.risk.scenario import PRIORITIES, ScenarioRisk
from stylobate.core.risk.worst import worst_of
from stylobate.core.watch.assessment import Assessor
from stylobate.core.watch.evidence import Evidence, Reading
from stylobate.core.watch.owed import calls_in
from stylobate.core.workspace.earthquakes import Call, Event, Verdict

_NOTES = 4


@dataclass(frozen=True, eq=False)
class Update:
    """A new or revised event with its preferred bulletin. A withdrawn one has no ``risk``."""

    event: Event
    bulletin: Bulletin
    risk: ScenarioRisk | None


def _calls(risk: ScenarioRisk) -> dict[str, Call]:
    return {risk.portfolio.key_of(each): call for each, call in calls_in(risk.order, risk.rule).items()}


def verdict_of(risk: ScenarioRisk, cautions: tuple[Note, ...] = ()) -> Verdict:
    return Verdict(
        calls=_calls(risk),
        magnitude=risk.scenario.magnitude or 0.0,
        state=risk.rule.state,
        models=models_in(risk.table),
        cautions=cautions,
        notes=risk.scenario.notes[:_NOTES],
    )


def _overruled(verdict: Verdict, evidence: Evidence, assessor: Assessor) -> Verdict:
    """Where better evidence calls for no visit, the officer still hears of a report that alone would."""
    assessed = {each.facts for each in evidence.counted}
    alone: dict[str, int] = {}
    reports = []
    for reading in (each for each in evidence.standing if each.facts not in assessed):
        if calls := _calls(assessor.risk(reading)):
            reports.append(reading.title)
            alone |= {key: min(call.level, alone.get(key, call.level)) for key, call in calls.items()}
    if not alone:
        return verdict
    note = caution(
        "overruled",
        "By itself, the report of {reports} would call for a visit. Better evidence does not.",
        reports=joined(reports, term("between the items of a list", " or ")),
    )
    return verdict.replace(alone=alone, cautions=(note, *verdict.cautions))


def _basis(readings: Sequence[Reading], risks: Sequence[ScenarioRisk]) -> str:
    first, *others = readings
    source = arranged(
        "{earthquake} ({feed}, {id})",
        earthquake=risks[0].scenario.label,
        feed=first.feed,
        id=first.bulletin.id,
    )
    also = (phrase("or, where worse, {report}", report=each.title) for each in others)
    return joined([source, *also], SEMICOLON)


def _failed(event: Event, evidence: Evidence, found: Sequence[ScenarioRisk], cause: str) -> Event:
    """No priority falls for want of an estimate."""
    earlier = event.verdict or Verdict(
        calls={key: Call(PRIORITIES.index(told), None, False) for key, told in event.told.items()}
    )
    latest = verdict_of(worst_of(found), evidence.notes) if found else earlier
    calls = dict(earlier.calls)
    calls |= {key: call for key, call in latest.calls.items() if call.level <= calls.get(key, call).level}
    ordered = dict(sorted(calls.items(), key=lambda pair: pair[1].level))
    magnitude = evidence.counted[0].magnitude
    return event.replace(verdict=latest.replace(calls=ordered, magnitude=magnitude, failure=cause))


def _assessed(
    event: Event, evidence: Evidence, assessor: Assessor, now: datetime.datetime
) -> tuple[Event, ScenarioRisk | None]:
    readings = evidence.counted
    risks, cause = [], ""
    for reading in readings:
        try:
            risks.append(assessor.risk(reading))
        except Exception as error:  # One report must neither stop the watch nor pass in silence.
            cause = cause_of(error)
    if cause:
        return _failed(event, evidence, risks, cause), None
    risk = worst_of(risks)
    verdict = verdict_of(risk, evidence.notes)
    if not verdict.calls:
        verdict = _overruled(verdict, evidence, assessor)
    scenario = replace(risk.scenario, notes=(*verdict.cautions, *risk.scenario.notes))
    risk = replace(risk, scenario=scenario, notes=(*verdict.cautions, *risk.notes))
    return event.replace(verdict=verdict).revised(_basis(readings, risks), now, risk), risk


def reviewed(
    event: Event, evidence: Evidence, assessor: Assessor, now: datetime.datetime, is_told: bool
) -> tuple[Event, Update | None]:
    """The event with the verdict of this evidence, and an update if it has a new order or is withdrawn.

    ``is_told`` is whether anyone will hear of it.
    """
    assessor = assessor.meeting(event, evidence)
    earlier, event = event, event.replace(assessed=f"{evidence.key} {assessor.key}")
    if not evidence.counted:
        event = event.replace(verdict=Verdict(), withdrawn=True, told={})
        if earlier.withdrawn:
            return event, None
        event = event.revised(phrase("Withdrawn by its agencies"), now)
        return event, Update(event, next(iter(event.bulletins.values())), None)
    bulletin = evidence.counted[0].bulletin
    event = event.replace(title=bulletin.title, time=bulletin.time, withdrawn=False)
    try:
        event, risk = _assessed(event, evidence, assessor, now)
    except Exception as error:
        event, risk = _failed(event, evidence, (), cause_of(error)), None
    assert event.verdict
    is_rework = earlier.assessed.startswith(evidence.key) or earlier.heard is None
    told = event.verdict.priorities if is_told else event.told
    event = event.replace(verdict=event.verdict.replace(is_rework=is_rework), told=told)
    return event, Update(event, bulletin, risk) if risk else None
