"""The advice on each site after an earthquake, as a sheet to sign."""

from stylobate.core.aftershocks.outlook import Aftershocks
from stylobate.core.language.catalogues import language_of
from stylobate.core.language.phrases import Language, joined, phrase
from stylobate.core.risk.assets import APPROXIMATE
from stylobate.core.study.aftermath import UNCOUNTED, UNSEEN
from stylobate.core.study.statement import DEMONSTRATION
from stylobate.dashboard import reopening, words
from stylobate.dashboard.report.typesetting import typeset

_MOST, _NAMED, _IN_FULL = 5000, 40, 14


def reopening_sheet(result: Aftershocks, language: str | Language | None = None) -> bytes:
    """Every monument that restricts a site is on it. The first few have their chances too."""
    week, portfolio = result.outlook.over(result.after), result.portfolio
    sites = reopening.sites_of(week, _MOST)
    listed, apart = reopening.restricted(sites), (UNSEEN, DEMONSTRATION, *portfolio.notes)
    in_full = [each for site in listed for each in site.monuments][:_IN_FULL]
    notes = (
        each for each in week.notes if each not in apart and each.kind not in (APPROXIMATE.kind, UNCOUNTED)
    )
    content = {
        "title": phrase("Reopening after an earthquake"),
        "demonstration": DEMONSTRATION in week.notes,
        "warning": DEMONSTRATION if DEMONSTRATION in week.notes else "",
        "earthquake": joined([result.outlook.main.title, reopening.as_of(week)], ". "),
        "summary": reopening.summary(week, sites),
        "unseen": joined([*(each for each in week.notes if each.kind == UNCOUNTED), UNSEEN], "\n"),
        "sites": [
            {
                "name": site.name,
                "advice": site.advice,
                "until": site.until,
                "rows": [
                    [each.name, joined([each.remarks, each.cordon]), each.chances if each in in_full else ""]
                    for each in site.monuments
                ],
            }
            for site in listed
        ],
        "open": reopening.unrestricted(sites, _NAMED),
        "rests_on": phrase("What this rests on"),
        "basis": [week.assumptions, reopening.RANGES, joined(words.named(notes, portfolio))],
    }
    return typeset("reopening_sheet.typ", portfolio.name, content, language_of(language), {})
