"""The workspace's foundation: its folder, the guard on writing, and its list of stored items."""

import datetime
import itertools
import os
import shutil
import sqlite3
import uuid
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from platformdirs import user_data_path

from stylobate.core.errors import InputError
from stylobate.core.language.phrases import phrase
from stylobate.core.workspace import database


class ReadOnlyError(InputError):
    """A change was asked of a workspace that was opened read-only."""


@dataclass(frozen=True)
class Item:
    """A stored hazard ("events" or "curves"), suite ("records"), "campaign" or "frozen" assessment.

    A campaign is of the monument with the key ``monument``, whose id is ``asset``, at its ``place`` then.
    """

    id: str
    kind: str
    name: str
    portfolio: str
    monument: str
    created: str
    place: str
    folder: Path
    asset: str = ""
    bundled: bool = False


def default_folder() -> Path:
    return Path(os.environ.get("STYLOBATE_WORKSPACE") or user_data_path("stylobate", appauthor=False))


def new_id() -> str:
    return uuid.uuid4().hex


def utc_now() -> datetime.datetime:
    return datetime.datetime.now(datetime.UTC)


def in_utc(time: datetime.datetime) -> datetime.datetime:
    """One without a zone is UTC."""
    return time.astimezone(datetime.UTC) if time.tzinfo else time.replace(tzinfo=datetime.UTC)


def stamp(time: datetime.datetime) -> str:
    """As text that sorts by time."""
    return in_utc(time).isoformat(timespec="microseconds")


def checked_name(name: str) -> str:
    tidy = " ".join(name.split())
    if not 0 < len(tidy) <= 100 or not tidy.isprintable():
        raise InputError(phrase("give it a name, of at most 100 characters."))
    return tidy


def numbered(name: str) -> Iterator[str]:
    yield name
    yield from (f"{name} ({number})" for number in itertools.count(2))


class Store:
    """Every write passes through :meth:`require_writable`, whichever page or command asks for it."""

    def __init__(self, folder: str | PathLike[str] | None = None, read_only: bool = False) -> None:
        self.folder = Path(folder or default_folder()).expanduser().absolute()
        self.read_only = read_only
        if self.folder.is_file():
            raise InputError(
                phrase("{folder}: a workspace is a folder, and this is a file.", folder=self.folder)
            )

    def require_writable(self) -> None:
        if self.read_only:
            raise ReadOnlyError(
                phrase("this workspace is read-only: nothing can be saved, deleted or launched.")
            )

    def reading(self) -> AbstractContextManager[sqlite3.Connection]:
        return database.transaction(self.folder, writing=False)

    def writing(self) -> AbstractContextManager[sqlite3.Connection]:
        self.require_writable()
        return database.transaction(self.folder, writing=True)

    def item_folder(self, item_id: str) -> Path:
        return self.folder / "items" / item_id

    def items(self, *kinds: str) -> list[Item]:
        """Oldest first, and without those of a deleted portfolio."""
        deleted = "SELECT name FROM portfolios WHERE deleted_as IS NOT NULL"
        query = f"SELECT * FROM items WHERE portfolio NOT IN ({deleted}) ORDER BY created, rowid"
        with self.reading() as db:
            rows = db.execute(query).fetchall()
        return [Item(**row, folder=self.item_folder(row["id"])) for row in rows if row["kind"] in kinds]

    @contextmanager
    def adding(
        self, kind: str, name: str, portfolio: str = "", monument: str = "", place: str = ""
    ) -> Iterator[Item]:
        """Yield an item whose folder is to be filled. It is listed only once that is complete."""
        self.require_writable()
        row = (
            new_id(),
            kind,
            checked_name(name),
            portfolio,
            monument,
            utc_now().isoformat("T", "seconds"),
            place,
        )
        item = Item(*row, self.item_folder(row[0]))
        try:
            with self.reading() as db:
                refuse_taken_name(db, item)
            yield item
            with self.writing() as db:
                refuse_taken_name(db, item)
                db.execute("INSERT INTO items VALUES (?, ?, ?, ?, ?, ?, ?)", row)
        except Exception:
            shutil.rmtree(item.folder, ignore_errors=True)
            raise


def name_is_taken(db: sqlite3.Connection, kind: str, name: str, portfolio: str = "") -> bool:
    """Hazards share one set of names. Campaigns may repeat theirs."""
    rivals = {"events": ("events", "curves"), "curves": ("events", "curves"), "campaign": ()}.get(
        kind, (kind,)
    )
    rows = db.execute("SELECT kind FROM items WHERE name = ? AND portfolio = ?", (name, portfolio))
    return any(row["kind"] in rivals for row in rows)


def refuse_taken_name(db: sqlite3.Connection, item: Item) -> None:
    if name_is_taken(db, item.kind, item.name, item.portfolio):
        raise InputError(
            phrase("'{name}' is already frozen, and never changes. Choose another name.", name=item.name)
            if item.kind == "frozen"
            else phrase(
                "'{name}' is already saved. Choose another name, or delete that one first.", name=item.name
            )
        )
