"""Opening 10,000 monuments from a log of 100,000 entries, against a table with a document for each."""

import gc
import json
import sqlite3
import statistics
import tempfile
import time
from pathlib import Path

from measuring import scattered

from stylobate.core import api
from stylobate.core.workspace import log

ROUNDS = 9


def from_documents(path):
    rows = sqlite3.connect(path).execute("SELECT document FROM assets").fetchall()
    return api.Portfolio("plain", tuple(api.Asset(**json.loads(row[0])) for row in rows))


def from_the_log(workspace):
    for cached in (log._portfolio, log.Log._shaping):
        cached.cache_clear()
    return workspace.portfolio("nation")


def seconds(opening, *arguments):
    gc.collect()
    start = time.process_time()
    opening(*arguments)
    return time.process_time() - start


with tempfile.TemporaryDirectory() as folder:
    workspace = api.Workspace(folder)
    workspace.save_portfolio(scattered(10_000), "nation")
    for turn in range(9):
        now = workspace.portfolio("nation")
        change = {"lean_deg": turn / 20} if turn % 2 else {"importance": turn + 2}
        with workspace.logging("nation") as (db, own):
            entries = (e for a in now.assets for e in log.learnt(now.key_of(a.id), a, a.replace(**change)))
            own.append(db, entries, log.Route.PAGE, "Anyone")
    with sqlite3.connect(plain := Path(folder, "plain")) as db:
        db.execute("CREATE TABLE assets (document)")
        documents = [(a.model_dump_json(exclude_defaults=True),) for a in from_the_log(workspace).assets]
        db.executemany("INSERT INTO assets VALUES (?)", documents)
    turns = [(seconds(from_the_log, workspace), seconds(from_documents, plain)) for _ in range(ROUNDS)]
    ours, theirs = map(statistics.median, zip(*turns, strict=True))
    print(f"{workspace.log('nation').last:,} entries: {ours:.2f} s, {ours / theirs:.2f} times the table's")
