"""A study's result as a file."""

from os import PathLike
from pathlib import Path

from stylobate.core.aftershocks.outlook import Aftershocks
from stylobate.core.errors import InputError
from stylobate.core.formats.results import export_table
from stylobate.core.planning.action_plan import ActionPlan
from stylobate.core.risk.long_term import LongTermRisk
from stylobate.core.risk.priorities import Ranking
from stylobate.core.storage import check_output, write_bytes
from stylobate.core.study.explanation import Explanation
from stylobate.core.study.since import Changes
from stylobate.core.study.study import Aftermath
from stylobate.dashboard import explaining


def write(
    result: LongTermRisk | Ranking | ActionPlan | Aftermath | Aftershocks | Explanation | Changes,
    path: str | PathLike[str],
    annex: bool = True,
    language: str | None = None,
    changes: Changes | None = None,
) -> None:
    """Its table as .csv, .xlsx, .gpkg or .json; or as .pdf, the report of a plan or of an earthquake, or the
    reopening sheet of its aftershocks.

    A report is in the ``language`` of that code. Without its ``annex`` it has no page for each monument.
    A plan's has a page for any ``changes``.
    """
    check_output(target := Path(path))
    if isinstance(result, Explanation) and target.suffix.lower() == ".xlsx":
        return write_bytes(target, explaining.workbook(result))
    if target.suffix.lower() != ".pdf":
        notes = [result.assumptions, *map(str, result.notes)]
        return write_bytes(target, export_table(result.table, target.suffix.lower(), result.portfolio, notes))
    from stylobate.dashboard.report.pdf import long_term_report, scenario_report
    from stylobate.dashboard.report.reopening_sheet import reopening_sheet

    if isinstance(result, Aftershocks):
        return write_bytes(target, reopening_sheet(result, language))
    if isinstance(result, ActionPlan):
        return write_bytes(target, long_term_report(result, annex=annex, language=language, changes=changes))
    if isinstance(result, Aftermath):
        return write_bytes(target, scenario_report(result, annex=annex, language=language))
    raise InputError("the long-term report holds the ranking and the plan: give it study.plan().")
