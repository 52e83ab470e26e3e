"""What a user saves: portfolios, hazard, records, campaigns and adopted fragilities."""

import dataclasses
import json
import shutil
import sqlite3
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from stylobate.core.campaigns.batches import plan_solver
from stylobate.core.campaigns.campaign import RECORDS, Campaign
from stylobate.core.campaigns.plan import Plan
from stylobate.core.campaigns.stored_suite import read_stored_suite, write_stored_suite
from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.saved_computed import write_computed
from stylobate.core.formats.saved_curves import read_saved_curves, write_saved_curves
from stylobate.core.formats.saved_event_set import write_event_set
from stylobate.core.formats.saved_fragility import fragility_document, read_fragility
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import LIMIT_STATES, ROCKING_STATES
from stylobate.core.fragility.runs import with_cautions
from stylobate.core.hazard.computed import ComputedCurves
from stylobate.core.hazard.curves import HazardCurves
from stylobate.core.hazard.event_set import EventSet, Hazard
from stylobate.core.language.phrases import phrase
from stylobate.core.language.stored import packed, unpacked
from stylobate.core.motions.record import Suite
from stylobate.core.structures.asset import Asset, Portfolio, Structure
from stylobate.core.workspace import atlas, bundled, changes, jobs
from stylobate.core.workspace.adoption import Adoption
from stylobate.core.workspace.store import Item, Store, checked_name, name_is_taken, new_id

INSTANT_MODELS = ("closed_form", "dem_formula")
_CURVES = "curves.json"


BUNDLED_HAZARDS = (atlas.NAME, bundled.OPENQUAKE_SET, bundled.MEDITERRANEAN_EVENTS)


class Choices(NamedTuple):
    """What a user saved with a portfolio: a hazard's name, and an instant model. None if they chose none."""

    hazard: str | None = None
    fragility: str | None = None


# Stored folders never change, and a portfolio's revision changes with it, so these caches cannot go stale.
@lru_cache(maxsize=8)
def _stored_hazard(folder: Path, kind: str) -> Hazard:
    from stylobate.core.formats.fields import read_fields
    from stylobate.core.formats.hazard_curves import read_curves

    if kind == "events":
        return read_fields(folder)
    return read_saved_curves(folder / _CURVES) if (folder / _CURVES).exists() else read_curves(folder)


@lru_cache(maxsize=8)
def _stored_portfolio(folder: Path, name: str, revision: str) -> Portfolio:
    with Store(folder).reading() as db:
        notes = db.execute("SELECT notes FROM portfolios WHERE name = ?", (name,)).fetchone()
        rows = db.execute(
            "SELECT document FROM assets WHERE portfolio = ? ORDER BY position", (name,)
        ).fetchall()
    return Portfolio(
        name,
        tuple(Asset(**json.loads(row[0])) for row in rows),
        tuple(unpacked(json.loads(notes[0]))["notes"]) if notes else (),
        folder,
    )


@lru_cache(maxsize=1024)
def _adoption(campaign: str, structure: str, fragility: str) -> Adoption:
    return Adoption(
        campaign,
        Structure(**json.loads(structure)),
        with_cautions(read_fragility(fragility, "an adopted fragility")),
    )


@lru_cache(maxsize=8)
def _at_home(portfolio: Portfolio, folder: Path) -> Portfolio:
    return dataclasses.replace(portfolio, home=folder)


def _put_asset(db: sqlite3.Connection, portfolio: str, asset: Asset, position: int) -> None:
    row = portfolio, asset.id, position, asset.model_dump_json(exclude_defaults=True)
    db.execute("REPLACE INTO assets VALUES (?, ?, ?, ?)", row)
    db.execute("UPDATE portfolios SET revision = ? WHERE name = ?", (new_id(), portfolio))


def _choose(db: sqlite3.Connection, portfolio: str, hazard: str | None, fragility: str | None) -> None:
    if fragility not in (None, *INSTANT_MODELS):
        raise InputError(f"a portfolio's instant model is {' or '.join(INSTANT_MODELS)}, not '{fragility}'.")
    if hazard is not None and hazard not in BUNDLED_HAZARDS and not name_is_taken(db, "events", hazard):
        raise InputError(f"no hazard named '{hazard}' is saved. Add it first.")
    db.execute(
        "UPDATE portfolios SET hazard = coalesce(?, hazard), fragility = coalesce(?, fragility) "
        "WHERE name = ?",
        (hazard, fragility, portfolio),
    )


open_campaign = lru_cache(maxsize=256)(Campaign.open)


class Workspace(Store):
    """A folder with a SQLite file and Parquet files; by default the user's data folder.

    The bundled portfolios appear in every workspace. They cannot be replaced or added to, but their assets
    take answers, costs and adopted fragilities.
    """

    # Portfolios

    def portfolio_names(self) -> list[str]:
        with self.reading() as db:
            saved = [row[0] for row in db.execute("SELECT name FROM portfolios ORDER BY name")]
        return list(dict.fromkeys([*bundled.PORTFOLIOS, *saved, bundled.MEDITERRANEAN]))

    def is_bundled(self, name: str) -> bool:
        if name != bundled.MEDITERRANEAN:
            return name in bundled.PORTFOLIOS
        with self.reading() as db:
            return not db.execute("SELECT 1 FROM portfolios WHERE name = ?", (name,)).fetchone()

    def _portfolio_row(self, name: str) -> sqlite3.Row:
        with self.reading() as db:
            row: sqlite3.Row | None = db.execute(
                "SELECT * FROM portfolios WHERE name = ?", (name,)
            ).fetchone()
        if self.is_bundled(name):
            raise InputError(
                phrase(
                    "'{name}' is a bundled portfolio, which cannot be changed. Save a copy of it.", name=name
                )
            )
        if row is None:
            raise InputError(
                phrase(
                    "unknown portfolio '{name}'. There are {names}.",
                    name=name,
                    names=some_of(self.portfolio_names(), 20),
                )
            )
        return row

    def portfolio(self, name: str) -> Portfolio:
        """A bundled or saved portfolio. A name is never taken for a path."""
        if self.is_bundled(name):
            with self.reading() as db:
                return _at_home(changes.bundled_as_answered(db, name), self.folder)
        return _stored_portfolio(self.folder, name, self._portfolio_row(name)["revision"])

    def save_portfolio(
        self,
        portfolio: Portfolio,
        name: str,
        hazard: str | None = None,
        replace: bool = False,
        fragility: str | None = None,
        by: str = "",
    ) -> None:
        """An existing name needs ``replace``. ``hazard`` and ``fragility`` are as for :meth:`choose`.

        Changes of ground and condition are logged as made ``by`` that person.
        """
        name = checked_name(name)
        if name in bundled.PORTFOLIOS:
            raise InputError(
                phrase(
                    "'{name}' is a bundled portfolio, which cannot be changed. Choose another name.",
                    name=name,
                )
            )
        with self.writing() as db:
            if not replace and db.execute("SELECT 1 FROM portfolios WHERE name = ?", (name,)).fetchone():
                raise InputError(
                    phrase(
                        "a portfolio named '{name}' is already saved. Choose another name, or replace it.",
                        name=name,
                    )
                )
            db.execute(
                "INSERT INTO portfolios (name, revision, notes) VALUES (?, ?, ?) ON CONFLICT (name) "
                "DO UPDATE SET revision = excluded.revision, notes = excluded.notes",
                (name, new_id(), json.dumps(packed({"notes": portfolio.notes}))),
            )
            _choose(db, name, hazard, fragility)
            before = db.execute("SELECT id, document FROM assets WHERE portfolio = ?", (name,)).fetchall()
            for key, document in before:
                if key in portfolio.positions:
                    changes.log_changes(
                        db, name, json.loads(document), portfolio.asset(key), by, from_table=True
                    )
            db.execute("DELETE FROM assets WHERE portfolio = ?", (name,))
            rows = (
                (name, a.id, place, a.model_dump_json(exclude_defaults=True))
                for place, a in enumerate(portfolio.assets)
            )
            db.executemany("INSERT INTO assets VALUES (?, ?, ?, ?)", rows)

    def choices(self, portfolio: str) -> Choices:
        with self.reading() as db:
            row = db.execute("SELECT hazard, fragility FROM portfolios WHERE name = ?", (portfolio,))
            return Choices(*row.fetchone() or ())

    def choose(self, portfolio: str, hazard: str | None = None, fragility: str | None = None) -> None:
        """Save a hazard's name, or the instant model, with a portfolio. What is not given stays as it is."""
        self._portfolio_row(portfolio)
        with self.writing() as db:
            _choose(db, portfolio, hazard, fragility)

    def save_asset(self, portfolio: str, asset: Asset, replacing: Asset | None = None, by: str = "") -> None:
        """Add an asset, or change the one that was read as ``replacing``.

        Another's change is never overwritten.
        """
        self._portfolio_row(portfolio)
        with self.writing() as db:
            row = db.execute(
                "SELECT position, document FROM assets WHERE portfolio = ? AND id = ?", (portfolio, asset.id)
            ).fetchone()
            if row and Asset(**json.loads(row["document"])) not in (replacing, asset):
                changed = replacing is not None and replacing.id == asset.id
                raise InputError(
                    f"'{asset.id}' was changed elsewhere since you opened it. Open it again, or save yours "
                    "under another id."
                    if changed
                    else f"{portfolio} already has an asset with the id '{asset.id}'. Choose another id."
                )
            last = db.execute(
                "SELECT max(position) FROM assets WHERE portfolio = ?", (portfolio,)
            ).fetchone()[0]
            _put_asset(db, portfolio, asset, row["position"] if row else (last or 0) + 1)
            if row:
                changes.log_changes(db, portfolio, json.loads(row["document"]), asset, by)

    def answer(
        self, portfolio: str, asset: Asset, answers: Mapping[str, Any], by: str, earthquake: str = ""
    ) -> Asset:
        """Set the ground, lean_deg or base_loss of an asset, as it was read. None is unknown.

        Another's change of the same value is never overwritten. It may follow an ``earthquake``, by its id.
        """
        if not by.strip():
            raise InputError(phrase("say who gives the answer."))
        self.portfolio(portfolio).index(asset.id)
        changed = {name: value for name, value in answers.items() if value != getattr(asset, name, ...)}
        with self.writing() as db:
            query = "SELECT position, document FROM assets WHERE portfolio = ? AND id = ?"
            row = db.execute(query, (portfolio, asset.id)).fetchone()
            now = (
                Asset(**json.loads(row[1]))
                if row
                else changes.bundled_as_answered(db, portfolio).asset(asset.id)
            )
            found = changes.answered(now, changed)
            if any(
                getattr(now, name) not in (getattr(asset, name), value) for name, value in changed.items()
            ):
                raise InputError(
                    phrase("'{id}' was changed elsewhere since you opened it. Look at it again.", id=asset.id)
                )
            if row:
                _put_asset(db, portfolio, found, row["position"])
            changes.log_changes(db, portfolio, dict(now), found, by, earthquake)
        return found

    def delete_portfolio(self, name: str) -> None:
        """With its campaigns, adopted fragilities, earthquakes, findings, changes and costs."""
        self.require_writable()
        self._portfolio_row(name)
        own = [item for item in self.campaigns(name) if not item.bundled]
        for item in sorted(
            own, key=lambda item: not jobs.is_active(item.folder)
        ):  # Refuse before deleting any.
            self.delete_item(item)
        with self.writing() as db:
            db.execute("DELETE FROM portfolios WHERE name = ?", (name,))
            db.execute(
                "DELETE FROM orders WHERE earthquake IN (SELECT id FROM earthquakes WHERE portfolio = ?)",
                (name,),
            )
            for table in (
                "assets",
                "adoptions",
                "earthquakes",
                "findings",
                "changes",
                "costs",
                "budgets",
                "told",
                "watches",
            ):
                db.execute(f"DELETE FROM {table} WHERE portfolio = ?", (name,))

    # Hazard and records

    def hazard_names(self, portfolio: Portfolio) -> list[str]:
        """The atlas, the bundled event sets that were made for these monuments, and all that are saved."""
        return [
            atlas.NAME,
            *([bundled.OPENQUAKE_SET] if bundled.has_paper_events(portfolio) else []),
            *([bundled.MEDITERRANEAN_EVENTS] if bundled.holds_only_bundled(portfolio) else []),
            *(item.name for item in self.items("events", "curves")),
        ]

    def hazard(self, name: str, portfolio: Portfolio) -> Hazard:
        if name in BUNDLED_HAZARDS:
            return atlas.atlas_hazard(portfolio) if name == atlas.NAME else bundled.event_set(name)
        item = self._named(name, "hazard", "events", "curves")
        return _stored_hazard(item.folder, item.kind)

    def resting_on(self, item: Item) -> list[str]:
        """The portfolios for which this was chosen as the hazard."""
        with self.reading() as db:
            rows = db.execute("SELECT name FROM portfolios WHERE hazard = ? ORDER BY name", (item.name,))
            return [row[0] for row in rows if item.kind in ("events", "curves")]

    def save_hazard(self, hazard: Hazard, name: str) -> None:
        if checked_name(name) in BUNDLED_HAZARDS:
            raise InputError(phrase("'{name}' is the name of a bundled hazard. Choose another.", name=name))
        with self.adding("events" if isinstance(hazard, EventSet) else "curves", name) as item:
            if isinstance(hazard, EventSet):
                write_event_set(hazard, item.folder)
            elif isinstance(hazard, ComputedCurves):
                write_computed(hazard, item.folder)
            else:
                assert isinstance(hazard, HazardCurves)
                write_saved_curves(hazard, item.folder / _CURVES)

    def suite(self, name: str) -> Suite:
        return read_stored_suite(self._named(name, "suite of records", "records").folder / RECORDS)

    def save_suite(self, suite: Suite, name: str) -> None:
        with self.adding("records", name) as item:
            write_stored_suite(Suite(item.name, suite.records, suite.notes), item.folder / RECORDS)

    def _named(self, name: str, what: str, *kinds: str) -> Item:
        if found := [item for item in self.items(*kinds) if item.name == name]:
            return found[0]
        raise InputError(f"no {what} named '{name}' is saved in the workspace.")

    def delete_item(self, item: Item) -> None:
        """An adopted fragility outlives its campaign. A hazard's portfolios go back to the default."""
        self.require_writable()
        if item.bundled:
            raise InputError(phrase("what is bundled cannot be deleted."))
        if item.kind == "campaign" and jobs.is_active(item.folder):
            raise InputError(phrase("'{item}' is still running. Cancel it first.", item=item.name))
        with self.writing() as db:
            db.execute("DELETE FROM items WHERE id = ?", (item.id,))
            if item.kind in ("events", "curves"):
                db.execute("UPDATE portfolios SET hazard = NULL WHERE hazard = ?", (item.name,))
        shutil.rmtree(self.item_folder(item.id), ignore_errors=True)

    # Campaigns

    def campaigns(self, portfolio: str, asset: str | None = None) -> list[Item]:
        """Oldest first."""
        manifests = {
            folder: open_campaign(folder).manifest
            for folder in bundled.campaign_folders(self.portfolio(portfolio))
        }
        shipped = [
            Item(f.name, "campaign", m["name"], portfolio, m["asset"], m["created"], f, True)
            for f, m in manifests.items()
        ]
        return [
            item
            for item in shipped + self.items("campaign")
            if item.portfolio == portfolio and asset in (None, item.asset)
        ]

    def add_campaign(
        self, portfolio: str, asset: str, name: str, plan: Plan, suite: Suite | None = None
    ) -> Item:
        """Store a plan, ready for :meth:`launch`."""
        self.require_writable()
        self.portfolio(portfolio).index(asset)
        plan_solver(plan)
        with self.adding("campaign", name, portfolio, asset) as item:
            Campaign.create(
                item.folder, plan, suite, {"portfolio": portfolio, "asset": asset, "name": item.name}
            )
        return item

    def keep_campaign(self, portfolio: str, asset: str, campaign: Campaign) -> Item:
        """Copy a finished campaign from elsewhere into the workspace."""
        campaign.runs  # noqa: B018 - refuses an unfinished one.
        with self.adding("campaign", campaign.folder.resolve().name, portfolio, asset) as item:
            shutil.copytree(campaign.folder, item.folder)
        return item

    def launch(self, item: Item) -> None:
        """Start or resume a campaign in a process of its own, which outlives this one."""
        self.require_writable()
        jobs.start(item.folder, queue=self.folder / "items" / jobs.QUEUE)

    def cancel(self, item: Item) -> None:
        self.require_writable()
        jobs.cancel(item.folder)

    # Adopted fragilities

    def adoptions(self, portfolio: str) -> dict[str, Adoption]:
        with self.reading() as db:
            rows = db.execute(
                "SELECT asset, campaign, structure, fragility FROM adoptions WHERE portfolio = ?",
                (portfolio,),
            )
            return {row[0]: _adoption(*row[1:]) for row in rows}

    def adopt(self, item: Item, fragility: Fragility) -> None:
        """Use a fit of this campaign for its asset from now on, until the asset's geometry changes."""
        self.require_writable()
        structure = open_campaign(item.folder).plan.structure
        check_adoptable(self.portfolio(item.portfolio).asset(item.asset), structure, fragility)
        document = json.dumps(fragility_document(fragility.to_geometric_mean()))
        with self.writing() as db:
            row = (
                item.portfolio,
                item.asset,
                item.id,
                structure.model_dump_json(exclude_defaults=True),
                document,
            )
            db.execute("REPLACE INTO adoptions VALUES (?, ?, ?, ?, ?)", row)

    def copy_belongings(self, source: str, target: str) -> None:
        """For a copy of a portfolio: its adopted fragilities, costs, budget and log of changes."""
        copied = {
            "adoptions": "?, asset, campaign, structure, fragility",
            "costs": "?, asset, action, cost",
            "budgets": "?, budget, currency",
            "changes": "lower(hex(randomblob(16))), ?, asset, time, name, field, old, new, "
            "earthquake, from_table",
        }
        with self.writing() as db:
            for table, columns in copied.items():
                rows = f"SELECT {columns} FROM {table} WHERE portfolio = ? ORDER BY rowid"
                db.execute(f"INSERT OR IGNORE INTO {table} {rows}", (target, source))

    def unadopt(self, portfolio: str, asset: str) -> None:
        with self.writing() as db:
            db.execute("DELETE FROM adoptions WHERE portfolio = ? AND asset = ?", (portfolio, asset))


def check_adoptable(asset: Asset, structure: Structure, fragility: Fragility) -> None:
    if Adoption("", structure, fragility).for_asset(asset) is None:
        raise InputError(
            f"the campaign was run on another geometry than {asset.id} has now, so it cannot stand for it."
        )
    if lacking := [state for state in ROCKING_STATES if state not in fragility.curves]:
        reason = fragility.missing.get(lacking[0], "")
        raise InputError(
            f"the fit has no curve for {LIMIT_STATES[lacking[0]].title.lower()}, so assets could not be "
            f"ranked by it. {reason}"
        )
