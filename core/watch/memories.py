"""What each recipient was last told, in the workspace. No address is stored, only its key."""

import datetime
import json
import sqlite3
from collections.abc import Mapping

from stylobate.core.model import Model
from stylobate.core.watch.addresses import Recipient
from stylobate.core.watch.news import Told
from stylobate.core.workspace.store import Store

_OWN = ""
"""The subject of a recipient's own row."""


class Account(Model):
    """``refused`` counts the failures of each subject that is still owed."""

    since: datetime.datetime
    sent: tuple[datetime.datetime, ...] = ()
    refused: dict[str, int] = {}  # noqa: RUF012 - pydantic copies it.


def _rows(db: sqlite3.Connection, portfolio: str, recipient: str) -> dict[str, str]:
    query = "SELECT subject, document FROM told WHERE portfolio = ? AND recipient = ?"
    return dict(db.execute(query, (portfolio, recipient)).fetchall())


def save(
    db: sqlite3.Connection, portfolio: str, recipient: str, account: Account, told: Mapping[str, Told | None]
) -> None:
    changes: dict[str, Model | None] = {_OWN: account, **told}
    for subject, document in changes.items():
        row = portfolio, recipient, subject
        db.execute("DELETE FROM told WHERE portfolio = ? AND recipient = ? AND subject = ?", row)
        if document:
            db.execute("INSERT INTO told VALUES (?, ?, ?, ?)", (*row, document.model_dump_json()))


def load(workspace: Store, portfolio: str, recipient: Recipient) -> tuple[Account | None, dict[str, Told]]:
    """A new recipient has no account. One of several at an address starts from what is stored for that."""
    with workspace.reading() as db:
        rows = _rows(db, portfolio, recipient.key) or _rows(db, portfolio, recipient.address)
    own = rows.pop(_OWN, None)
    told = {subject: Told(**json.loads(document)) for subject, document in rows.items()}
    return Account(**json.loads(own)) if own else None, told
