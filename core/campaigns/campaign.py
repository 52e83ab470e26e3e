"""A campaign on disk: a manifest, the records, batches as they finish, and at last one table of runs."""

import datetime
import io
import math
import re
import shutil
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import filelock
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from stylobate.core.campaigns import stopping
from stylobate.core.campaigns.batches import batch_size, excitations, plan_solver
from stylobate.core.campaigns.plan import Plan, planned_runs
from stylobate.core.campaigns.stored_suite import read_stored_suite, write_stored_suite
from stylobate.core.errors import InputError
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.runs import fit_runs
from stylobate.core.language.notes import Note, caution
from stylobate.core.motions.record import Suite
from stylobate.core.quantities import Measure
from stylobate.core.solvers.interface import Replay
from stylobate.core.storage import (
    MANIFEST,
    PARTIAL,
    is_litter,
    read_stamped,
    stamped,
    write_bytes,
    write_json,
)
from stylobate.core.structures.ground import ROCK_VS30, UNKNOWN

KIND, VERSION = "campaign", 3
ENGINE = 3
"""Raised whenever a solver or a generator of motions gives other numbers."""

_UNCHANGED_SINCE = {"rocking": 1, "dem": 2}
"""For each model, the earliest engine whose runs can stand beside today's."""

_LOCK_SECONDS = 2.0

_STAGE_BATCHES = 2
"""A stage is a multiple of this many batches, so that two cores finish it together."""

_AS_BEGUN = (
    " An earlier release began it, and may have described the monument otherwise. In Python, "
    "api.execute(api.Campaign.open(FOLDER)) finishes it as it was begun."
)

RUNS, RECORDS, BATCHES, LOCK = "runs.parquet", "records.parquet", "batches", ".lock"


def _parquet(table: pd.DataFrame) -> bytes:
    content = io.BytesIO()
    table.to_parquet(content, index=False, compression="zstd")
    return content.getvalue()


def folder_name(asset_id: str) -> str:
    """The id, if every system allows it as a folder's name; else a safe one that no other id shares."""
    safe = re.sub(r"[^a-z0-9_-]", "_", asset_id.lower())[:60]
    return safe if safe == asset_id else f"{safe}-{zlib.crc32(asset_id.encode()):08x}"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Only one process writes to a campaign. The system drops the lock if that process dies."""
    lock = filelock.FileLock(folder / LOCK, timeout=_LOCK_SECONDS)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise InputError(f"{folder}: this campaign is being run by another process.") from None
    try:
        yield
    finally:
        lock.release()


@dataclass(frozen=True, eq=False)
class Campaign:
    """``manifest`` also has the asset, the command and the time at which it was made."""

    folder: Path
    plan: Plan
    manifest: Mapping[str, Any]

    @classmethod
    def open(cls, location: str | PathLike[str]) -> "Campaign":
        folder = Path(location)
        if not (folder / MANIFEST).is_file():
            raise InputError(f"{folder}: not a campaign's folder; it has no {MANIFEST}.")
        manifest = read_stamped((folder / MANIFEST).read_bytes(), folder.name, KIND, VERSION)
        try:
            return cls(folder, Plan(**manifest["plan"]), manifest)
        except (KeyError, TypeError, InputError):
            raise InputError(f"{folder.name}: the campaign's manifest is damaged.") from None

    @classmethod
    def create(
        cls,
        location: str | PathLike[str],
        plan: Plan,
        suite: Suite | None = None,
        about: Mapping[str, str] | None = None,
    ) -> "Campaign":
        """Start a campaign, or take up the same one again.

        A folder that holds anything else is left alone.
        """
        folder = Path(location)
        if (suite.digest() if suite else "") != plan.records_digest:
            raise InputError("these are not the records that the plan was made with.")
        if (folder / MANIFEST).is_file():
            return cls.open(folder)._if_same(plan, suite)
        names = [path.name for path in folder.iterdir()] if folder.is_dir() else []
        if folder.is_file() or not all(name.startswith((PARTIAL, LOCK)) or is_litter(name) for name in names):
            raise InputError(f"{folder}: it is not empty, and holds no campaign. Choose another folder.")
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder):
            if not (folder / MANIFEST).is_file():
                created = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
                content = {
                    **(about or {}),
                    "created": created,
                    "engine": ENGINE,
                    "batch_size": batch_size(plan),
                }
                write_json(folder / MANIFEST, stamped(KIND, VERSION, {**content, "plan": plan.model_dump()}))
        return cls.open(folder)._if_same(plan, suite)

    def _as_first_planned(self, plan: Plan) -> Plan:
        """Before version 3 a plan had one lone column, rock for unknown ground, and other draws."""
        was = self.plan
        if self.manifest["version"] >= 3 or self.finished:
            return plan
        changes: dict[str, Any] = {"structure": plan.structure.replace(lone_columns=None)}
        if was.earthquakes and plan.earthquakes and was.records == plan.records:
            grounds = was.earthquakes[0][2], plan.earthquakes[0][2]
            if grounds[0] == grounds[1] or grounds == (ROCK_VS30, UNKNOWN.vs30):
                changes["earthquakes"] = was.earthquakes
        return plan.model_copy(update=changes)

    def _if_same(self, plan: Plan, suite: Suite | None) -> "Campaign":
        plan = self._as_first_planned(plan)
        if differing := [
            name for name, value in plan if name != "records" and value != getattr(self.plan, name)
        ]:
            earlier = self.manifest["version"] < VERSION and not self.finished
            raise InputError(
                f"{self.folder}: it holds another plan ({self.plan.description}), which differs in "
                f"{', '.join(differing)}. It was left alone: choose another folder.{_AS_BEGUN * earlier}"
            )
        if suite and not (self.folder / RECORDS).is_file():
            write_stored_suite(suite, self.folder / RECORDS)
        return self

    @cached_property
    def suite(self) -> Suite | None:
        return read_stored_suite(self.folder / RECORDS) if self.plan.records_digest else None

    @cached_property
    def _planned(self) -> pd.DataFrame:
        return planned_runs(self.plan, self.suite)

    @property
    def finished(self) -> bool:
        return (self.folder / RUNS).is_file()

    @property
    def by_earlier_solver(self) -> bool:
        """Whether its runs came from a solver that has since changed, so that a replay differs from them."""
        return self.plan.model == "dem" and (
            "steps" not in self.runs or bool(self.runs["steps"].isna().any())
        )

    def _batch_path(self, number: int | str) -> Path:
        """A campaign that an earlier solver began starts again, and the two never share a table."""
        since = _UNCHANGED_SINCE[self.plan.model]
        suffix = f"_{since}" if self.manifest["engine"] < since else ""
        return self.folder / BATCHES / f"{number}{suffix}.parquet"

    def _batch_files(self) -> dict[int, Path]:
        paths = sorted((self.folder / BATCHES).glob(self._batch_path("[0-9]" * 6).name))
        return {int(path.name[:6]): path for path in paths}

    def _first_runs(self, count: int) -> pd.DataFrame | None:
        """None unless they are all saved. They stand for the rate of the whole plan."""
        files, numbers = self._batch_files(), range(math.ceil(count / self.manifest["batch_size"]))
        if not all(number in files for number in numbers):
            return None
        runs = pd.concat([self._read(files[number]) for number in numbers], ignore_index=True)
        return runs.assign(rate=runs["rate"] * self.plan.size / count) if count < self.plan.size else runs

    @property
    def size(self) -> int:
        """How many runs it has once finished. Until then, with an error to reach, how many it needs at least.

        That error is looked at after stages which the earlier runs alone decide, so neither workers nor
        interruptions change where it stops.
        """
        if self.plan.error is None:
            return self.plan.size
        if self.finished:
            return len(self.runs)
        count, wanted, stage = 0, stopping.FIRST_RUNS, _STAGE_BATCHES * self.manifest["batch_size"]
        while wanted > count:
            count = min(stage * math.ceil(wanted / stage), self.plan.size)
            try:
                runs = self._first_runs(count) if count < self.plan.size else None
            except InputError:
                if self.finished:  # Its process has just joined the batches, and removed them.
                    return len(self.runs)
                raise
            if runs is None:
                break
            wanted = stopping.runs_wanted(runs, self.plan.error)
        return count

    @property
    def description(self) -> str:
        """The plan's, with the runs that it took."""
        return self.plan.described(self.size) if self.finished else self.plan.description

    @property
    def runs_done(self) -> int:
        size, total = self.manifest["batch_size"], self.plan.size
        done = sum(min(size, total - number * size) for number in self._batch_files())
        return self.size if self.finished else done

    def pending(self) -> dict[int, pd.DataFrame]:
        """The rows of each batch that has not been saved, by its number. A later stage may add more."""
        if self.finished:
            return {}
        if self.manifest["engine"] > ENGINE:
            raise InputError(
                f"{self.folder}: it was begun by a later release, whose solvers differ. Use that one."
            )
        rows, done = self._planned.head(self.size), self._batch_files()
        return {
            number: batch
            for number, batch in rows.groupby(rows["run"] // self.manifest["batch_size"])
            if number not in done
        }

    def save_batch(self, number: int, results: pd.DataFrame) -> None:
        write_bytes(self._batch_path(f"{number:06d}"), _parquet(results))

    def finish(self) -> None:
        """Once every batch is saved, join them into the table of runs."""
        if not self.finished and (runs := self._first_runs(self.size)) is not None:
            write_bytes(self.folder / RUNS, _parquet(runs))
        if self.finished:
            shutil.rmtree(self.folder / BATCHES, ignore_errors=True)

    def _read(self, path: Path) -> pd.DataFrame:
        try:
            table = pq.read_table(path).to_pandas(
                ignore_metadata=True, types_mapper={pa.bool_(): pd.BooleanDtype()}.get
            )
        except (OSError, pa.ArrowException):
            raise InputError(
                f"{path}: the file is damaged. Delete it, and run the campaign again to restore it."
            ) from None
        return table.astype({"collapse_joint": "Int64"}) if "collapse_joint" in table else table

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row per run."""
        if not self.finished:
            raise InputError(
                f"{self.folder}: {self.runs_done:,} of {self.size:,} runs are done. Run the same "
                "command again to finish it."
            )
        return self._read(self.folder / RUNS)

    @property
    def shortfall(self) -> list[Note]:
        """A caution, if it took all its runs and did not reach its error."""
        short = stopping.falls_short(self.runs, self.plan.error)
        return (
            [caution("short_of_error", stopping.error_statement(self.runs, self.plan.error))] if short else []
        )

    def fit(self, method: str = "mle", measure: Measure | None = None) -> Fragility:
        """By "mle", "stripes", "stripes-lognormal" or "cloud"; by default against the plan's measure."""
        plan = self.plan
        notes: list[Note] = []
        paired = not plan.by_scenario and all(
            len(record.horizontals) == 2 for record in (self.suite.records if self.suite else ())
        )
        if plan.by_scenario and plan.pulse:
            notes.append(
                caution(
                    "only_pulses",
                    "Its motions are all near-fault pulses, which may not be what the site's hazard brings.",
                )
            )
        if plan.model == "rocking" and plan.structure.column.is_damaged:
            notes.append(
                caution(
                    "damage_unseen",
                    "The rocking model ignores the surveyed shifts, chips and tilt; only the DEM sees them.",
                )
            )
        if plan.model == "dem" and not plan.structure.is_one_column:
            notes += plan.structure.assembly.notes
        elif plan.structure.monument:
            notes += plan.structure.monument.cautions
        if plan.model == "rocking" and (measure or plan.measure) == "PGV":
            notes.append(
                caution(
                    "plane_flatters",
                    "A plane flatters a round column: against PGV, the DEM finds it about half as strong.",
                )
            )
        notes += self.shortfall
        about = Fragility(
            plan.model,
            measure or plan.measure,
            {},
            self.description,
            "geometric_mean" if paired else "single",
            tuple(notes),
        )
        return fit_runs(self.runs, about, method, incremental=plan.kind == "ida")

    def replay(self, run: int) -> Replay:
        """Repeat one run, keeping its history."""
        if not 0 <= run < self.size:
            raise InputError(f"there is no run {run}; they are numbered from 0 to {self.size - 1}.")
        return plan_solver(self.plan).replay(next(excitations(self.plan, self.suite, self.runs.iloc[[run]])))
