"""A frozen assessment: a folder that never changes, with its inputs, its results and its report."""

import datetime
import hashlib
import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from stylobate.core.errors import InputError, some_of
from stylobate.core.language.phrases import phrase
from stylobate.core.storage import MANIFEST, is_litter, read_stamped, stamped, write_json
from stylobate.core.workspace.store import Item, Store

KIND, VERSION = "frozen", 1
HAZARD = "hazard"
"""The folder of its own copy of a hazard that is not bundled."""

_INPUTS, _RESULTS, _REPORT = "inputs.json", "results.parquet", "report.pdf"
_SEALED = ("name", "by", "time", "files")


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _digests(folder: Path) -> dict[str, str]:
    """Of all but the manifest and the report."""
    files = (path for path in sorted(folder.rglob("*")) if path.is_file() and not is_litter(path.name))
    apart = folder / MANIFEST, folder / _REPORT
    return {path.relative_to(folder).as_posix(): _digest(path) for path in files if path not in apart}


def _fingerprint(about: Mapping[str, Any]) -> str:
    digest = hashlib.sha256(json.dumps([about[each] for each in _SEALED], sort_keys=True).encode())
    return "-".join(re.findall("....", digest.hexdigest()[:16]))


def is_whole(folder: Path) -> bool:
    """Whether every file is as it was frozen."""
    try:
        about = json.loads((folder / MANIFEST).read_bytes())
        found = _digest(folder / _REPORT), _fingerprint({**about, "files": _digests(folder)})
        return found == (about["report"], about["fingerprint"])
    except (FileNotFoundError, ValueError, LookupError, TypeError):
        return False


def damaged(name: str) -> str:
    return phrase(
        "the frozen assessment '{name}' has been altered or damaged. Restore it from an archive.", name=name
    )


@dataclass(frozen=True)
class Frozen:
    """Its ``fingerprint`` follows from its inputs and results, and from who froze it, when and as what."""

    name: str
    by: str
    time: datetime.datetime
    fingerprint: str
    folder: Path

    @property
    def words(self) -> str:
        return phrase(
            "Frozen as '{name}' by {by} on {time}. Fingerprint {fingerprint}.",
            name=self.name,
            by=self.by,
            time=self.time,
            fingerprint=self.fingerprint,
        )

    @property
    def report(self) -> bytes:
        return (self.folder / _REPORT).read_bytes()

    @property
    def table(self) -> pd.DataFrame:
        """Its ranking. ``key`` is each monument's in the log."""
        return pd.read_parquet(self.folder / _RESULTS)

    @property
    def inputs(self) -> dict[str, Any]:
        return read_stamped((self.folder / _INPUTS).read_bytes(), self.name, KIND, VERSION)


def write_frozen(
    item: Item,
    folder: Path,
    by: str,
    inputs: Mapping[str, Any],
    table: pd.DataFrame,
    report: Callable[[Frozen], bytes],
) -> Frozen:
    """Into a ``folder`` that has any hazard, and that is to become the item's."""
    (folder / _INPUTS).write_text(json.dumps(stamped(KIND, VERSION, inputs)), "utf-8")
    table.to_parquet(folder / _RESULTS, index=False)
    about = {"name": item.name, "by": by, "time": item.created, "files": _digests(folder)}
    frozen = Frozen(
        item.name, by, datetime.datetime.fromisoformat(item.created), _fingerprint(about), item.folder
    )
    (folder / _REPORT).write_bytes(report(frozen))
    seal = {"fingerprint": frozen.fingerprint, "report": _digest(folder / _REPORT)}
    write_json(folder / MANIFEST, stamped(KIND, VERSION, about | seal))
    return frozen


def frozen_names(workspace: Store, portfolio: str) -> list[str]:
    """Oldest first. A deleted portfolio is given by its key."""
    query = "SELECT name FROM items WHERE kind = ? AND portfolio = ? ORDER BY created, rowid"
    with workspace.reading() as db:
        return [row[0] for row in db.execute(query, (KIND, portfolio))]


def find_frozen(workspace: Store, portfolio: str, name: str) -> Frozen:
    """It is refused unless it is whole."""
    own = {item.name: item for item in workspace.items(KIND) if item.portfolio == portfolio}
    if (tidy := " ".join(name.split())) not in own:
        there_are = f"There are {some_of(own, 20)}." if own else "It has none."
        raise InputError(f"{portfolio} has no frozen assessment named '{name}'. {there_are}")
    if not is_whole(folder := own[tidy].folder):
        raise InputError(damaged(tidy))
    about = read_stamped((folder / MANIFEST).read_bytes(), tidy, KIND, VERSION)
    return Frozen(
        tidy, about["by"], datetime.datetime.fromisoformat(about["time"]), about["fingerprint"], folder
    )
