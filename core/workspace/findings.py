"""What the teams found after an earthquake. A finding is never changed: a later one follows it."""

import datetime
from typing import NamedTuple

import pandas as pd
from pydantic import Field, field_validator

from stylobate.core.errors import InputError, some_of
from stylobate.core.language.phrases import phrase
from stylobate.core.model import Model
from stylobate.core.workspace.earthquakes import find_event, utc_now
from stylobate.core.workspace.store import Store, new_id

FALLEN, NOT_REACHED = "fallen", "not reached"
OUTCOMES = ("no change", "shifted", "damaged", FALLEN, NOT_REACHED)
DAMAGE = OUTCOMES[1:4]
_CLOCKS_DIFFER = datetime.timedelta(minutes=10)


class Finding(Model):
    """``time`` is that of the visit, and ``name`` the inspector's."""

    asset: str
    outcome: str
    time: datetime.datetime
    name: str = Field(min_length=1, max_length=200)
    note: str = Field(default="", max_length=5000)

    @field_validator("outcome")
    @classmethod
    def _known(cls, outcome: str) -> str:
        if outcome not in OUTCOMES:
            raise ValueError(
                phrase("'{outcome}' is not one of {names}", outcome=outcome, names=some_of(OUTCOMES))
            )
        return outcome


def record_finding(workspace: Store, event_id: str, finding: Finding) -> None:
    """A time without a zone is UTC."""
    if (event := find_event(workspace, event_id)) is None:
        raise InputError(phrase("there is no earthquake '{event_id}' in the workspace.", event_id=event_id))
    time = (finding.time if finding.time.tzinfo else finding.time.replace(tzinfo=datetime.UTC)).astimezone(
        datetime.UTC
    )
    if not event.time - _CLOCKS_DIFFER <= time <= utc_now() + _CLOCKS_DIFFER:
        raise InputError(
            phrase("the visit must lie between the earthquake, at {time}, and now.", time=event.time)
        )
    row = (
        new_id(),
        event.id,
        event.portfolio,
        finding.asset,
        finding.outcome,
        time.isoformat(timespec="seconds"),
    )
    with workspace.writing() as db:
        db.execute(
            "INSERT INTO findings VALUES (?, ?, ?, ?, ?, ?, ?, ?, 0)", (*row, finding.name, finding.note)
        )


def findings_of(workspace: Store, portfolio: str, event_id: str | None = None) -> pd.DataFrame:
    """By time: ``earthquake``, ``asset_id``, ``finding``, ``time``, ``inspector`` and ``note``."""
    columns = "earthquake, asset AS asset_id, outcome AS finding, time, name AS inspector, note"
    query = f"SELECT {columns} FROM findings WHERE portfolio = ? AND earthquake = coalesce(?, earthquake)"
    with workspace.reading() as db:
        return pd.read_sql(f"{query} ORDER BY time, rowid", db, params=(portfolio, event_id))


def latest(findings: pd.DataFrame) -> pd.DataFrame:
    """Each asset's last, by its id. A failed visit does not undo one that was made."""
    ordered = findings.sort_values("finding", key=lambda each: each != NOT_REACHED, kind="stable")
    return ordered.drop_duplicates("asset_id", keep="last").set_index("asset_id")


class Visit(NamedTuple):
    """When an asset was last inspected, and the time of the latest earthquake that it was inspected for."""

    time: datetime.datetime
    after: datetime.datetime


def last_visits(workspace: Store, portfolio: str) -> dict[str, Visit]:
    query = (
        "SELECT asset, max(findings.time), max(earthquakes.time) "
        "FROM findings JOIN earthquakes ON earthquakes.id = earthquake "
        "WHERE findings.portfolio = ? AND outcome != ? GROUP BY asset"
    )
    with workspace.reading() as db:
        rows = db.execute(query, (portfolio, NOT_REACHED))
        return {asset: Visit(*map(datetime.datetime.fromisoformat, times)) for asset, *times in rows}


def for_review(workspace: Store, portfolio: str) -> frozenset[str]:
    """The assets with a finding of damage that nobody has yet answered."""
    query = "SELECT asset FROM findings WHERE portfolio = ? AND NOT reviewed AND outcome IN (?, ?, ?)"
    with workspace.reading() as db:
        return frozenset(row[0] for row in db.execute(query, (portfolio, *DAMAGE)))


def found_fallen(workspace: Store, portfolio: str) -> frozenset[str]:
    """Those of them whose last finding is a fall."""
    last = latest(findings_of(workspace, portfolio))["finding"]
    return for_review(workspace, portfolio) & frozenset(last.index[last == FALLEN])


def mark_reviewed(workspace: Store, portfolio: str, asset: str) -> None:
    with workspace.writing() as db:
        db.execute("UPDATE findings SET reviewed = 1 WHERE portfolio = ? AND asset = ?", (portfolio, asset))
