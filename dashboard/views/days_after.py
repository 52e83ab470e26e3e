"""On the Events and Scenario pages: the aftershocks, and when each site may open."""

from collections.abc import Callable, Hashable

import streamlit as st

from stylobate.core.aftershocks.outlook import Aftershocks, Outlook
from stylobate.core.aftershocks.rule import CordonRule
from stylobate.core.language.phrases import joined, phrase
from stylobate.core.study.aftermath import UNCOUNTED, UNSEEN
from stylobate.core.study.study import Study
from stylobate.core.workspace.store import utc_now
from stylobate.dashboard import reopening, theme
from stylobate.dashboard.figures.aftershocks import falling_danger
from stylobate.dashboard.report.reopening_sheet import reopening_sheet
from stylobate.dashboard.widgets import choices, downloads, models, text, visit
from stylobate.dashboard.widgets.speech import label, spoken

_MONUMENTS, _SITES, _NAMED, _CURVES = 120, 40, 8, 4
_REFRESH_SECONDS = 300
_JUDGEMENTS = {
    "limit": (phrase("Limit for an hour's visit, in a million"), 1e6, (0.001, 10_000), 1),
    "heights": (phrase("Cordon, in heights"), 1, (1, 10), 0.5),
    "struck": (phrase("Struck, of those inside at a fall, %"), 100, (0.1, 100), 5),
    "unseen_lean": (phrase("Lean that may be unseen, °"), 1, (0, 10), 0.5),
}
"""Each with its title, the factor by which it is shown, its span and its step."""


def with_chosen_rule(study: Study) -> Study:
    usual = study.assumptions.cordon
    chosen = {
        name: choices.number_in(name, factor * getattr(usual, name), *span) / factor
        for name, (_, factor, span, _) in _JUDGEMENTS.items()
    }
    return study.assuming(cordon=usual.replace(**chosen))


def _judgements(rule: CordonRule) -> None:
    with st.popover(label("Judgements")):
        for name, (title, factor, span, step) in _JUDGEMENTS.items():
            choices.number(title, name, factor * getattr(rule, name), span, step)


def _now(outlook: Outlook) -> Aftershocks:
    return outlook.over(outlook.days_until(utc_now()))


def _site(site: reopening.Site) -> text.Folded:
    lines = [(each.name, joined([each.remarks, each.cordon]), each.chances) for each in site.monuments]
    return text.Folded(site.name, site.advice, site.until, theme.SEVERITY[2 * site.level], lines)


def _sites(outlook: Outlook) -> None:
    sites = reopening.sites_of(result := _now(outlook), _MONUMENTS)
    listed = reopening.restricted(sites)
    text.lead(reopening.summary(result, sites))
    text.cautions(each for each in result.notes if each.kind == UNCOUNTED)
    left, right = st.columns(2) if listed else (st.container(), st.container())
    with left:
        text.folded(map(_site, listed[:_SITES]))
        if len(listed) > _SITES:
            text.small(phrase("The sheet lists the other sites that are restricted."))
        text.small(joined([reopening.unrestricted(sites, _NAMED), reopening.as_of(result)]))
    if worst := [site.monuments[0].position for site in listed[:_CURVES] if site.monuments]:
        with right:
            text.small(phrase("The chance of being struck, for one person's hour inside a cordon:"))
            models.chart(falling_danger(result, worst, spoken()), "falling-danger")
    text.small(UNSEEN.words)
    with st.expander(label("What this rests on")):
        text.small(joined([result.assumptions, reopening.RANGES]))


def show(study: Study, subject: Hashable, outlook_of: Callable[[], Outlook]) -> None:
    """The outlook is worked out anew only when the study or the ``subject`` changes. The clock moves it."""
    text.heading(reopening.TITLE)
    with st.container(key="days-after"), text.errors_shown():
        key = study.portfolio, study.fragilities, study.assumptions, study.default_hazard, subject
        outlook, language = visit.memo("outlook", key, outlook_of), spoken()
        st.fragment(_sites, run_every=_REFRESH_SECONDS if outlook.time else None)(outlook)
        with st.container(horizontal=True):
            downloads.button(
                phrase("Reopening sheet (PDF)"),
                "stylobate-reopening.pdf",
                lambda: reopening_sheet(_now(outlook), language),
            )
            _judgements(outlook.rule)
