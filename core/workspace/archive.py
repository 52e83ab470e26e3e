"""A whole workspace as one zip: its tables as JSON, and its items' files. Importing only ever adds."""

import itertools
import json
import re
import shutil
import sqlite3
import zipfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from stylobate.core import limits
from stylobate.core.campaigns.campaign import BATCHES, RUNS, Campaign
from stylobate.core.errors import InputError
from stylobate.core.formats.costs import Costs, check_amount
from stylobate.core.formats.files import Location, open_zip
from stylobate.core.formats.saved_fragility import read_fragility
from stylobate.core.language.notes import Note, remark
from stylobate.core.language.phrases import joined, phrase, plural, term
from stylobate.core.storage import atomically, read_stamped, stamped
from stylobate.core.structures.asset import Asset, Structure
from stylobate.core.workspace import bundled
from stylobate.core.workspace.changes import bundled_as_answered
from stylobate.core.workspace.database import connect
from stylobate.core.workspace.earthquakes import Event
from stylobate.core.workspace.findings import Finding
from stylobate.core.workspace.migrations import VERSION, migrate
from stylobate.core.workspace.store import Store, name_is_taken, new_id

KIND = "workspace"
_LOCAL = ("told", "watches")
"""The tables of this machine's watch, which no archive holds."""

_INDEX = "workspace.json"
_MEMBER = re.compile(r"items/([0-9a-f]{32})/((?:batches/)?\w+\.(?:json|parquet))")
Tables = dict[str, list[dict[str, Any]]]


def _tables_in(db: sqlite3.Connection) -> Tables:
    names = [row[0] for row in db.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
    return {
        name: [dict(row) for row in db.execute(f"SELECT * FROM {name} ORDER BY rowid")]
        for name in names
        if name not in _LOCAL
    }


def _migrated(index: dict[str, Any]) -> Tables:
    """An archive's tables, by way of a database of its own version."""
    with closing(connect()) as db:
        migrate(db, to=index["version"])
        for name in _tables_in(db).keys() - {"notices"}:
            columns = ", ".join(f":{row['name']}" for row in db.execute(f"PRAGMA table_info({name})"))
            db.executemany(f"INSERT INTO {name} VALUES ({columns})", index[name])
        migrate(db)
        return _tables_in(db)


def export_workspace(workspace: Store, location: Location) -> None:
    """A campaign that is running goes in as far as it has got."""
    with workspace.reading() as db:
        tables = _tables_in(db)
    with atomically(Path(location)) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        archive.writestr(_INDEX, json.dumps(stamped(KIND, VERSION, tables)), zipfile.ZIP_DEFLATED)
        for item in tables["items"]:
            folder = workspace.item_folder(item["id"])
            # A campaign that ends just now swaps its batches for its runs, so those are looked for last.
            for path in itertools.chain(
                folder.glob(f"{BATCHES}/*"), (p for p in folder.iterdir() if p.name != RUNS), [folder / RUNS]
            ):
                if _MEMBER.fullmatch(name := path.relative_to(workspace.folder).as_posix()):
                    try:
                        archive.write(path, name)
                    except FileNotFoundError:
                        continue


def _index(archive: zipfile.ZipFile, origin: str) -> Tables:
    if _INDEX not in archive.namelist():
        raise InputError(
            phrase("{file}: not an exported workspace; it has no {index}.", file=origin, index=_INDEX)
        )
    limits.check_bytes(
        origin, archive.getinfo(_INDEX).file_size, limits.DOCUMENT_BYTES, term("follows MB", "of file")
    )
    tables = _migrated(read_stamped(archive.read(_INDEX), origin, KIND, VERSION))
    for row in tables["assets"]:
        Asset(**json.loads(row["document"]))
    for row in tables["adoptions"]:
        Structure(**json.loads(row["structure"]))
        read_fragility(row["fragility"], origin)
    events = [Event.from_document(row["document"]) for row in tables["earthquakes"]]
    for row in tables["findings"]:
        Finding(**{name: row[name] for name in Finding.model_fields})
    for row in tables["costs"]:
        Costs({(row["asset"], row["action"]): row["cost"]})
    for row in tables["budgets"]:
        check_amount(row["budget"] or 0, f"{origin}: a budget")
    keys = [*(item["id"] for item in tables["items"]), *(event.id for event in events)]
    if not all(re.fullmatch("[0-9a-f]{32}", key) for key in keys):
        raise InputError(phrase("{file}: its list of items is damaged.", file=origin))
    return tables


def _names_from(name: str) -> Iterator[str]:
    yield name
    yield from (f"{name} ({number})" for number in itertools.count(2))


def _documents(db: sqlite3.Connection, portfolio: str) -> list[str]:
    return [
        row[0]
        for row in db.execute(
            "SELECT document FROM assets WHERE portfolio = ? ORDER BY position", (portfolio,)
        )
    ]


def _merge_earthquakes(db: sqlite3.Connection, tables: Tables, portfolios: dict[str, str]) -> None:
    """An earthquake that is here already keeps its order, and gains the archive's findings."""
    for row in tables["earthquakes"]:
        name = portfolios.get(row["portfolio"], row["portfolio"])
        document = json.dumps({**json.loads(row["document"]), "portfolio": name})
        query = "INSERT OR IGNORE INTO earthquakes VALUES (:id, :portfolio, :time, :merged_into, :document)"
        db.execute(query, {**row, "portfolio": name, "document": document})
    db.executemany("INSERT OR IGNORE INTO orders VALUES (:earthquake, :document)", tables["orders"])
    portfolio = "(SELECT portfolio FROM earthquakes WHERE id = :earthquake)"
    values = f":id, :earthquake, {portfolio}, :asset, :outcome, :time, :name, :note, :reviewed"
    db.executemany(f"INSERT OR IGNORE INTO findings VALUES ({values})", tables["findings"])


def _renamed(old: str, new: str) -> Note:
    return remark("renamed", "'{old}' was taken, so it came in as '{new}'.", old=old, new=new)


def _merge_costs(db: sqlite3.Connection, tables: Tables, portfolios: dict[str, str]) -> list[Note]:
    """All of a portfolio's, or none: those that are here may be in another currency."""
    notes: list[Note] = []
    for budget in tables["budgets"]:
        name = portfolios.get(budget["portfolio"], budget["portfolio"])
        own = (each for each in tables["costs"] if each["portfolio"] == budget["portfolio"])
        rows = {(name, each["asset"], each["action"], each["cost"]) for each in own}
        here = set(map(tuple, db.execute("SELECT * FROM costs WHERE portfolio = ?", (name,))))
        if not here:
            db.execute("REPLACE INTO budgets VALUES (?, ?, ?)", (name, budget["budget"], budget["currency"]))
            db.executemany("INSERT INTO costs VALUES (?, ?, ?, ?)", rows)
        elif here != rows:
            notes.append(remark("kept_here", "'{name}' keeps the costs that were saved here.", name=name))
    return notes


def _merge_changes(db: sqlite3.Connection, tables: Tables, portfolios: dict[str, str]) -> list[Note]:
    """An asset that was changed here, in ways that the archive lacks, stays as it is."""
    theirs = {(row["time"], row["asset"], row["field"]) for row in tables["changes"]}
    logged = {tuple(row) for row in db.execute("SELECT portfolio, time, asset, field FROM changes")}
    changed_here = {(row[0], row[2]) for row in logged if row[1:] not in theirs}
    kept, names = [], set()
    for row in tables["changes"]:
        name = str(portfolios.get(row["portfolio"], row["portfolio"]))
        if (name, row["time"], row["asset"], row["field"]) in logged:
            continue
        if (name, row["asset"]) in changed_here:
            kept.append(
                remark(
                    "kept_here", "{monument} keeps the answers that were given here.", monument=row["asset"]
                )
            )
            continue
        values = ":id, :portfolio, :asset, :time, :name, :field, :old, :new, :earthquake, :from_table"
        db.execute(f"INSERT INTO changes VALUES ({values})", {**row, "id": new_id(), "portfolio": name})
        names.add(name)
    for name in names & {*bundled.PORTFOLIOS, bundled.MEDITERRANEAN}:
        if not _documents(db, name):
            bundled_as_answered(db, name)  # It refuses values that are none.
    return list(dict.fromkeys(kept))


def _merge(db: sqlite3.Connection, tables: Tables, items: list[dict[str, Any]]) -> list[str]:
    notes: list[Note] = []
    portfolios, added = {}, []
    for row in tables["portfolios"]:
        assets = sorted(
            (a for a in tables["assets"] if a["portfolio"] == row["name"]), key=lambda a: a["position"]
        )
        documents = [asset["document"] for asset in assets]
        name = next(
            n
            for n in _names_from(row["name"])
            if n not in bundled.PORTFOLIOS and _documents(db, n) in ([], documents)
        )
        portfolios[row["name"]] = name
        chosen = db.execute("SELECT hazard, fragility FROM portfolios WHERE name = ?", (name,)).fetchone()
        if chosen and tuple(chosen) != (row["hazard"], row["fragility"]):
            notes.append(
                remark("kept_here", "'{name}' keeps the hazard and the model that it has here.", name=name)
            )
        if not _documents(db, name):
            added.append({**row, "name": name, "revision": new_id()})
            db.executemany(
                "INSERT INTO assets VALUES (:portfolio, :id, :position, :document)",
                [{**a, "portfolio": name} for a in assets],
            )
    for item in items:
        name = next(n for n in _names_from(item["name"]) if not name_is_taken(db, item["kind"], n))
        row = {**item, "name": name, "portfolio": portfolios.get(item["portfolio"], item["portfolio"])}
        db.execute("INSERT INTO items VALUES (:id, :kind, :name, :portfolio, :asset, :created)", row)
        notes += [_renamed(item["name"], name)] if name != item["name"] else []
    names = dict(db.execute("SELECT id, name FROM items").fetchall())
    hazards = {i["name"]: names[i["id"]] for i in tables["items"] if i["kind"] in ("events", "curves")}
    for row in added:
        db.execute(
            "INSERT INTO portfolios VALUES (:name, :revision, :hazard, :notes, :fragility)",
            {**row, "hazard": hazards.get(row["hazard"], row["hazard"])},
        )
    for row in tables["adoptions"]:
        row = {**row, "portfolio": portfolios.get(row["portfolio"], row["portfolio"])}
        db.execute(
            "INSERT OR IGNORE INTO adoptions VALUES (:portfolio, :asset, :campaign, :structure, :fragility)",
            row,
        )
        if (
            db.execute(
                "SELECT fragility FROM adoptions WHERE portfolio = :portfolio AND asset = :asset", row
            ).fetchone()[0]
            != row["fragility"]
        ):
            notes.append(
                remark(
                    "kept_here",
                    "{monument} keeps the fragility that was adopted here.",
                    monument=row["asset"],
                )
            )
    _merge_earthquakes(db, tables, portfolios)
    notes += [*_merge_costs(db, tables, portfolios), *_merge_changes(db, tables, portfolios)]
    notes += [_renamed(old, new) for old, new in portfolios.items() if old != new]
    new = plural("Added {count} portfolio.", "Added {count} portfolios.", len(added))
    sets = plural(
        "Added {count} set of hazard, records or runs.",
        "Added {count} sets of hazard, records or runs.",
        len(items),
    )
    return [joined([new, sets]), *(each.words for each in notes)]


def import_workspace(workspace: Store, location: Location, limit: int = limits.UNPACKED_BYTES) -> list[str]:
    """Add all of an archive, or nothing. What is here already stays; a name that is taken gets a number."""
    workspace.require_writable()
    path = Path(location)
    if not path.is_file():
        raise InputError(phrase("{file}: no such file.", file=path))
    unpacked: list[Path] = []
    try:
        with open_zip(path, limit) as archive:
            tables = _index(archive, path.name)
            here = {item.id for item in workspace.items("events", "curves", "records", "campaign")}
            items = {item["id"]: item for item in tables["items"] if item["id"] not in here}
            members = [found for name in set(archive.namelist()) if (found := _MEMBER.fullmatch(name))]
            for key, item in items.items():
                unpacked.append(workspace.item_folder(key))
                with atomically(unpacked[-1]) as scratch:
                    for member in (member for member in members if member[1] == key):
                        (scratch / member[2]).parent.mkdir(parents=True, exist_ok=True)
                        with archive.open(member[0]) as packed, (scratch / member[2]).open("wb") as file:
                            shutil.copyfileobj(packed, file)
                    if not scratch.exists():
                        raise InputError(
                            phrase(
                                "{file}: the files of '{item}' are missing.",
                                file=path.name,
                                item=item["name"],
                            )
                        )
                    if item["kind"] == "campaign":
                        Campaign.open(scratch)
        with workspace.writing() as db:
            return _merge(db, tables, list(items.values()))
    except Exception as error:
        listed = {item.folder for item in workspace.items("events", "curves", "records", "campaign")}
        for folder in set(unpacked) - listed:
            shutil.rmtree(folder, ignore_errors=True)
        if isinstance(error, KeyError | TypeError | json.JSONDecodeError | sqlite3.Error):
            raise InputError(
                phrase("{file}: the archive's index is damaged. Nothing was imported.", file=path.name)
            ) from None
        raise
