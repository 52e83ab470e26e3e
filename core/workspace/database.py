"""The workspace's SQLite file. Every change is one transaction, so tabs and commands can share it."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from stylobate.core.errors import InputError
from stylobate.core.language.phrases import phrase
from stylobate.core.storage import check_version

VERSION = 4
FILE = "workspace.sqlite"
TABLES = {
    "portfolios": "name TEXT PRIMARY KEY, revision TEXT, hazard TEXT, notes TEXT",
    "assets": "portfolio TEXT, id TEXT, position INTEGER, document TEXT, PRIMARY KEY (portfolio, id)",
    # Hazard, records and campaigns, each in the folder named by its id.
    "items": "id TEXT PRIMARY KEY, kind TEXT, name TEXT, portfolio TEXT, asset TEXT, created TEXT",
    "adoptions": (
        "portfolio TEXT, asset TEXT, campaign TEXT, structure TEXT, fragility TEXT, "
        "PRIMARY KEY (portfolio, asset)"
    ),
    # For the portfolios whose assets take another model than the closed form, until one is adopted.
    "usual_fragilities": "portfolio TEXT PRIMARY KEY, model TEXT",
    "earthquakes": "id TEXT PRIMARY KEY, portfolio TEXT, time TEXT, merged_into TEXT, document TEXT",
    "orders": "earthquake TEXT PRIMARY KEY, document TEXT",
    "findings": (
        "id TEXT PRIMARY KEY, earthquake TEXT, portfolio TEXT, asset TEXT, outcome TEXT, time TEXT, name "
        "TEXT, note TEXT, reviewed INTEGER"
    ),
    # The values are JSON. For a bundled portfolio, the last of each field is also what its asset now has.
    "changes": (
        "id TEXT PRIMARY KEY, portfolio TEXT, asset TEXT, time TEXT, name TEXT, field TEXT, old TEXT, "
        "new TEXT, earthquake TEXT"
    ),
    "costs": "portfolio TEXT, asset TEXT, action TEXT, cost REAL, PRIMARY KEY (portfolio, asset, action)",
    "budgets": "portfolio TEXT PRIMARY KEY, budget REAL, currency TEXT",
}
_LOCAL_TABLES = {
    "notices": (
        "id INTEGER PRIMARY KEY, portfolio TEXT, earthquake TEXT, created TEXT, title TEXT, body TEXT, "
        "priorities TEXT, state TEXT, reached TEXT"
    ),
    "told": (
        "portfolio TEXT, recipient TEXT, subject TEXT, document TEXT, "
        "PRIMARY KEY (portfolio, recipient, subject)"
    ),
    "watches": "portfolio TEXT PRIMARY KEY, document TEXT",
}
"""The state of this machine's watch, which no archive holds."""

_WAIT_SECONDS = 30


@contextmanager
def transaction(folder: Path, writing: bool) -> Iterator[sqlite3.Connection]:
    """Commits if the block ends well.

    A workspace that does not exist yet reads as empty, and is not created.
    """
    path = folder / FILE
    if writing:
        folder.mkdir(parents=True, exist_ok=True)
    try:
        with closing(_begin(path, writing)) as database:
            yield database
            database.execute("COMMIT")
    except sqlite3.OperationalError as error:
        raise OSError(
            phrase("the workspace could not be written ({error}); nothing was changed", error=error)
            if writing
            else phrase("the workspace could not be read ({error}); nothing was changed", error=error)
        ) from None
    except sqlite3.DatabaseError as error:
        raise InputError(
            phrase(
                "{file}: the workspace is damaged ({error}). Restore it from an exported archive.",
                file=path,
                error=error,
            )
        ) from None


def _migrate(database: sqlite3.Connection, writing: bool) -> None:
    """Later versions only add tables and fields. A reader gets empty tables, and changes no file."""
    present = {row[0] for row in database.execute("SELECT name FROM sqlite_master")}
    for name, columns in (TABLES | _LOCAL_TABLES).items():
        if name not in present:
            database.execute(f"CREATE {'' if writing else 'TEMP '}TABLE {name} ({columns})")
    if writing:
        database.execute(f"PRAGMA user_version = {VERSION}")


def _begin(path: Path, writing: bool) -> sqlite3.Connection:
    on_disk = writing or path.exists()
    database = sqlite3.connect(path if on_disk else ":memory:", timeout=_WAIT_SECONDS, isolation_level=None)
    try:
        database.row_factory = sqlite3.Row
        database.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
        if version := database.execute("PRAGMA user_version").fetchone()[0]:
            check_version(version, str(path), VERSION)
        if version < VERSION:
            _migrate(database, writing)
        database.execute(f"PRAGMA query_only = {not writing}")
    except BaseException:
        database.close()
        raise
    return database
