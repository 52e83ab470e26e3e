"""The workspace's SQLite file. Every change is one transaction, so tabs and commands can share it."""

import errno
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import lru_cache
from pathlib import Path

from stylobate.core.errors import InputError
from stylobate.core.language.phrases import phrase
from stylobate.core.storage import DATABASE, check_version
from stylobate.core.workspace.migrations import VERSION, migrate

_WAIT_SECONDS = 30
_AS_THE_SYSTEMS = {
    sqlite3.SQLITE_FULL: errno.ENOSPC,
    sqlite3.SQLITE_READONLY: errno.EROFS,
    sqlite3.SQLITE_CANTOPEN: errno.EACCES,
}


@contextmanager
def transaction(folder: Path, writing: bool) -> Iterator[sqlite3.Connection]:
    """Commits if the block ends well.

    A workspace that does not exist yet reads as empty, and is not created.
    """
    path = folder / DATABASE
    if writing:
        folder.mkdir(parents=True, exist_ok=True)
    try:
        with closing(_begin(path, writing)) as database:
            yield database
            database.execute("COMMIT")
    except sqlite3.OperationalError as error:
        kind = error.sqlite_errorcode & 0xFF
        if kind in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise OSError(phrase("another program holds the workspace; nothing was changed")) from None
        raise OSError(_AS_THE_SYSTEMS.get(kind, errno.EIO), "", str(path)) from None
    except sqlite3.DatabaseError:
        raise InputError(
            phrase("{file}: the workspace is damaged. Restore it from an exported archive.", file=path)
        ) from None


def connect(path: Path | str = ":memory:") -> sqlite3.Connection:
    database = sqlite3.connect(path, timeout=_WAIT_SECONDS, isolation_level=None)
    database.row_factory = sqlite3.Row
    return database


@lru_cache(maxsize=2)
def _migrated(path: Path, changed: int) -> bytes:
    with closing(connect(path if changed else ":memory:")) as stored, closing(connect()) as copy:
        stored.backup(copy)
        migrate(copy)
        return copy.serialize()


def _begin(path: Path, writing: bool) -> sqlite3.Connection:
    """An older file is migrated by its first change. Until then, a reader migrates a copy in memory."""
    database = connect(path) if writing or path.exists() else connect()
    try:
        database.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
        if version := database.execute("PRAGMA user_version").fetchone()[0]:
            check_version(version, str(path), VERSION)
        if version < VERSION and not writing:
            database.close()
            (database := connect()).deserialize(_migrated(path, path.exists() and path.stat().st_mtime_ns))
            database.execute("BEGIN")
        migrate(database)
        database.execute(f"PRAGMA query_only = {not writing}")
    except BaseException:
        database.close()
        raise
    return database
