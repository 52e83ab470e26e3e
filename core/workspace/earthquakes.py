"""Earthquakes that have happened to a portfolio: each with its revisions and its latest inspection order."""

import datetime
import json
import sqlite3
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field

from stylobate.core.campaigns.plan import models_in
from stylobate.core.errors import InputError
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.hazard.bulletin import Bulletin
from stylobate.core.hazard.origin import Origin
from stylobate.core.hazard.reported import origin_of
from stylobate.core.hazard.scenario import Scenario, correlated_field
from stylobate.core.language.phrases import phrase
from stylobate.core.language.stored import packed, unpacked
from stylobate.core.model import Model, Noted, Text
from stylobate.core.quantities import MEASURES
from stylobate.core.risk.assets import rests_on
from stylobate.core.risk.magnitudes import for_earthquake
from stylobate.core.risk.scenario import PRIORITIES, InspectionRule, ScenarioRisk
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.workspace.store import Store, new_id, utc_now

NO_VISIT = len(PRIORITIES) - 1
_ALWAYS_KEPT, _LEAST_KEPT_CHANCE = 30, 1e-3
"""An order keeps its first assets within reach, and any other that is not covered or has this chance."""


class Revision(Model):
    """``visits`` counts the assets of each priority that asks for one."""

    time: datetime.datetime
    basis: Text
    visits: tuple[int, ...] = ()


class KeptMap(Model):
    """A ShakeMap whose files are in ``folder``, and the earthquake that it is of."""

    folder: str = Field(pattern=r"^\w+$")
    key: str
    updated: int
    magnitude: float
    lon: float
    lat: float
    depth: float | None = None
    has_grid: bool
    is_whole: bool


class Details(Model):
    """What one feed has beside its bulletin of ``updated``. Unless it ``is_current``, it is asked again."""

    updated: datetime.datetime | None = None
    is_current: bool = True
    planes: tuple[tuple[float, float, float], ...] = ()
    map: KeptMap | None = None
    problem: Text = ""


class Call(NamedTuple):
    """For one visit. ``level`` is the place of its priority in ``PRIORITIES``."""

    level: int
    chance: float | None
    of_shift: bool


class Verdict(Model):
    """The visits that an earthquake calls for, in order and by key, and what a notice says of them.

    Where there are none, ``alone`` has the levels that a report would give without the better evidence.
    ``cautions`` are about the evidence, and ``notes`` about the models. ``failure`` is why its latest
    evidence could not be assessed. ``is_rework`` says that it came of no new evidence.
    """

    calls: dict[str, Call] = Field(default_factory=dict)
    alone: dict[str, int] = Field(default_factory=dict)
    magnitude: float = 0.0
    state: str = InspectionRule().state
    models: Text = ""
    cautions: tuple[Noted, ...] = ()
    notes: tuple[Noted, ...] = ()
    failure: Text = ""
    is_rework: bool = False

    @property
    def levels(self) -> dict[str, int]:
        return {asset: call.level for asset, call in self.calls.items()}

    @property
    def priorities(self) -> dict[str, str]:
        return {asset: PRIORITIES[call.level] for asset, call in self.calls.items()}


class Event(Model):
    """One earthquake, whatever its agencies call it. ``id`` never changes.

    ``bulletins`` and ``details`` have each feed's latest, and ``products`` is the last detailed report.
    ``assessed`` identifies the inputs of its ``verdict``, and ``told`` has the priorities last given out.
    ``heard`` is when its evidence last changed, and ``absorbed`` are the events that were merged into it.
    ``origins`` are those that its last order rests on.
    """

    id: str
    portfolio: str
    time: datetime.datetime
    title: Text = ""
    bulletins: dict[str, Bulletin] = Field(default_factory=dict)
    products: Bulletin | None = None
    withdrawn: bool = False
    revisions: tuple[Revision, ...] = ()
    assessed: str = ""
    told: dict[str, str] = Field(default_factory=dict)
    details: dict[str, Details] = Field(default_factory=dict)
    verdict: Verdict | None = None
    heard: datetime.datetime | None = None
    absorbed: tuple[str, ...] = ()
    origins: tuple[Origin, ...] = ()

    @property
    def last_heard(self) -> datetime.datetime:
        return self.heard or (self.revisions[-1].time if self.revisions else self.time)

    def revised(self, basis: str, now: datetime.datetime, risk: ScenarioRisk | None = None) -> "Event":
        counts = risk.order["priority"].value_counts() if risk else None
        visits = () if counts is None else tuple(int(counts.get(each, 0)) for each in PRIORITIES[:3])
        revisions = (*self.revisions, Revision(time=now, basis=basis, visits=visits))
        return self.replace(revisions=revisions, origins=risk.scenario.origins if risk else ())


def _order_document(risk: ScenarioRisk) -> str:
    table, chance = risk.table, risk.table.groupby("asset_id")["probability"].transform("max")
    first = (table["rank"].fillna(0) <= _ALWAYS_KEPT) & (table.get("in_reach", True) | (table["rank"] == 1))
    kept = table[~(chance < _LEAST_KEPT_CHANCE) | first.fillna(True) | table["priority"].isin(PRIORITIES[:3])]
    kept = kept.assign(asset_id=kept["asset_id"].map(risk.portfolio.key_of))
    stored = kept.drop(columns=["hazard", "name", "assumptions"])
    rows = stored.to_json(orient="split", index=False, double_precision=5)
    described = {
        "label": risk.scenario.label,
        "epicentre": risk.scenario.epicentre,
        "notes": risk.notes,
        "basis": risk.basis,
        "magnitude": risk.scenario.magnitude,
        "demonstration": risk.scenario.demonstration,
    }
    head = json.dumps({**packed(described), "rule": risk.rule.model_dump()})
    return f'{head[:-1]}, "rows": {rows}}}'  # To read the rows and write them again would delay a notice.


def save_event(db: sqlite3.Connection, event: Event, risk: ScenarioRisk | None = None) -> None:
    """Within the caller's transaction, so that the event and its order are stored together."""
    row = event.id, event.portfolio, event.time.isoformat(), event.to_document(exclude_defaults=True)
    db.execute("REPLACE INTO earthquakes VALUES (?, ?, ?, '', ?)", row)
    if risk:
        db.execute("REPLACE INTO orders VALUES (?, ?)", (event.id, _order_document(risk)))


def merge_events(db: sqlite3.Connection, kept: str, merged: str) -> None:
    """Its findings, and any link to it, then belong to the one that is kept."""
    db.execute("UPDATE earthquakes SET merged_into = ? WHERE ? IN (id, merged_into)", (kept, merged))


def keep_scenario(workspace: Store, risk: ScenarioRisk, title: str, time: datetime.datetime) -> Event:
    """An earthquake that was stated by hand, so that findings can be recorded for it."""
    event = Event(id=new_id(), portfolio=risk.portfolio.name, time=time, title=title)
    event = event.revised(risk.scenario.label, utc_now(), risk)
    with workspace.writing() as db:
        save_event(db, event, risk)
    return event


def set_withdrawn(workspace: Store, event: Event, withdrawn: bool) -> None:
    """For one that was stated by hand. The others are withdrawn by their agencies."""
    with workspace.writing() as db:
        save_event(db, event.replace(withdrawn=withdrawn))


def _event(row: sqlite3.Row) -> Event:
    """A copy of a portfolio has the same documents, under other ids."""
    return Event.from_document(row["document"]).model_copy(
        update={"id": row["id"], "portfolio": row["portfolio"]}
    )


def recent_events(
    workspace: Store, portfolio: str, since: datetime.datetime | None = None, most: int = -1
) -> list[Event]:
    """Newest first."""
    query = "SELECT * FROM earthquakes WHERE portfolio = ? AND merged_into = '' AND time >= ?"
    with workspace.reading() as db:
        rows = db.execute(
            f"{query} ORDER BY time DESC LIMIT ?", (portfolio, since.isoformat() if since else "", most)
        )
        return list(map(_event, rows))


def find_event(workspace: Store, event_id: str) -> Event | None:
    kept = "SELECT coalesce(nullif(merged_into, ''), id) FROM earthquakes WHERE id = ?"
    query = f"SELECT * FROM earthquakes WHERE id = ({kept})"
    with workspace.reading() as db:
        row = db.execute(query, (event_id,)).fetchone()
    return _event(row) if row else None


def _order(workspace: Store, event_id: str) -> tuple[dict[str, Any], pd.DataFrame]:
    """What it rests on, and its table, whose ``asset_id`` holds keys."""
    with workspace.reading() as db:
        row = db.execute("SELECT document FROM orders WHERE earthquake = ?", (event_id,)).fetchone()
    if row is None:
        raise InputError(phrase("this earthquake has not been assessed."))
    document = json.loads(row[0])
    table = pd.DataFrame(**document.pop("rows"))
    numbers = [name for name in table if name.startswith(("probability", "intensity"))]
    return unpacked(document), table.astype({"rank": "Int64", **dict.fromkeys(numbers, float)})


def origins_of(workspace: Store, event: Event) -> tuple[Origin, ...]:
    """Those of its order; or, where that has none or is behind them, those of its reports."""
    if event.origins and not (event.verdict and event.verdict.failure):
        return event.origins
    reports = [each for each in event.bulletins.values() if each.can_be_assessed]
    if reports or not event.revisions:
        return (*event.origins, *map(origin_of, reports))
    document = _order(workspace, event.id)[0]
    return Scenario("", {}, epicentre=document["epicentre"], magnitude=document.get("magnitude")).origins


def stored_risk(
    workspace: Store, event: Event, portfolio: Portfolio, fragilities: Sequence[Fragility]
) -> ScenarioRisk:
    """The order as it was worked out, for the assets that the portfolio still has.

    ``fragilities`` serve only to draw curves and to count joint chances.
    """
    document, table = _order(workspace, event.id)
    table["asset_id"] = table["asset_id"].map(portfolio.ids_by_key)
    table = table[table["asset_id"].isin(portfolio.ids)].reset_index(drop=True)
    position = table["asset_id"].map(portfolio.positions).to_numpy(int)
    table = table.assign(name=np.array(portfolio.names, object)[position], hazard=document["label"])
    fields = {}
    for measure in (each for each in MEASURES if (table["im"] == each).any()):
        median, sigma = np.zeros((2, len(portfolio)))
        own = table[["intensity", "intensity_sigma"]].where(table["im"] == measure)
        median[position], sigma[position] = own["intensity"], own["intensity_sigma"]
        fields[measure] = correlated_field(portfolio, measure, median, sigma)
    scenario = Scenario(
        document["label"],
        fields,
        epicentre=document["epicentre"] and tuple(document["epicentre"]),
        magnitude=document.get("magnitude"),
        demonstration=document.get("demonstration", False),
        reached=np.isin(
            np.arange(len(portfolio)), position[np.broadcast_to(table.get("in_reach", True), len(table))]
        ),
    )
    fragilities = for_earthquake(portfolio, fragilities, scenario.magnitude)
    rule = InspectionRule(**document["rule"])
    basis = document.get("basis") or rests_on(models_in(table), scenario.label)
    risk = ScenarioRisk(portfolio, fragilities, scenario, rule, table, tuple(document["notes"]), basis)
    return replace(risk, table=table.assign(assumptions=str(risk.assumptions)))


def prediction(workspace: Store, event_id: str, key: str) -> pd.Series | None:
    """The monument's row in that event's order; None if it was too little shaken to be kept."""
    document, table = _order(workspace, event_id)
    rows = table[(table["asset_id"] == key) & (table["limit_state"] == document["rule"]["state"])]
    return rows.iloc[0] if len(rows) else None


def latest_change(workspace: Store, portfolio: str) -> str:
    """Differs after any event of the portfolio has been added or revised, and after any entry in its log."""
    last = "SELECT max(number) FROM log WHERE portfolio = :name"
    query = f"SELECT count(*), total(length(document)), ({last}) FROM earthquakes WHERE portfolio = :name"
    with workspace.reading() as db:
        return str(tuple(db.execute(query, {"name": portfolio}).fetchone()))
