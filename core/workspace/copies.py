"""Bringing a portfolio, with all that belongs to it, into a workspace: from an archive, or from itself."""

import hashlib
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from stylobate.core.errors import InputError
from stylobate.core.language.phrases import phrase
from stylobate.core.storage import atomically
from stylobate.core.workspace import bundled
from stylobate.core.workspace.log import INSERT, Entry, Kind, added
from stylobate.core.workspace.portfolios import Portfolios, check_free
from stylobate.core.workspace.store import Item, name_is_taken, numbered

BELONGINGS = ("log", "items", "adoptions", "earthquakes", "costs", "budgets")
LOCAL = ("told", "watches")
"""The tables of this machine's watch, which go into no copy."""

Row = dict[str, Any]
Tables = dict[str, list[Row]]


def tables_in(db: sqlite3.Connection) -> Tables:
    names = [row[0] for row in db.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
    rows = "SELECT * FROM {} ORDER BY rowid"
    return {name: list(map(dict, db.execute(rows.format(name)))) for name in names if name not in LOCAL}


@dataclass
class Graft:
    """``tables`` come in, and their items' files are in ``files``. It counts what it adds."""

    workspace: Portfolios
    db: sqlite3.Connection
    tables: Tables
    files: Path
    added: list[Item] = field(default_factory=list)
    portfolios: int = 0

    def _rows(self, table: str, source: str, target: str) -> list[Row]:
        return [{**row, "portfolio": target} for row in self.tables[table] if row["portfolio"] == source]

    def _add(self, table: str, row: Row) -> bool:
        values = ", ".join(f":{name}" for name in row)
        return bool(self.db.execute(f"INSERT OR IGNORE INTO {table} VALUES ({values})", row).rowcount)

    def _has(self, rows: str, *values: str) -> bool:
        return bool(self.db.execute(f"SELECT 1 FROM {rows}", values).fetchone())

    def is_saved(self, name: str) -> bool:
        return self._has("portfolios WHERE name = ?", name)

    def has_item(self, key: str) -> bool:
        return self._has("items WHERE id = ?", key)

    def _own_id(self, table: str, key: str, target: str) -> str:
        """Another, if another portfolio has that one; but the same each time."""
        other = hashlib.sha256(f"{key} {target}".encode()).hexdigest()[:32]
        is_taken = self._has(f"{table} WHERE (id = ? AND portfolio != ?) OR id = ?", key, target, other)
        return other if is_taken else key

    def add_item(self, row: Row) -> str:
        """Returns its id here. It gets a number if its name is taken."""
        key, names = self._own_id("items", row["id"], row["portfolio"]), numbered(row["name"])
        name = next(each for each in names if not name_is_taken(self.db, row["kind"], each, row["portfolio"]))
        if self._add("items", own := {**row, "id": key, "name": name}):
            self.added.append(item := Item(**own, folder=self.workspace.item_folder(key)))
            with atomically(item.folder) as scratch:
                shutil.copytree(self.files / row["id"], scratch, ignore=shutil.ignore_patterns(".*"))
        return key

    def _add_entries(self, source: str, target: str) -> None:
        """Raises :class:`InputError` if the two logs together make no portfolio."""
        for row in self._rows("log", source, target):
            row["earthquake"] = row["earthquake"] and self._own_id("earthquakes", row["earthquake"], target)
            self.db.execute(INSERT, (target, *map(row.__getitem__, Entry._fields)))
        if not (self.is_saved(target) or target in bundled.NAMES):
            return  # A file that was watched.
        log = self.workspace.log_in(self.db, target)
        log.read(self.db)
        if len(keys := [each.monument for each in log.entries(self.db, kind=Kind.ADDED)]) > len(set(keys)):
            raise InputError(f"{target}: a monument is added twice.")

    def can_take(self, source: str, target: str) -> bool:
        """Whether that name is free, or is the same portfolio's and nothing would be hidden by joining them.

        So a backup of one that has changed since comes in beside it, as does one that has removed monuments.
        """
        if not self.is_saved(target):  # A bundled one that has entries is not to be hidden.
            return target not in bundled.PORTFOLIOS and not self._has("log WHERE portfolio = ?", target)
        theirs = {row["id"] for row in self._rows("log", source, target)}
        here = self.workspace.log_in(self.db, target).entries(self.db, all=True)
        later = [each for each in here if each.id not in theirs]
        if len(later) == len(here) or len(here) - len(later) == len(theirs):
            return all(each.facts == "{}" and each.kind != Kind.REMOVED for each in later)
        present = self.workspace.log_in(self.db, target).read(self.db).ids_by_key.keys()
        self.db.execute("SAVEPOINT trial")
        try:
            self._add_entries(source, target)
            return present <= self.workspace.log_in(self.db, target).read(self.db).ids_by_key.keys()
        except InputError:
            return False
        finally:
            self.db.execute("ROLLBACK TO trial")

    def join(self, source: str, target: str) -> list[str]:
        """What is here stays, and the notes say where it differs."""
        is_here, before = (
            target in bundled.NAMES or self._has("log WHERE portfolio = ?", target),
            self.db.total_changes,
        )
        self._add_entries(source, target)
        count = self.db.total_changes - before
        notes = [
            phrase("Entries added to the log of '{name}': {number:,}.", name=target, number=count)
        ] * bool(is_here and count)
        orders = {row["earthquake"]: row for row in self.tables["orders"]}
        events = self._rows("earthquakes", source, target)
        ids = {row["id"]: self._own_id("earthquakes", row["id"], target) for row in events}
        for row in events:
            own = {"id": ids[row["id"]], "merged_into": ids.get(row["merged_into"], "")}
            if self._add("earthquakes", row | own) and row["id"] in orders:
                self._add("orders", {**orders[row["id"]], "earthquake": own["id"]})
        ids = {row["id"]: self.add_item(row) for row in self._rows("items", source, target)}
        adopted = "adoptions WHERE portfolio = ? AND monument = ? AND fragility = ?"
        for row in self._rows("adoptions", source, target):
            self._add("adoptions", {**row, "campaign": ids.get(row["campaign"], row["campaign"])})
            if not self._has(adopted, target, row["monument"], row["fragility"]):
                notes.append(phrase("'{name}' keeps the fragilities that were adopted here.", name=target))
        # All the costs or none: those that are here may be in another currency.
        here = list(map(dict, self.db.execute("SELECT * FROM costs WHERE portfolio = ?", (target,))))
        if not here:
            self.db.execute("DELETE FROM budgets WHERE portfolio = ? AND budget IS NULL", (target,))
            for table in ("costs", "budgets"):
                for row in self._rows(table, source, target):
                    self._add(table, row)
        elif any(row not in here for row in self._rows("costs", source, target)):
            notes.append(phrase("'{name}' keeps the costs that were saved here.", name=target))
        return list(dict.fromkeys(notes))

    def add_portfolio(self, row: Row, target: str) -> list[str]:
        """A row without notes stands for a bundled portfolio, whose monuments then start the log."""
        if "notes" not in row:
            for asset in bundled.portfolio(row["name"]).assets:
                self.db.execute(
                    INSERT, (target, *added(asset, asset.id)._replace(id=f"{row['name']} {asset.id}"))
                )
        blank = dict.fromkeys(("name", "deleted_as", "hazard", "notes", "fragility")) | {
            "notes": '{"notes": []}'
        }
        self.portfolios += self._add("portfolios", wanted := blank | row | {"name": target})
        here = self.db.execute("SELECT * FROM portfolios WHERE name = ?", (target,)).fetchone()
        differs = any(here[each] != wanted[each] for each in ("hazard", "fragility"))
        kept = phrase("'{name}' keeps the hazard and the model that it has here.", name=target)
        return [*[kept] * differs, *self.join(row["name"], target)]


@contextmanager
def grafting(workspace: Portfolios, tables: Tables | None, files: Path) -> Iterator[Graft]:
    """One transaction, by default from the workspace's own tables. If it fails, its folders go too."""
    items: list[Item] = []
    try:
        with workspace.writing() as db:
            yield Graft(workspace, db, tables or tables_in(db), files, items)
    except Exception:
        for item in items:
            shutil.rmtree(item.folder, ignore_errors=True)
        raise


def copy_portfolio(workspace: Portfolios, source: str, target: str) -> None:
    with grafting(workspace, None, workspace.folder / "items") as graft:
        workspace.log_in(graft.db, source)
        check_free(graft.db, target, bundled.NAMES)
        saved = {row["name"]: row for row in graft.tables["portfolios"]}
        graft.add_portfolio(saved.get(source, {"name": source}), target)
