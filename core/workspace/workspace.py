"""What a user saves: portfolios, hazard, records, campaigns and adopted fragilities."""

import json
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache

from stylobate.core.campaigns.batches import plan_solver
from stylobate.core.campaigns.campaign import RECORDS, Campaign
from stylobate.core.campaigns.plan import Plan
from stylobate.core.campaigns.stored_suite import read_stored_suite, write_stored_suite
from stylobate.core.errors import InputError
from stylobate.core.formats.saved_fragility import fragility_document, read_fragility
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import LIMIT_STATES, ROCKING_STATES
from stylobate.core.fragility.runs import with_cautions
from stylobate.core.hazard.event_set import Hazard
from stylobate.core.language.phrases import phrase
from stylobate.core.motions.record import Suite
from stylobate.core.structures.asset import Asset, Structure
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.workspace import atlas, bundled, jobs
from stylobate.core.workspace.adoption import Adoption, place_of
from stylobate.core.workspace.copies import BELONGINGS, LOCAL, copy_portfolio
from stylobate.core.workspace.hazards import kind_of, stored_hazard, write_hazard
from stylobate.core.workspace.portfolios import BUNDLED_HAZARDS, Portfolios, saved_names
from stylobate.core.workspace.store import Item, checked_name, new_id, numbered, stamp, utc_now


@lru_cache(maxsize=1024)
def _adoption(campaign: str, structure: str, fragility: str, place: str) -> Adoption:
    fit = with_cautions(read_fragility(fragility, "an adopted fragility"))
    return Adoption(campaign, Structure(**json.loads(structure)), fit, place)


def _rename(db: sqlite3.Connection, old: str, new: str, deleted_as: str | None) -> None:
    db.execute("UPDATE portfolios SET name = ?, deleted_as = ? WHERE name = ?", (new, deleted_as, old))
    for table in (*BELONGINGS, *LOCAL):
        db.execute(f"UPDATE OR REPLACE {table} SET portfolio = ? WHERE portfolio = ?", (new, old))


def _refuse_running(item: Item) -> None:
    if item.kind == "campaign" and jobs.is_active(item.folder):
        raise InputError(phrase("'{item}' is still running. Cancel it first.", item=item.name))


open_campaign = lru_cache(maxsize=256)(Campaign.open)


class Workspace(Portfolios):
    """A folder with a SQLite file and Parquet files; by default the user's data folder."""

    # Whole portfolios

    def copy_portfolio(self, source: str, name: str) -> None:
        """With its log, campaigns, adopted fragilities, earthquakes, costs and frozen assessments."""
        copy_portfolio(self, source, checked_name(name))

    def delete_portfolio(self, name: str) -> None:
        """All that belongs to it is kept, for :meth:`restore_portfolio`."""
        self.require_writable()
        for item in self.campaigns(name):
            _refuse_running(item)
        with self.logging(name, own=True) as (db, _):
            _rename(db, name, f"{stamp(utc_now())} {new_id()}", name)

    def deleted_portfolios(self) -> dict[str, str]:
        """The name that each had, by a key. The latest comes first."""
        query = "SELECT name, deleted_as FROM portfolios WHERE deleted_as IS NOT NULL ORDER BY name DESC"
        with self.reading() as db:
            return dict(db.execute(query).fetchall())

    def restore_portfolio(self, key: str) -> str:
        """Returns its name, which has a number if its own is taken."""
        names = numbered(self.deleted_portfolios().get(key, key))
        with self.logging(key, own=True) as (db, _):
            _rename(db, key, name := next(each for each in names if each not in saved_names(db)), None)
        return name

    def erase_portfolio(self, key: str) -> None:
        """A deleted one, for good."""
        with self.writing() as db:
            query = "DELETE FROM portfolios WHERE name = ? AND deleted_as IS NOT NULL"
            if not db.execute(query, (key,)).rowcount:
                return
            items = db.execute("SELECT id FROM items WHERE portfolio = ?", (key,)).fetchall()
            for table in (*BELONGINGS, *LOCAL):
                db.execute(f"DELETE FROM {table} WHERE portfolio = ?", (key,))
            db.execute("DELETE FROM orders WHERE earthquake NOT IN (SELECT id FROM earthquakes)")
        for (item,) in items:
            shutil.rmtree(self.item_folder(item), ignore_errors=True)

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
        item = self.saved_hazard(name)
        return stored_hazard(item.folder, item.kind)

    def saved_hazard(self, name: str) -> Item:
        return self._named(name, "hazard", "events", "curves")

    def resting_on(self, item: Item) -> list[str]:
        """The portfolios for which this was chosen as the hazard."""
        with self.reading() as db:
            query = "SELECT name FROM portfolios WHERE hazard = ? AND deleted_as IS NULL ORDER BY name"
            rows = db.execute(query, (item.name,))
            return [row[0] for row in rows if item.kind in ("events", "curves")]

    def save_hazard(self, hazard: Hazard, name: str) -> None:
        if checked_name(name) in BUNDLED_HAZARDS:
            raise InputError(phrase("'{name}' is the name of a bundled hazard. Choose another.", name=name))
        with self.adding(kind_of(hazard), name) as item:
            write_hazard(hazard, item.folder)

    def suite(self, name: str) -> Suite:
        return read_stored_suite(self._named(name, "suite of records", "records").folder / RECORDS)

    def save_suite(self, suite: Suite, name: str) -> None:
        with self.adding("records", name) as item:
            write_stored_suite(Suite(item.name, suite.records, suite.notes), item.folder / RECORDS)

    def _named(self, name: str, what: str, *kinds: str) -> Item:
        if found := [item for item in self.items(*kinds) if item.name == name]:
            return found[0]
        raise InputError(f"no {what} named '{name}' is saved in the workspace.")

    def stored_items(self) -> list[Item]:
        """Hazard, records and campaigns. One of a monument that is gone has no ``asset``."""
        ids = {item.id: item.asset for name in self.portfolio_names() for item in self.campaigns(name)}
        items = self.items("events", "curves", "records", "campaign")
        return [replace(item, asset=ids.get(item.id, "")) for item in items]

    def delete_item(self, item: Item) -> None:
        """An adopted fragility outlives its campaign. A hazard's portfolios go back to the default."""
        self.require_writable()
        if item.bundled:
            raise InputError(phrase("what is bundled cannot be deleted."))
        if item.kind == "frozen":
            raise InputError("a frozen assessment goes only with its portfolio.")
        _refuse_running(item)
        with self.writing() as db:
            db.execute("DELETE FROM items WHERE id = ?", (item.id,))
            if item.kind in ("events", "curves"):
                db.execute("UPDATE portfolios SET hazard = NULL WHERE hazard = ?", (item.name,))
        shutil.rmtree(self.item_folder(item.id), ignore_errors=True)

    # Campaigns

    def campaigns(self, portfolio: str | Portfolio, asset: str | None = None) -> list[Item]:
        """Oldest first, each under the id that its monument has in that portfolio."""
        own = self.portfolio(portfolio) if isinstance(portfolio, str) else portfolio
        found = []
        for folder, asset_id in bundled.campaign_folders(own).items():
            about = open_campaign(folder).manifest
            row = folder.name, "campaign", about["name"], own.name, own.key_of(asset_id), about["created"], ""
            found.append(Item(*row, folder, bundled=True))
        found += [item for item in self.items("campaign") if item.portfolio == own.name]
        named = (replace(item, asset=own.ids_by_key.get(item.monument, "")) for item in found)
        return [item for item in named if item.asset and asset in (None, item.asset)]

    @contextmanager
    def _adding_campaign(self, portfolio: str, asset: str, name: str) -> Iterator[Item]:
        place = place_of((own := self.portfolio(portfolio)).asset(asset))
        with self.adding("campaign", name, portfolio, own.key_of(asset), place) as item:
            yield replace(item, asset=asset)

    def add_campaign(
        self, portfolio: str, asset: str, name: str, plan: Plan, suite: Suite | None = None
    ) -> Item:
        """Store a plan, ready for :meth:`launch`."""
        with self._adding_campaign(portfolio, asset, name) as item:
            plan_solver(plan)
            Campaign.create(
                item.folder, plan, suite, {"portfolio": portfolio, "asset": asset, "name": item.name}
            )
        return item

    def keep_campaign(self, portfolio: str, asset: str, campaign: Campaign) -> Item:
        """Copy a finished campaign from elsewhere into the workspace."""
        campaign.runs  # noqa: B018 - refuses an unfinished one.
        with self._adding_campaign(portfolio, asset, campaign.folder.resolve().name) as item:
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

    def adoptions(self, portfolio: str | Portfolio) -> dict[str, Adoption]:
        """By the id that each monument has in that portfolio."""
        own = self.portfolio(portfolio) if isinstance(portfolio, str) else portfolio
        query = "SELECT monument, campaign, structure, fragility, place FROM adoptions WHERE portfolio = ?"
        with self.reading() as db:
            rows = db.execute(query, (own.name,)).fetchall()
        return {own.ids_by_key[key]: _adoption(*rest) for key, *rest in rows if key in own.ids_by_key}

    def adopt(self, item: Item, fragility: Fragility) -> None:
        """Use a fit of this campaign for its asset from now on, until that is changed or moved."""
        self.require_writable()
        structure, own = open_campaign(item.folder).plan.structure, self.portfolio(item.portfolio)
        check_adoptable(own.asset(own.ids_by_key.get(item.monument, "")), structure, fragility, item.place)
        document = json.dumps(fragility_document(fragility.to_geometric_mean()))
        shaken = structure.model_dump_json(exclude_defaults=True)
        with self.writing() as db:
            row = item.portfolio, item.monument, item.id, shaken, document, item.place
            db.execute("REPLACE INTO adoptions VALUES (?, ?, ?, ?, ?, ?)", row)

    def unadopt(self, portfolio: str, asset: str) -> None:
        row = portfolio, self.portfolio(portfolio).keys.get(asset)
        with self.writing() as db:
            db.execute("DELETE FROM adoptions WHERE portfolio = ? AND monument = ?", row)


def check_adoptable(asset: Asset, structure: Structure, fragility: Fragility, place: str = "") -> None:
    if Adoption("", structure, fragility, place).for_asset(asset) is None:
        raise InputError(
            f"the campaign was run on another geometry, place or ground than {asset.id} has now, so it "
            "cannot stand for it."
        )
    if lacking := [state for state in ROCKING_STATES if state not in fragility.curves]:
        reason = fragility.missing.get(lacking[0], "")
        raise InputError(
            f"the fit has no curve for {LIMIT_STATES[lacking[0]].title.lower()}, so assets could not be "
            f"ranked by it. {reason}"
        )
