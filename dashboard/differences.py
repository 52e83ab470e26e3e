"""What has changed since a frozen assessment, in words: for the page, the report and the command."""

import datetime
from dataclasses import replace
from itertools import groupby
from typing import Any

import pandas as pd

from stylobate.core.campaigns.plan import MODEL_NAMES
from stylobate.core.language.phrases import SEMICOLON, Some, Words, arranged, figure, joined, phrase, plural
from stylobate.core.risk.priorities import VERDICTS, RankingRule
from stylobate.core.storage import product_version
from stylobate.core.structures.found import FOUND_FALLEN
from stylobate.core.study.since import ADDED, CAUSES, KEPT, REMOVED, RENAMED, Changes, changes_since
from stylobate.core.study.study import Study
from stylobate.core.workspace.changes import Edit
from stylobate.dashboard import describing, rows, words

TITLE = phrase("What has changed since")
MEANING = phrase(
    "A factor over 1 raised the rate, and the factors multiply to the whole change. That of the software "
    "comes from assessing the frozen inputs again today."
)
_CAUSES = {
    "by_monument": phrase("the monument's data"),
    "by_hazard": phrase("the hazard"),
    "by_assumptions": phrase("the assumptions"),
    "by_software": phrase("the software"),
}
_VERDICTS: dict[str, str] = {each: each for each in (*VERDICTS, FOUND_FALLEN, rows.NOT_COVERED)}
_NAMED = 8


def _edited(edits: list[Edit], status: str) -> list[str]:
    """With who made each, and when."""
    whole = {ADDED: phrase("Added"), REMOVED: phrase("Removed")}
    lines = []
    for entry, own in groupby(edits, lambda each: each.entry):
        what = joined((whole.get(status) or describing.change(*each[:3]) for each in own), SEMICOLON)
        if entry and entry.entered:
            time, who = datetime.datetime.fromisoformat(entry.entered), entry.name or phrase("no name given")
            what = arranged("{what} ({who}, {time})", what=what, who=who, time=time)
        lines.append(arranged("{what}.", what=what))
    return lines


def _what(changes: Changes, row: Any) -> str:
    lines = _edited(changes.edits.get(row.key, []), row.status)
    if row.status in (ADDED, REMOVED):
        return joined(lines)
    if row.found != row.found_before:
        found = changes.portfolio.found.get(row.asset_id)
        lines.append(found.words if found else phrase("Its finding has been reviewed or withdrawn."))
    if row.model != row.model_before:
        models = {"before": MODEL_NAMES[row.model_before], "after": MODEL_NAMES[row.model]}
        lines.append(phrase("Its fragility was by the {before}, and is now by the {after}.", **models))
    elif row.refitted:
        lines.append(phrase("Another campaign's fit is in use."))
    factors = [
        arranged("{cause} × {factor}", cause=cause, factor=figure(factor, "#.3g"))
        for name, cause in _CAUSES.items()
        if (factor := getattr(row, name)) != 1 and pd.notna(factor)
    ]
    if factors:
        lines.append(phrase("Its rate moved by {factors}.", factors=joined(factors, SEMICOLON)))
    if pd.isna(row.maf) != pd.isna(row.maf_before):
        lines.append(phrase("It is no longer covered.") if pd.isna(row.maf) else phrase("It is now covered."))
    if row.verdict_moved and changes.rule_before.tolerable_period != changes.ranking.rule.tolerable_period:
        lines.append(phrase("The tolerable risk has changed."))
    return joined(lines)


def changes(study: Study, since: str) -> Changes:
    """What has changed since the portfolio's frozen assessment of that name. ``what`` says why, in words."""
    found = changes_since(study, since)
    table = found.table.copy()
    said = pd.Series([_what(found, row) for row in table.itertuples()], dtype=object)
    table.insert(table.columns.get_loc("verdict") + 1, "what", said)
    return replace(found, table=table)


def _title(changes: Changes, row: Any) -> str:
    return row.name if row.status == REMOVED else changes.portfolio.title_of(row.asset_id)


def changed(changes: Changes) -> pd.DataFrame:
    table = changes.table
    return table[(table["what"] != "") | table["verdict_moved"] | (table["status"] != KEPT)]


def summary(changes: Changes) -> list[str]:
    table, before = changes.table, changes.before

    def among(chosen: pd.Series) -> str:
        titles = tuple(_title(changes, row) for row in table[chosen].itertuples())
        return Words(Some(titles, _NAMED, SEMICOLON)) if titles else ""

    moved, added, removed, renamed = (
        among(each)
        for each in (table["verdict_moved"], *(table["status"] == s for s in (ADDED, REMOVED, RENAMED)))
    )
    first = table["rank"].eq(1).fillna(False)
    leader = among(first & ~table["rank_before"].eq(1).fillna(False))
    acted = {name: bool((table[name].dropna() != 1).any()) for name in CAUSES}
    hazards = {"before": before["hazard"]["title"], "after": changes.ranking.risk.hazard.title}
    count = len(changed(changes))
    lines = (
        plural("{count:,} monument has changed.", "{count:,} monuments have changed.", count)
        if count
        else phrase("No monument has changed."),
        phrase("The verdict has moved for: {monuments}.", monuments=moved) if moved else "",
        phrase("No verdict has moved.") if count and not moved else "",
        leader and phrase("Now first: {monuments}.", monuments=leader),
        added and phrase("New: {monuments}.", monuments=added),
        removed and phrase("Removed: {monuments}.", monuments=removed),
        renamed and phrase("Renamed: {monuments}.", monuments=renamed),
        phrase("The hazard has changed, from {before} to {after}.", **hazards)
        if acted["by_hazard"] or hazards["before"] != hazards["after"]
        else "",
        phrase("The assumptions have changed.") if changes.has_other_assumptions else "",
        phrase(
            "The same inputs now give other rates: Stylobate {before} froze them, and this is {after}.",
            before=before["written_by"],
            after=product_version(),
        )
        if acted["by_software"]
        else "",
    )
    return list(filter(None, lines))


def _standing(maf: float, verdict: str, rule: RankingRule) -> str:
    if not verdict:
        return "–"
    period = "" if pd.isna(maf) else words.once_in(1 / maf if maf else float("inf"), rule, roughly=False)
    return joined([period, _VERDICTS.get(verdict, "")], "\n")


def listed(changes: Changes, most: int) -> list[list[str]]:
    """A header, and the first so many of those that have changed."""
    lines = (
        [
            _title(changes, row),
            _standing(row.maf_before, row.verdict_before, changes.rule_before),
            _standing(row.maf, row.verdict, changes.ranking.rule),
            row.what,
        ]
        for row in changed(changes).head(most).itertuples()
    )
    return [[phrase("Monument"), phrase("Then"), phrase("Now"), phrase("Why")], *lines]
