"""How the workspace's tables come to be, version by version. A released step never changes.

An archive's tables take the same steps.
"""

import json
import sqlite3
from collections.abc import Callable

_PRIORITIES = ("Inspect now", "Inspect within days", "Inspect when possible", "No special visit")


def _create(db: sqlite3.Connection, **tables: str) -> None:
    for name, columns in tables.items():
        db.execute(f"CREATE TABLE {name} ({columns})")


def _portfolios(db: sqlite3.Connection) -> None:
    _create(
        db,
        portfolios="name TEXT PRIMARY KEY, revision TEXT, hazard TEXT, notes TEXT",
        assets="portfolio TEXT, id TEXT, position INTEGER, document TEXT, PRIMARY KEY (portfolio, id)",
        # Hazard, records and campaigns, each in the folder named by its id.
        items="id TEXT PRIMARY KEY, kind TEXT, name TEXT, portfolio TEXT, asset TEXT, created TEXT",
        adoptions="portfolio TEXT, asset TEXT, campaign TEXT, structure TEXT, fragility TEXT, "
        "PRIMARY KEY (portfolio, asset)",
    )


def _earthquakes(db: sqlite3.Connection) -> None:
    _create(
        db,
        usual_fragilities="portfolio TEXT PRIMARY KEY, model TEXT",
        earthquakes="id TEXT PRIMARY KEY, portfolio TEXT, time TEXT, merged_into TEXT, document TEXT",
        orders="earthquake TEXT PRIMARY KEY, document TEXT",
        findings="id TEXT PRIMARY KEY, earthquake TEXT, portfolio TEXT, asset TEXT, outcome TEXT, time TEXT, "
        "name TEXT, note TEXT, reviewed INTEGER",
        notices="id INTEGER PRIMARY KEY, portfolio TEXT, earthquake TEXT, created TEXT, title TEXT, "
        "body TEXT, priorities TEXT, state TEXT, reached TEXT",
        watches="portfolio TEXT PRIMARY KEY, document TEXT",
    )


def _what_was_told(db: sqlite3.Connection) -> None:
    _create(
        db,
        told="portfolio TEXT, recipient TEXT, subject TEXT, document TEXT, "
        "PRIMARY KEY (portfolio, recipient, subject)",
    )


def _answers_and_costs(db: sqlite3.Connection) -> None:
    _create(
        db,
        # The values are JSON. For a bundled portfolio, the last of each field is also what its asset now has.
        changes="id TEXT PRIMARY KEY, portfolio TEXT, asset TEXT, time TEXT, name TEXT, field TEXT, "
        "old TEXT, new TEXT, earthquake TEXT",
        costs="portfolio TEXT, asset TEXT, action TEXT, cost REAL, PRIMARY KEY (portfolio, asset, action)",
        budgets="portfolio TEXT PRIMARY KEY, budget REAL, currency TEXT",
    )


def _keep_only_choices(db: sqlite3.Connection) -> None:
    """A portfolio's ``hazard`` and ``fragility`` become NULL, unless its user chose another than the default.

    The Workbench wrote the closed form, unasked, into its edited copies of attica and aegean.
    """
    db.execute("ALTER TABLE portfolios ADD COLUMN fragility TEXT")
    db.execute(
        """UPDATE portfolios SET fragility = 'closed_form'
        WHERE name IN (SELECT portfolio FROM usual_fragilities WHERE model = 'closed_form')
        AND NOT (hazard = 'demonstration' AND name IN (
            SELECT portfolio FROM assets GROUP BY portfolio
            HAVING sum(json_extract(document, '$.source') LIKE 'Column AC_ of Lachanas%') = 3
            AND (count(*) NOT IN (4, 16, 30) OR count(json_extract(document, '$.survey')) > 0)))"""
    )
    db.execute("DROP TABLE usual_fragilities")
    hazards = "SELECT name FROM items WHERE kind IN ('events', 'curves')"
    saved = {row[0] for row in db.execute(hazards)}
    for name in saved & {"eshm20", "mediterranean_events"}:  # These now always mean the bundled ones.
        own = name
        while own in saved:
            own = f"my {own}"
        db.execute("UPDATE items SET name = ? WHERE name = ? AND kind IN ('events', 'curves')", (own, name))
        db.execute("UPDATE portfolios SET hazard = ? WHERE hazard = ?", (own, name))
    db.execute(
        f"UPDATE portfolios SET hazard = NULL WHERE hazard NOT IN ({hazards}) "
        "AND hazard NOT IN ('attica_10k', 'mediterranean_events')"
    )
    db.execute(
        "UPDATE portfolios SET notes = json_object('notes', json(notes)) WHERE json_type(notes) = 'array'"
    )


def _drain_notices(db: sqlite3.Connection) -> None:
    """The queue becomes what each recipient has had of it. The watch tells them the rest, as it then is."""
    db.execute("DELETE FROM told WHERE recipient = ''")
    notices = db.execute("SELECT * FROM notices WHERE state != 'held' ORDER BY id").fetchall()
    known = {tuple(row) for row in db.execute("SELECT portfolio, recipient FROM told")}
    reached = {(row["portfolio"], key) for row in notices for key in row["reached"].split()}
    blind = {
        row[0] for row in db.execute("SELECT * FROM watches WHERE json_extract(document, '$.told_blind')")
    }
    for portfolio, recipient in known | reached:
        own = [row for row in notices if row["portfolio"] == portfolio]
        had = [row for row in own if recipient in row["reached"].split()]
        owed = {row["earthquake"] or "sight" for row in own if row["state"] == "waiting" and row not in had}
        told = {}
        for row in (each for each in had if each["earthquake"]):
            levels = {key: _PRIORITIES.index(each) for key, each in json.loads(row["priorities"]).items()}
            told[row["earthquake"]] = {"at": row["created"], "levels": levels}
        if (portfolio, recipient) in known:
            stale = [(portfolio, recipient, subject) for subject in owed]
            db.executemany("DELETE FROM told WHERE portfolio = ? AND recipient = ? AND subject = ?", stale)
            told = {subject: told[subject] for subject in owed & told.keys()}
        else:
            last = had[-1]["created"]
            told |= {"sight": {"at": last}} if portfolio in blind and "sight" not in owed else {}
            told[""] = {"since": last, "sent": [row["created"] for row in had if row["earthquake"]][-5:]}
        rows = [(portfolio, recipient, subject, json.dumps(each)) for subject, each in told.items()]
        db.executemany("INSERT INTO told VALUES (?, ?, ?, ?)", rows)
    db.execute("UPDATE watches SET document = json_remove(document, '$.told_blind')")
    db.execute("DROP TABLE notices")


def _one_study(db: sqlite3.Connection) -> None:
    _keep_only_choices(db)
    _drain_notices(db)
    db.execute("ALTER TABLE changes ADD COLUMN from_table INTEGER NOT NULL DEFAULT 0")


STEPS: dict[int, Callable[[sqlite3.Connection], None]] = {
    1: _portfolios,
    2: _earthquakes,
    3: _what_was_told,
    4: _answers_and_costs,
    5: _one_study,
}
VERSION = max(STEPS)


def migrate(db: sqlite3.Connection, to: int = VERSION) -> None:
    """From the version that it has, within the caller's transaction."""
    for version in range(db.execute("PRAGMA user_version").fetchone()[0] + 1, to + 1):
        STEPS[version](db)
        db.execute(f"PRAGMA user_version = {version}")
