"""A whole workspace as one zip: its tables as JSON, and its items' files. Importing only ever adds."""

import itertools
import json
import re
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

from stylobate.core import limits
from stylobate.core.campaigns.campaign import RUNS, Campaign
from stylobate.core.errors import InputError
from stylobate.core.formats.costs import Costs, check_amount
from stylobate.core.formats.files import Location, open_zip
from stylobate.core.formats.saved_fragility import read_fragility
from stylobate.core.language.phrases import joined, phrase, plural, term
from stylobate.core.storage import DATABASE, atomically, check_output, read_stamped, scratch_in, stamped
from stylobate.core.structures.asset import Structure
from stylobate.core.workspace import bundled, database, frozen
from stylobate.core.workspace.copies import BELONGINGS, Graft, Row, Tables, grafting, tables_in
from stylobate.core.workspace.earthquakes import Event
from stylobate.core.workspace.findings import Finding
from stylobate.core.workspace.log import Kind
from stylobate.core.workspace.migrations import VERSION, migrate
from stylobate.core.workspace.portfolios import Portfolios
from stylobate.core.workspace.store import numbered

KIND = "workspace"
_INDEX = "workspace.json"
_MEMBER = re.compile(r"items/([0-9a-f]{32})/((?:batches/|hazard/)?\w+\.(?:json|parquet|pdf))")


def _migrated(index: Row) -> Tables:
    """An archive's tables, by way of a database of its own version."""
    with closing(database.connect()) as db:
        migrate(db, to=index["version"])
        for name in tables_in(db).keys() - {"notices"}:
            columns = ", ".join(f":{row['name']}" for row in db.execute(f"PRAGMA table_info({name})"))
            db.executemany(f"INSERT INTO {name} VALUES ({columns})", index[name])
        migrate(db)
        return tables_in(db)


def export_workspace(workspace: Portfolios, location: Location) -> None:
    """A campaign that is running goes in as far as it has got."""
    if not (workspace.folder / DATABASE).exists():
        raise InputError(phrase("{folder}: there is no workspace here.", folder=workspace.folder))
    check_output(Path(location))
    with workspace.reading() as db:
        tables = tables_in(db)
    with atomically(Path(location)) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        archive.writestr(_INDEX, json.dumps(stamped(KIND, VERSION, tables)), zipfile.ZIP_DEFLATED)
        for item in tables["items"]:
            folder = workspace.item_folder(item["id"])
            # A campaign that ends just now swaps its batches for its runs, so those are looked for last.
            for path in itertools.chain(
                folder.glob("*/*"), (p for p in folder.iterdir() if p.name != RUNS), [folder / RUNS]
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
    for row in tables["adoptions"]:
        Structure(**json.loads(row["structure"]))
        read_fragility(row["fragility"], origin)
    events = [Event.from_document(row["document"]) for row in tables["earthquakes"]]
    for row in (each for each in tables["log"] if Kind(each["kind"]) == Kind.FOUND):
        Finding(asset=row["monument"], outcome=row["outcome"], time=row["since"], name=row["name"])
    for row in tables["costs"]:
        Costs({(row["monument"], row["action"]): row["cost"]})
    for row in tables["budgets"]:
        check_amount(row["budget"] or 0, f"{origin}: a budget")
    keys = [*(item["id"] for item in tables["items"]), *(event.id for event in events)]
    if not all(re.fullmatch("[0-9a-f]{32}", key) for key in keys):
        raise InputError(phrase("{file}: its list of items is damaged.", file=origin))
    return tables


def _renamed(old: str, new: str) -> list[str]:
    return [phrase("'{old}' was taken, so it came in as '{new}'.", old=old, new=new)] * (old != new)


def _mend_frozen(graft: Graft) -> list[str]:
    """One that is damaged here is put back from the archive. One that is damaged there stops nothing else."""
    notes = []
    for row in (each for each in graft.tables["items"] if each["kind"] == frozen.KIND):
        theirs, ours = graft.files / row["id"], graft.workspace.item_folder(row["id"])
        if not frozen.is_whole(theirs):
            notes.append(
                phrase("The archive's copy of the frozen assessment '{name}' is damaged.", name=row["name"])
            )
        elif graft.has_item(row["id"]) and not frozen.is_whole(ours):
            with atomically(ours) as scratch:
                shutil.copytree(theirs, scratch)
            notes.append(
                phrase("The frozen assessment '{name}' was damaged, and is restored.", name=row["name"])
            )
    return notes


def _merge(graft: Graft) -> list[str]:
    db, tables, notes = graft.db, graft.tables, []
    hazards: dict[str, str] = {}
    for item in (each for each in tables["items"] if not each["portfolio"]):
        is_here = graft.has_item(item["id"])
        (name,) = db.execute("SELECT name FROM items WHERE id = ?", (graft.add_item(item),)).fetchone()
        hazards |= {} if item["kind"] == "records" else {item["name"]: name}
        notes += [] if is_here else _renamed(item["name"], name)
    saved = {row["name"]: row for row in tables["portfolios"]}
    for name in sorted({row["portfolio"] for table in BELONGINGS for row in tables[table]} - {"", *saved}):
        if name in bundled.NAMES and graft.is_saved(name):
            saved[name] = {"name": name, "hazard": None}
        else:
            notes += graft.join(name, name)
    for name, row in saved.items():
        row = {**row, "hazard": hazards.get(row["hazard"], row["hazard"])}
        target = next(n for n in numbered(name) if graft.can_take(name, n))
        notes += [*graft.add_portfolio(row, target), *_renamed(name, target)]
    new = plural("Added {count} portfolio.", "Added {count} portfolios.", graft.portfolios)
    sealed = sum(item.kind == frozen.KIND for item in graft.added)
    sets = plural(
        "Added {count} set of hazard, records or runs.",
        "Added {count} sets of hazard, records or runs.",
        len(graft.added) - sealed,
    )
    kept = plural("Added {count} frozen assessment.", "Added {count} frozen assessments.", sealed)
    return [joined([new, sets, kept if sealed else ""]), *notes, *_mend_frozen(graft)]


def _unpack(archive: zipfile.ZipFile, tables: Tables, scratch: Path, origin: str) -> None:
    for member in filter(None, map(_MEMBER.fullmatch, set(archive.namelist()))):
        (target := scratch / member[1] / member[2]).parent.mkdir(parents=True, exist_ok=True)
        with archive.open(member[0]) as packed, target.open("wb") as file:
            shutil.copyfileobj(packed, file)
    for item in tables["items"]:
        if not (scratch / item["id"]).exists():
            raise InputError(
                phrase("{file}: the files of '{item}' are missing.", file=origin, item=item["name"])
            )
        if item["kind"] == "campaign":
            Campaign.open(scratch / item["id"])


def import_workspace(
    workspace: Portfolios, location: Location, limit: int = limits.UNPACKED_BYTES
) -> list[str]:
    """Add all of an archive, or nothing. What is here already stays; a name that is taken gets a number."""
    workspace.require_writable()
    if not (path := Path(location)).is_file():
        raise InputError(phrase("{file}: no such file.", file=path))
    try:
        with open_zip(path, limit) as archive, scratch_in(workspace.folder / "items") as scratch:
            _unpack(archive, tables := _index(archive, path.name), scratch, path.name)
            with grafting(workspace, tables, scratch) as graft:
                return _merge(graft)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, sqlite3.Error):
        raise InputError(
            phrase("{file}: the archive's index is damaged. Nothing was imported.", file=path.name)
        ) from None
