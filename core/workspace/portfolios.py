"""Saving and changing portfolios. Every change of a monument is an entry in its portfolio's log."""

import json
import sqlite3
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from stylobate.core.errors import InputError, some_of
from stylobate.core.language.phrases import phrase
from stylobate.core.language.stored import packed
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.structures.updating import answered, marked_as
from stylobate.core.workspace import atlas, bundled
from stylobate.core.workspace.log import Conflict, Entry, Kind, Log, Route, added, learnt
from stylobate.core.workspace.store import Store, checked_name, name_is_taken
from stylobate.core.workspace.uploads import Upload, compare

INSTANT_MODELS = ("closed_form", "dem_formula")
BUNDLED_HAZARDS = (atlas.NAME, bundled.OPENQUAKE_SET, bundled.MEDITERRANEAN_EVENTS)


class Choices(NamedTuple):
    """What a user saved with a portfolio: a hazard's name, and an instant model. None if they chose none."""

    hazard: str | None = None
    fragility: str | None = None


def saved_names(db: sqlite3.Connection) -> list[str]:
    return [
        row[0] for row in db.execute("SELECT name FROM portfolios WHERE deleted_as IS NULL ORDER BY name")
    ]


def check_free(db: sqlite3.Connection, name: str, taken: Collection[str] = bundled.PORTFOLIOS) -> None:
    if name in taken:
        raise InputError(
            phrase(
                "'{name}' is a bundled portfolio, which cannot be changed. Choose another name.", name=name
            )
        )
    if name in saved_names(db):
        raise InputError(
            phrase("a portfolio named '{name}' is already saved. Choose another name.", name=name)
        )


def _choose(db: sqlite3.Connection, portfolio: str, hazard: str | None, fragility: str | None) -> None:
    if fragility not in (None, *INSTANT_MODELS):
        raise InputError(f"a portfolio's instant model is {' or '.join(INSTANT_MODELS)}, not '{fragility}'.")
    if hazard is not None and hazard not in BUNDLED_HAZARDS and not name_is_taken(db, "events", hazard):
        raise InputError(f"no hazard named '{hazard}' is saved. Add it first.")
    chosen = "hazard = coalesce(?, hazard), fragility = coalesce(?, fragility)"
    db.execute(f"UPDATE portfolios SET {chosen} WHERE name = ?", (hazard, fragility, portfolio))


def merged(
    now: Portfolio, key: str, opened: Asset, wanted: Mapping[str, Any]
) -> tuple[Asset, dict[str, Any]]:
    """The monument of that key, and those ``wanted`` values that differ from how it was ``opened``.

    Another's change of one of them is never overwritten.
    """
    changed = {name: value for name, value in wanted.items() if value != getattr(opened, name, ...)}
    asset = now.asset(now.ids_by_key[key]) if key in now.ids_by_key else None
    if not asset or any(getattr(asset, n, v) not in (getattr(opened, n, v), v) for n, v in changed.items()):
        raise Conflict.over(opened.id)
    return asset, changed


class Portfolios(Store):
    """The bundled ones appear in every workspace. They take answers and findings, but no other change."""

    def portfolio_names(self) -> list[str]:
        with self.reading() as db:
            return list(dict.fromkeys([*bundled.PORTFOLIOS, *saved_names(db), bundled.MEDITERRANEAN]))

    def log_in(self, db: sqlite3.Connection, name: str, own: bool = False) -> Log:
        """With ``own``, a bundled portfolio is refused."""
        row = db.execute("SELECT notes FROM portfolios WHERE name = ?", (name,)).fetchone()
        if not row and name not in bundled.NAMES:
            names = some_of(dict.fromkeys([*bundled.NAMES, *saved_names(db)]), 20)
            raise InputError(phrase("unknown portfolio '{name}'. There are {names}.", name=name, names=names))
        if not row and own:
            raise InputError(
                phrase(
                    "'{name}' is a bundled portfolio, which cannot be changed. Save a copy of it.", name=name
                )
            )
        return Log(self.folder, name, row and row[0]).to_date(db)

    def log(self, name: str) -> Log:
        with self.reading() as db:
            return self.log_in(db, name)

    @contextmanager
    def logging(self, name: str, own: bool = False) -> Iterator[tuple[sqlite3.Connection, Log]]:
        """A transaction, and the log as it stands in it."""
        with self.writing() as db:
            yield db, self.log_in(db, name, own)

    def is_bundled(self, name: str) -> bool:
        return name in bundled.NAMES and self.log(name).notes is None

    def portfolio(self, name: str) -> Portfolio:
        """A bundled or saved portfolio. A name is never taken for a path."""
        return self.log(name).portfolio

    def preview(self, table: Portfolio, name: str, keep_answers: bool = True) -> Upload:
        """What :meth:`save_portfolio` would change in the saved portfolio of that name."""
        with self.reading() as db:
            return compare(db, self.log_in(db, name, own=True), table, keep_answers)

    def save_portfolio(
        self,
        portfolio: Portfolio,
        name: str,
        hazard: str | None = None,
        replace: bool = False,
        fragility: str | None = None,
        by: str = "",
        *,
        remove_lacking: bool = False,
        keep_answers: bool = True,
        shown: Upload | None = None,
    ) -> Upload:
        """With ``replace``, what it says is added to any saved portfolio of that name.

        ``hazard`` and ``fragility`` are as for :meth:`choose`. Without ``keep_answers``, a value that has
        since been put right comes back. It is refused unless it makes the changes that were ``shown``.
        """
        name, notes = checked_name(name), json.dumps(packed({"notes": portfolio.notes}))
        with self.writing() as db:
            if not (replace and name in saved_names(db)):
                check_free(db, name)
                db.execute("INSERT INTO portfolios (name) VALUES (?)", (name,))
            db.execute("UPDATE portfolios SET notes = ? WHERE name = ?", (notes, name))
            _choose(db, name, hazard, fragility)
            upload = compare(db, log := self.log_in(db, name), portfolio, keep_answers)
            if shown not in (None, upload):
                raise Conflict.over(name)
            keys = log.read(db).keys if remove_lacking and upload.lacking else {}
            removals = [Entry(keys[each], Kind.REMOVED) for each in upload.lacking if keys]
            log.append(db, [*upload.entries, *removals], Route.TABLE, by)
        return upload

    def choices(self, portfolio: str) -> Choices:
        with self.reading() as db:
            row = db.execute("SELECT hazard, fragility FROM portfolios WHERE name = ?", (portfolio,))
            return Choices(*row.fetchone() or ())

    def choose(self, portfolio: str, hazard: str | None = None, fragility: str | None = None) -> None:
        """Save a hazard's name, or the instant model, with a portfolio. What is not given stays as it is."""
        with self.logging(portfolio, own=True) as (db, _):
            _choose(db, portfolio, hazard, fragility)

    def save_asset(
        self,
        portfolio: str,
        asset: Asset,
        replacing: Asset | None = None,
        by: str = "",
        key: str = "",
        route: Route = Route.WORKBENCH,
    ) -> None:
        """Add an asset; or change, and perhaps rename, the one that was read as ``replacing``.

        Its ``key`` finds that one even if it has been renamed since.
        """
        with self.logging(portfolio, own=True) as (db, log):
            now = log.read(db)
            key = key or now.keys.get(replacing.id, "") if replacing else ""
            if (not replacing or asset.id != replacing.id) and now.keys.get(asset.id, key) != key:
                raise InputError(
                    f"{portfolio} already has an asset with the id '{asset.id}'. Choose another id."
                )
            if replacing:
                saved, changed = merged(now, key, replacing, dict(asset))
                asset = marked_as(saved.replace(**changed), asset if "measured" in changed else saved)
            log.append(db, learnt(key, saved, asset) if replacing else [added(asset)], route, by)

    def answer(
        self, portfolio: str, asset: Asset, answers: Mapping[str, Any], by: str, key: str = ""
    ) -> Asset:
        """Set the ground, lean_deg or base_loss of an asset, as it was read. None is unknown."""
        if not by.strip():
            raise InputError(phrase("say who gives the answer."))
        with self.logging(portfolio) as (db, log):
            now = log.read(db)
            saved, changed = merged(now, key := key or now.key_of(asset.id), asset, answers)
            log.append(db, learnt(key, saved, found := answered(saved, changed)), Route.PAGE, by)
        return found

    def remove_asset(self, portfolio: str, key: str, by: str = "") -> None:
        """All that is known of it is kept, for :meth:`restore_asset`."""
        with self.logging(portfolio, own=True) as (db, log):
            log.append(db, [Entry(key, Kind.REMOVED)] * (key in log.read(db).ids_by_key), Route.PAGE, by)

    def removed_assets(self, portfolio: str) -> dict[str, Asset]:
        """By key, the latest first."""
        with self.reading() as db:
            removals = (log := self.log_in(db, portfolio)).entries(db, kind=Kind.REMOVED)
            facts = log.facts(db) if removals else {}
        return {each.monument: Asset(**facts[each.monument]) for each in reversed(removals)}

    def restore_asset(self, portfolio: str, key: str, by: str = "") -> None:
        """It is refused while another monument has its id."""
        with self.logging(portfolio, own=True) as (db, log):
            removals = log.entries(db, key, Kind.REMOVED)
            log.append(db, [Entry(key, Kind.WITHDRAWN, about=each.id) for each in removals], Route.PAGE, by)
