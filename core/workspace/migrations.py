"""How the workspace's tables come to be, version by version. A released step never changes.

An archive's tables take the same steps.
"""

import hashlib
import json
import sqlite3
from collections import defaultdict
from collections.abc import Callable
from typing import Any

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


def _answers_as_entries(db: sqlite3.Connection, name: str) -> list[tuple[Any, ...]]:
    """Each monument as it was before its answers, and then those. Its key is its id.

    The ids of entries follow from what is stored, so that a workspace and its archive still share them.
    """
    query = "SELECT id, document FROM assets WHERE portfolio = ? ORDER BY position"
    documents = dict(db.execute(query, (name,)).fetchall())
    digest = hashlib.sha256("".join(documents.values()).encode()).hexdigest()[:16]
    first: dict[str, dict[str, Any]] = defaultdict(dict)
    last: dict[str, dict[str, Any]] = defaultdict(dict)
    rows, time = [], ""
    for row in db.execute("SELECT * FROM changes WHERE portfolio = ? ORDER BY rowid", (name,)):
        key, field, time = row["asset"], row["field"], max(time, row["time"])
        first[key].setdefault(field, json.loads(row["old"]))
        last[key][field] = json.loads(row["new"])
        since = time if field in ("lean_deg", "base_loss") else None
        route = "finding" if row["earthquake"] else "table" if row["from_table"] else ""
        learnt = "learnt", json.dumps({field: last[key][field]}), since, row["earthquake"], route
        rows.append((f"{key} {field} {row['time']}", key, *learnt, row["name"], time))
    for key, document in documents.items():
        if key in first:
            now = json.loads(document)
            document = json.dumps(now | first[key])
            unlogged = {field: now.get(field) for field, new in last[key].items() if now.get(field) != new}
            learnt = "learnt", json.dumps(unlogged), None, "", "table"
            rows += [(f"{digest} {key} now", key, *learnt, "", time)] * bool(unlogged)
        rows.append((f"{digest} {key}", key, "added", document, None, "", "", "", ""))
    return rows


def _one_log(db: sqlite3.Connection) -> None:
    """Assets, answers and findings become entries. When a finding or a monument was entered is not known."""
    texts = "portfolio id monument kind earthquake outcome note about route name entered".split()  # noqa: SIM905
    columns = "".join(f"{name} TEXT NOT NULL DEFAULT '', " for name in texts)
    columns += "facts TEXT NOT NULL DEFAULT '{}', since TEXT"
    _create(db, log=f"number INTEGER PRIMARY KEY, {columns}, UNIQUE (portfolio, id)")
    db.execute("CREATE INDEX log_of ON log (portfolio)")
    db.execute("CREATE INDEX log_of_kind ON log (portfolio, kind)")
    db.execute("CREATE INDEX log_about ON log (portfolio, about) WHERE about != ''")
    columns = "portfolio, id, monument, kind, facts, since, earthquake, route, name, entered"
    for (name,) in db.execute("SELECT name FROM portfolios UNION SELECT portfolio FROM changes").fetchall():
        rows = ((name, *row) for row in _answers_as_entries(db, name))
        db.executemany(f"INSERT OR REPLACE INTO log ({columns}) VALUES (?{', ?' * 9})", rows)
    db.execute(
        "INSERT INTO log (portfolio, id, monument, kind, since, earthquake, outcome, note, route, name) "
        "SELECT portfolio, id, asset, 'found', time, earthquake, outcome, note, 'finding', name FROM findings"
    )
    db.execute(
        "INSERT INTO log (portfolio, id, monument, kind, about) "
        "SELECT portfolio, id || ' reviewed', asset, 'reviewed', id FROM findings WHERE reviewed"
    )
    severity = "instr('no change, shifted, damaged, fallen', {}.outcome)"
    db.execute(  # A later and milder finding was how one was corrected.
        "INSERT INTO log (portfolio, id, monument, kind, about) "
        "SELECT portfolio, id || ' corrected', asset, 'withdrawn', id FROM findings AS old WHERE EXISTS ("
        "SELECT 1 FROM findings AS new WHERE (earthquake, asset) = (old.earthquake, old.asset) "
        "AND (time, rowid) > (old.time, old.rowid) "
        f"AND {severity.format('new')} BETWEEN 1 AND {severity.format('old')} - 1)"
    )
    for table in ("items", "adoptions", "costs"):
        db.execute(f"ALTER TABLE {table} RENAME COLUMN asset TO monument")
    for table in ("items", "adoptions"):
        db.execute(f"ALTER TABLE {table} ADD COLUMN place TEXT NOT NULL DEFAULT ''")
        place = "json_extract(document, '$.lon', '$.lat', '$.vs30', '$.ground', '$.map_vs30')"
        own = (
            f"SELECT {place} FROM assets WHERE assets.portfolio = {table}.portfolio AND assets.id = monument"
        )
        db.execute(f"UPDATE {table} SET place = coalesce(({own}), '')")
    db.execute("ALTER TABLE portfolios RENAME COLUMN revision TO deleted_as")
    db.execute("UPDATE portfolios SET deleted_as = NULL")
    for table in ("assets", "changes", "findings"):
        db.execute(f"DROP TABLE {table}")


STEPS: dict[int, Callable[[sqlite3.Connection], None]] = {
    1: _portfolios,
    2: _earthquakes,
    3: _what_was_told,
    4: _answers_and_costs,
    5: _one_study,
    6: _one_log,
}
VERSION = max(STEPS)


def migrate(db: sqlite3.Connection, to: int = VERSION) -> None:
    """From the version that it has, within the caller's transaction."""
    for version in range(db.execute("PRAGMA user_version").fetchone()[0] + 1, to + 1):
        STEPS[version](db)
        db.execute(f"PRAGMA user_version = {version}")
