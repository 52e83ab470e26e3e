"""How things stand after an earthquake: the visits owed, and what was found. For page, sheet and export."""

import datetime
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from stylobate.core.aftershocks.outlook import Outlook
from stylobate.core.language.phrases import SEMICOLON, continued, joined, phrase, term
from stylobate.core.risk.scenario import PRIORITIES, ScenarioRisk
from stylobate.core.structures.found import DAMAGE, FALLEN, FOUND_FALLEN, NOT_REACHED, OUTCOMES
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.study.study import Study
from stylobate.core.watch.owed import Owed, calls_of, recent_calls, visits_owed
from stylobate.core.workspace.earthquakes import NO_VISIT, Event
from stylobate.core.workspace.findings import findings_of, last_visits
from stylobate.core.workspace.store import utc_now
from stylobate.dashboard import describing, rows, theme
from stylobate.dashboard.figures.places import Place, places_of, rank_text

INSPECTED, WITHDRAWN = (
    term("in place of a priority", "Inspected"),
    term("in place of a priority", "Withdrawn"),
)
_TAGS = {each: each for each in (*PRIORITIES, FOUND_FALLEN, INSPECTED, WITHDRAWN)} | {"": rows.NOT_COVERED}


@dataclass(frozen=True, eq=False)
class Standing:
    """``owed`` is the one list. ``risks`` has the order of ``event``, and of the others on that list.

    ``found`` has the findings of all the ``events`` that the list is drawn from.
    """

    study: Study
    event: Event
    events: dict[str, Event]
    owed: list[Owed]
    risks: dict[str, ScenarioRisk]
    found: pd.DataFrame

    @classmethod
    def of(cls, study: Study, event: Event) -> "Standing":
        workspace, portfolio, now = study.workspace, study.portfolio, utc_now()
        called = [*recent_calls(study, now, but=[event.id]), (event, calls_of(study, event))]
        owed = visits_owed(called, portfolio, last_visits(workspace, workspace.log(portfolio.name)))
        events = {each.id: each for each, _ in called}
        assessed = {event.id, *(each.event.id for each in owed if each.event.revisions)}
        risks = {key: study.order_of(events[key]) for key in assessed}
        found = findings_of(workspace, portfolio.name)
        is_listed = found["earthquake"].isin(events) & found["asset_id"].isin(portfolio.ids)
        return cls(study, event, events, owed, risks, found[is_listed])

    @property
    def risk(self) -> ScenarioRisk:
        return self.risks[self.event.id]

    @property
    def portfolio(self) -> Portfolio:
        return self.risk.portfolio

    @cached_property
    def outlook(self) -> Outlook:
        return self.study.forecaster.of_recorded(self.event, utc_now())

    @cached_property
    def _latest(self) -> pd.DataFrame:
        """Each monument's last finding for this earthquake or a later one, or for the one it is owed to."""
        owed, found = {(each.asset_id, each.event.id) for each in self.owed}, self.found
        pairs = zip(found["asset_id"], found["earthquake"], strict=True)
        since = found.loc[[pair in owed or self.events[pair[1]].time >= self.event.time for pair in pairs]]
        ordered = since.sort_values("finding", key=lambda each: each != NOT_REACHED, kind="stable")
        return ordered.drop_duplicates("asset_id", keep="last").set_index("asset_id")

    def _status(self, asset_id: str, outcome: str) -> str:
        """Of a monument that is owed no visit."""
        if outcome == FALLEN:
            return FOUND_FALLEN
        if self._latest["finding"].get(asset_id, NOT_REACHED) != NOT_REACHED:
            return INSPECTED
        return WITHDRAWN if self.event.withdrawn else PRIORITIES[NO_VISIT]

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each monument: those that are owed a visit in order, and then the rest of this order.

        ``priority`` and ``rank`` are as they now stand. The chances are those of the ``earthquake`` named.
        """
        portfolio, owed = self.portfolio, {each.asset_id: each for each in self.owed}
        rest = dict.fromkeys([*self.risk.listed["asset_id"], *self._latest.index, *portfolio.found])
        sources = [(key, each.event.id) for key, each in owed.items()]
        sources += [(key, self.event.id) for key in rest if key not in owed]
        orders = pd.concat(risk.order.assign(earthquake=key) for key, risk in self.risks.items())
        table = pd.DataFrame(sources, columns=["asset_id", "earthquake"], dtype=str).merge(orders, "left")
        at = table["asset_id"].map(portfolio.positions).to_numpy(int)
        table["name"], table["found"] = [portfolio.names[each] for each in at], portfolio.outcomes[at]
        table["predicted_priority"] = table["priority"]
        table["priority"] = [
            (*PRIORITIES[:NO_VISIT], "")[owed[key].call.level] if key in owed else self._status(key, outcome)
            for key, outcome in zip(table["asset_id"], table["found"], strict=True)
        ]
        table["rank"] = pd.Series(range(1, len(owed) + 1), dtype="Int64")
        if self.event.withdrawn:
            estimates = table.columns[table.columns.str.startswith(("probability", "intensity", "predicted"))]
            table[estimates] = table[estimates].where(table["rank"].notna())
        last = self._latest.drop(columns=["earthquake", "id"]).rename(columns={"time": "inspected"})
        return table.join(last, "asset_id")

    def export(self) -> pd.DataFrame:
        titles = {key: str(each.title) for key, each in self.events.items()}
        return self.table.assign(earthquake=self.table["earthquake"].map(titles))

    def _levels(self, table: pd.DataFrame) -> list[int]:
        return [
            (theme.CHANGED if finding in DAMAGE else theme.UNCHANGED) if priority == INSPECTED
            else NO_VISIT if priority == WITHDRAWN
            else theme.priority_levels([priority])[0]
            for priority, finding in zip(table["priority"], table["finding"], strict=True)
        ]  # fmt: skip

    def places(self) -> list[Place]:
        return places_of(self.table, self.portfolio, self._levels(self.table))

    def _remarks(self, row: Any) -> list[str]:
        said = []
        if row.earthquake != self.event.id:
            said.append(phrase("Because of {earthquake}.", earthquake=self.events[row.earthquake].title))
        if row.finding == NOT_REACHED:
            said.append(phrase("Not reached so far."))
        elif pd.notna(row.finding):
            time, measured = datetime.datetime.fromisoformat(row.inspected), describing.measured(row)
            finding = joined([continued(OUTCOMES[row.finding]), measured], SEMICOLON)
            said.append(phrase("Inspected on {time}: {finding}.", time=time, finding=finding))
        if row.found and row.found != row.finding:
            said.append(self.portfolio.found[row.asset_id].words)
        return said

    def rows(self, count: int) -> list[rows.Row]:
        """For the first so many of the table."""
        table, lines = self.table.head(count), []
        estimated = table[table["probability"].notna() | (table["priority"] == "")]
        estimates = {
            row.id: row
            for key, own in estimated.groupby("earthquake")
            for row in rows.chance_rows(self.risks[key], own.assign(priority=""))
        }
        for row, level in zip(table.itertuples(), self._levels(table), strict=True):
            bare = rows.Row(row.asset_id, self.portfolio.title_of(row.asset_id), "", 0, "", "", "", False)
            line = estimates.get(row.asset_id, bare)
            detail = joined([joined(self._remarks(row)), line.detail], "\n")
            now = {
                "rank": rank_text(row.rank),
                "tag": _TAGS[row.priority],
                "urgent": row.priority == PRIORITIES[0],
            }
            lines.append(replace(line, level=level, detail=detail, **now))
        return lines

    @property
    def summary(self) -> str:
        last, called = self._latest["finding"], [each for each in self.owed if each.call.level < NO_VISIT]
        seen = int((last != NOT_REACHED).sum())
        if called:
            first = self.portfolio.title_of(called[0].asset_id)
            start = (
                phrase("Go next to {monument}.", monument=first)
                if seen
                else phrase("Go first to {monument}.", monument=first)
            )
        elif self.owed:
            start = phrase("No covered monument needs a special visit.")
        else:
            start = phrase("No visit is owed.")
        counts = phrase(
            "{left:,} left; {seen:,} inspected, {changed:,} of them changed.",
            left=len(self.owed),
            seen=seen,
            changed=last.isin(DAMAGE).sum(),
        )
        tally = rows.tally(self.table["priority"].head(len(self.owed)))
        return joined([start, counts if seen else tally, rows.left_out(self.portfolio)])

    def findings(self) -> tuple[list[str], list[list[str]]]:
        """A header, and a line for each finding, the latest first."""
        lines = [
            [
                self.portfolio.title_of(r.asset_id),
                joined([OUTCOMES[r.finding], describing.measured(r)], "\n"),
                describing.visit(
                    r, None if r.earthquake == self.event.id else self.events[r.earthquake].title
                ),
                r.note,
            ]
            for r in self.found[::-1].itertuples()
        ]
        return [phrase("Monument"), phrase("Found"), term("who inspected it", "By"), phrase("Note")], lines
