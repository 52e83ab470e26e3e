"""Random histories of a portfolio, and a plain model of the log's three promises.

The model holds each monument as an object with the values that it was told, and knows nothing of entries.
"""

import shutil
import tempfile
from collections import Counter
from contextlib import nullcontext
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import ClassVar

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule
from playing import run_machine

from stylobate.core import api
from stylobate.core.watch.owed import recent_calls, visits_owed
from stylobate.core.workspace import findings
from stylobate.core.workspace.archive import export_workspace, import_workspace
from stylobate.core.workspace.budgets import save_costs
from stylobate.core.workspace.earthquakes import Call, Event, Verdict, recent_events, save_event
from stylobate.core.workspace.log import Conflict, Route
from stylobate.core.workspace.store import new_id, utc_now

FIELDS = ("id", "height_m", "ground", "lean_deg")
DAMAGE = ("shifted", "damaged", "fallen")
ids, places, numbers = st.sampled_from("abcd"), st.sampled_from([23.0, 23.5]), st.integers(0, 5)
leans, grounds = st.sampled_from([None, 0.0, 1.0, 2.0]), st.sampled_from([None, "rock", "soft"])
heights, editors = st.sampled_from([6.0, 7.0]), st.sampled_from(["first", "second"])
outcomes = st.sampled_from(["no change", *DAMAGE, "not reached"])


@dataclass(eq=False)
class Told:
    """A value, or a finding's outcome. It holds from the tick ``since``."""

    field: str
    value: object
    since: float
    by_table: bool = False
    stands: bool = True
    quake: int = -1


@dataclass(eq=False)
class Monument:
    lon: float
    told: list = field(default_factory=list)
    is_removed: bool = False
    is_scanned: bool = False
    cost: float | None = None

    def value(self, name, before=float("inf")):
        told = [each for each in self.told if each.field == name and each.stands and each.since < before]
        return sorted(told, key=lambda each: each.since)[-1].value if told else None

    def has_had(self, name, value):
        return any((each.field, each.value) == (name, value) for each in self.told)

    def is_old_news(self, name, value):
        told = [each for each in self.told if each.field == name]
        return self.has_had(name, value) and not told[-1].by_table

    def findings(self, before=float("inf")):
        return [each for each in self.told if each.field == "outcome" and each.stands and each.since < before]

    def damage(self, before=float("inf")):
        found = [each.value for each in self.findings(before) if each.value in DAMAGE]
        return max(found, key=DAMAGE.index, default="")

    def forget(self, quake):
        for each in self.told:
            each.stands &= each.quake != quake


def row(asset_id, lon, height=6.0, **more):
    return api.Asset(
        id=asset_id, name=asset_id, lon=lon, lat=38, height_m=height, base_diameter_m=1.2, **more
    )


def play(histories, seed=0):
    Histories.counts.clear()
    run_machine(Histories, histories, 25, seed)
    return Histories.counts


class Histories(RuleBasedStateMachine):
    counts: ClassVar = Counter()

    def __init__(self):
        super().__init__()
        self.folder, self.ticks, self.name = Path(tempfile.mkdtemp()), count(1), "mine"
        self.workspace = api.Workspace(self.folder / "0")
        self.monuments, self.quakes, self.screens, self.entries = [], [], {}, []
        self.upload({"a": (23.0, 6.0, None, 1.0), "b": (23.5, 6.0, "rock", None)}, False)
        self.earthquake(1)
        self.counts["histories"] += 1

    def teardown(self):
        shutil.rmtree(self.folder)

    @property
    def present(self):
        return {each.value("id"): each for each in self.monuments if not each.is_removed}

    @property
    def portfolio(self):
        return self.workspace.portfolio(self.name)

    def _pick(self, number, among=None):
        options = list(self.present.values()) if among is None else among
        return options[number % len(options)]

    def _add(self, asset):
        told = [
            Told(name, getattr(asset, name), 0, True) for name in FIELDS if getattr(asset, name) is not None
        ]
        self.monuments.append(Monument(asset.lon, told))
        return self.monuments[-1]

    def _refused(self, is_refused, error=api.InputError):
        self.counts["conflicts" if error is Conflict else "refusals"] += bool(is_refused)
        return pytest.raises(error) if is_refused else nullcontext()

    def _whose(self, rows):
        """A row is the monument with its id, or else the latest that had that id at that place."""
        present, own = self.present, {}
        for each in rows:
            earlier = [m for m in self.monuments if m.has_had("id", each.id) and m.lon == each.lon][-1:]
            taken = [*own.values(), *(present.get(other.id) for other in rows)]
            own[each.id] = present.get(each.id) or next((m for m in earlier if m not in taken), None)
        return own

    @rule(
        cells=st.dictionaries(ids, st.tuples(places, heights, grounds, leans), min_size=1),
        remove=st.booleans(),
    )
    def upload(self, cells, remove):
        present, tick = self.present, next(self.ticks)
        rows = [
            row(key, present[key].lon if key in present else lon, height, ground=ground, lean_deg=lean)
            for key, (lon, height, ground, lean) in cells.items()
        ]
        own = self._whose(rows)
        lacking = [each for each in present.values() if each not in own.values()]

        def says(each, name):
            saved, value = own[each.id], getattr(each, name)
            is_measured = name == "height_m" and saved.is_scanned
            return value not in (None, saved.value(name)) and not (
                saved.is_old_news(name, value) or is_measured
            )

        after = [own[r.id].value("id") if own[r.id] and not says(r, "id") else r.id for r in rows]
        after += [each.value("id") for each in lacking if not remove]
        with self._refused(len(set(after)) < len(after)):
            table = api.Portfolio("table", tuple(rows))
            self.workspace.save_portfolio(table, self.name, replace=True, remove_lacking=remove)
            for each in rows:
                if saved := own[each.id]:
                    saved.told += [Told(n, getattr(each, n), tick, True) for n in FIELDS if says(each, n)]
                    saved.is_removed = False
                else:
                    self._add(each)
            for each in lacking:
                each.is_removed = remove

    @rule(asset_id=ids, lon=places)
    def add_on_the_workbench(self, asset_id, lon):
        with self._refused(asset_id in self.present):
            self.workspace.save_asset(self.name, new := row(asset_id, lon))
            for each in self._add(new).told:
                each.by_table = False

    @rule(editor=editors, number=numbers)
    def look(self, editor, number):
        monument, portfolio = self._pick(number), self.portfolio
        asset = portfolio.asset(monument.value("id"))
        found = findings.findings_of(self.workspace, self.name)
        shown = list(found["id"][found["asset_id"] == asset.id])
        self.screens[editor] = monument, asset, portfolio.key_of(asset.id), shown, monument.findings()

    def _screen(self, editor, number):
        """Both editors open the same monument, so the second to save has an old screen."""
        for each in {"first", "second"} - self.screens.keys() if editor not in self.screens else ():
            self.look(each, number)
        return self.screens.pop(editor)

    def _save(self, monument, opened, name, value, save):
        """Another's change of the same value is a conflict, and one of any other stays."""
        now, is_changed = monument.value(name), value != getattr(opened, name)
        with self._refused(
            monument.is_removed or (is_changed and now not in (getattr(opened, name), value)), Conflict
        ):
            save()
            monument.told += [Told(name, value, next(self.ticks))] * (is_changed and now != value)

    @rule(
        editor=editors,
        number=numbers,
        answer=st.tuples(st.just("lean_deg"), leans) | st.tuples(st.just("ground"), grounds),
    )
    def answer(self, editor, number, answer):
        monument, opened, key, *_ = self._screen(editor, number)
        self._save(
            monument,
            opened,
            *answer,
            lambda: self.workspace.answer(self.name, opened, dict([answer]), editor, key),
        )

    @rule(editor=editors, number=numbers, asset_id=ids)
    def rename(self, editor, number, asset_id):
        monument, opened, key, *_ = self._screen(editor, number)

        def save():
            self.workspace.save_asset(self.name, opened.replace(id=asset_id), opened, editor, key)

        if asset_id != opened.id and self.present.get(asset_id, monument) is not monument:
            with self._refused(True):
                save()
        else:
            self._save(monument, opened, "id", asset_id, save)

    @rule(number=numbers)
    def scan(self, number):
        monument = self._pick(number)
        asset, drum = (
            self.portfolio.asset(monument.value("id")),
            api.Drum(height=3.25, bottom_diameter=1.2, top_diameter=1.2),
        )
        self.workspace.save_asset(
            self.name, asset.with_stones(api.Column(drums=(drum, drum))), asset, route=Route.SCAN
        )
        monument.told.append(Told("height_m", 6.5, next(self.ticks)))
        monument.is_scanned = True

    @rule(number=numbers)
    def price(self, number):
        (monument := self._pick(number)).cost = float(next(self.ticks))
        saved = api.Study(self.portfolio).saved
        costs = api.Costs({**saved.costs.amounts, (monument.value("id"), "plumb"): monument.cost})
        save_costs(self.workspace, self.portfolio, costs)

    @rule(number=numbers)
    def remove(self, number):
        monument = self._pick(number)
        monument.key = self.portfolio.key_of(monument.value("id"))
        with self._refused(len(self.present) == 1):
            self.workspace.remove_asset(self.name, monument.key)
            monument.is_removed = True

    @precondition(lambda self: any(each.is_removed and hasattr(each, "key") for each in self.monuments))
    @rule(number=numbers)
    def bring_back(self, number):
        monument = self._pick(
            number, [each for each in self.monuments if each.is_removed and hasattr(each, "key")]
        )
        assert self.workspace.removed_assets(self.name)[monument.key].id == monument.value("id")
        with self._refused(monument.value("id") in self.present):
            self.workspace.restore_asset(self.name, monument.key)
            monument.is_removed = False

    @rule(level=st.integers(0, 2))
    def earthquake(self, level):
        calls = dict.fromkeys(self.portfolio.ids_by_key, Call(level, 0.3, False))
        event = Event(id=new_id(), portfolio=self.name, time=utc_now(), verdict=Verdict(calls=calls))
        with self.workspace.writing() as db:
            save_event(db, event)
        self.quakes.append((next(self.ticks), level, list(self.present.values())))

    def _event(self, quake):
        return recent_events(self.workspace, self.name)[-1 - quake]

    @rule(
        editor=editors, number=numbers, quake=numbers, outcome=outcomes, lean=leans, was_at_once=st.booleans()
    )
    def finding(self, editor, number, quake, outcome, lean, was_at_once):
        """One for the same earthquake corrects it, and keeps its lean."""
        (monument, opened, key, shown, seen), quake = self._screen(editor, number), quake % len(self.quakes)
        event, is_reached = self._event(quake), outcome != "not reached"
        measured = {"lean_deg": lean} if is_reached and lean is not None else {}
        time, since = (event.time, self.quakes[quake][0]) if was_at_once else (utc_now(), next(self.ticks))
        found = findings.Finding(asset=opened.id, outcome=outcome, time=time, name=editor, measured=measured)
        unseen = [each for each in monument.findings() if each.quake == quake and each not in seen]
        with self._refused(monument.is_removed or unseen, Conflict):
            findings.record_finding(self.workspace, event.id, found, key, shown)
            kept = {t.field: t.value for t in monument.told if t.quake == quake and t.stands and is_reached}
            monument.forget(quake)
            values = kept | measured | {"outcome": outcome}
            monument.told += [Told(name, value, since, quake=quake) for name, value in values.items()]
            self.counts["findings"] += 1

    @precondition(lambda self: any(each.findings() for each in self.present.values()))
    @rule(number=numbers)
    def withdraw(self, number):
        monument = self._pick(number, [each for each in self.present.values() if each.findings()])
        quake = monument.findings()[-1].quake
        found = findings.findings_of(self.workspace, self.name, self._event(quake).id)
        findings.withdraw_findings(
            self.workspace, self.name, list(found["id"][found["asset_id"] == monument.value("id")])
        )
        monument.forget(quake)

    @rule(how=st.sampled_from(["archive", "copy", "delete and restore"]))
    def move(self, how):
        if how == "archive":
            export_workspace(self.workspace, archive := self.folder / "all.zip")
            self.workspace = api.Workspace(self.folder / str(next(self.ticks)))
            for _ in range(2):
                import_workspace(self.workspace, archive)
        elif how == "copy":
            self.workspace.copy_portfolio(self.name, copy := f"copy {next(self.ticks)}")
            self.name = copy
        else:
            self.workspace.delete_portfolio(self.name)
            self.workspace.restore_portfolio(*self.workspace.deleted_portfolios())
        self.counts["moves"] += 1

    @invariant()
    def nothing_is_lost_or_misfiled(self):
        study, present = api.Study(self.portfolio), self.present
        assert {
            a.id: (*(getattr(a, name) for name in FIELDS), bool(a.survey)) for a in study.portfolio.assets
        } == {key: (*map(each.value, FIELDS), each.is_scanned) for key, each in present.items()}
        assert study.saved.costs.amounts == {
            (key, "plumb"): each.cost for key, each in present.items() if each.cost
        }
        with self.workspace.reading() as db:
            entries = [each._replace(earthquake="") for each in study.saved.log.entries(db, all=True)]
        assert entries[: len(self.entries)] == self.entries
        self.entries = entries
        self.counts["steps"] += 1

    @invariant()
    def what_was_found_counts_from_then(self):
        study, present = api.Study(self.portfolio), self.present
        times = [
            (float("inf"), None),
            *((tick, self._event(n).time) for n, (tick, *_) in enumerate(self.quakes)),
        ]
        for tick, time in times:
            then = study.at(time).portfolio
            assert {
                a.id: (a.lean_deg, found) for a, found in zip(then.assets, then.outcomes, strict=True)
            } == {key: (each.value("lean_deg", tick), each.damage(tick)) for key, each in present.items()}
        wanted = {}
        for key, each in present.items():
            seen = max((f.quake for f in each.findings() if f.value != "not reached"), default=-1)
            levels = [
                level for n, (_, level, shaken) in enumerate(self.quakes) if n > seen and each in shaken
            ]
            wanted |= {key: min(levels)} if levels and each.damage() != "fallen" else {}
        visited = findings.last_visits(self.workspace, study.saved.log)
        owed = visits_owed(recent_calls(study, utc_now()), study.portfolio, visited)
        assert {each.asset_id: each.call.level for each in owed} == wanted
