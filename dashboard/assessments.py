"""A study's long-term report: as it stands, or frozen for good."""

from stylobate.core.defaults import REPORT_PAGES
from stylobate.core.errors import InputError
from stylobate.core.formats.costs import Costs
from stylobate.core.language.catalogues import language_of
from stylobate.core.language.phrases import Language
from stylobate.core.study.freezing import store_frozen
from stylobate.core.study.since import Changes
from stylobate.core.study.study import Study
from stylobate.core.workspace.frozen import Frozen, find_frozen, frozen_names
from stylobate.dashboard.differences import changes


def report_of(
    study: Study,
    costs: Costs | None = None,
    budget: float | None = None,
    since: str | None = None,
    pages: int = REPORT_PAGES,
    annex: bool = True,
    language: str | Language | None = None,
    sealed: Frozen | None = None,
) -> bytes:
    """It says what has changed ``since`` a frozen assessment. By default, an annex does so for the latest."""
    from stylobate.dashboard.report.pdf import long_term_report

    compared: Changes | InputError | None = changes(study, since) if since else None
    names = frozen_names(study.workspace, study.recorded.name) if study.recorded.stored else []
    if annex and names and not since:
        try:
            compared = changes(study, names[-1])
        except InputError as error:  # An old assessment's fault must not stop a new one. Its page says so.
            compared = error
    return long_term_report(study.plan(costs, budget), pages, annex, language, compared, sealed)


def freeze(
    study: Study,
    name: str,
    by: str,
    costs: Costs | None = None,
    budget: float | None = None,
    language: str | Language | None = None,
    pages: int = REPORT_PAGES,
) -> Frozen:
    """Keep the study's inputs, results and report for good. Its workspace must be one that can be written."""
    spoken = language_of(language)

    def report(own: Study, sealed: Frozen) -> bytes:
        return report_of(own, costs, budget, pages=pages, language=spoken, sealed=sealed)

    return store_frozen(study, name, by, report)


def frozen(study: Study, name: str) -> Frozen:
    """Its portfolio's frozen assessment of that name."""
    return find_frozen(study.workspace, study.recorded.name if study.recorded.stored else "That file", name)
