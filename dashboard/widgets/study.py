"""The bar at the top of a page: which portfolio, which hazard and which assumptions."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar
from weakref import WeakKeyDictionary, ref

import streamlit as st

from stylobate.core.defaults import MAX_DISTANCE_KM
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import ROCKING_STATES
from stylobate.core.hazard.event_set import Hazard
from stylobate.core.language.phrases import joined, phrase
from stylobate.core.risk.long_term import LongTermRisk, mean_annual_frequency
from stylobate.core.risk.priorities import rank_assets
from stylobate.core.structures.asset import Asset, Portfolio
from stylobate.core.workspace import atlas, bundled
from stylobate.core.workspace.models import CHOICES, fragilities_for
from stylobate.core.workspace.workspace import INSTANT_MODELS, Workspace
from stylobate.dashboard import settings, words
from stylobate.dashboard.widgets import choices, text, visit
from stylobate.dashboard.widgets.speech import label

T = TypeVar("T")

STATES = {state: words.title_of(state) for state in reversed(ROCKING_STATES)}
_TITLES = {
    bundled.MEDITERRANEAN_EVENTS: phrase("ESHM20 event set, for joint rates"),
    "attica": phrase("Attica (example)"),
    "aegean": phrase("Aegean (example)"),
    bundled.DEMONSTRATION: phrase("Demonstration model"),
    bundled.OPENQUAKE_SET: phrase("Demonstration: OpenQuake, 10,000 years"),
}
_LISTED_ASSETS = 2000

# The keys are the objects themselves, so one visitor's upload can never answer another's question.
_shared_risk = lru_cache(maxsize=24)(mean_annual_frequency)


@dataclass(frozen=True)
class Study:
    workspace: Workspace
    portfolio: Portfolio
    hazard_name: str
    model: str
    dispersion: float
    max_distance: float

    def fragilities(self, model: str | None = None, dispersion: float | None = None) -> tuple[Fragility, ...]:
        return fragilities_for(
            self.workspace,
            self.portfolio,
            model or self.model,
            self.dispersion if dispersion is None else dispersion,
        )

    def hazard(self) -> Hazard:
        uploaded = visit.current().hazard
        if self.hazard_name == visit.UNSAVED and uploaded:
            return uploaded
        with st.spinner(label("Preparing the hazard")):
            return self.workspace.hazard(self.hazard_name, self.portfolio)

    def risk(self, model: str | None = None, dispersion: float | None = None) -> LongTermRisk:
        # A shared cache would keep an unsaved upload's files on disk after its visitor had dropped them.
        cached = visit.current().own_risk if self.hazard_name == visit.UNSAVED else _shared_risk
        return cached(self.portfolio, self.fragilities(model, dispersion), self.hazard(), self.max_distance)

    @property
    def instant_model(self) -> str:
        return self.model if self.model in INSTANT_MODELS else self.workspace.usual_fragility(self.portfolio)

    def selected_asset(self) -> Asset:
        chosen = choices.get("asset")
        return (
            self.portfolio.asset(chosen) if chosen in self.portfolio.positions else self.portfolio.assets[0]
        )

    def pick_asset(self) -> Asset:
        asset = self.selected_asset()
        listed = {each.id: each.title for each in (*self.portfolio.assets[:_LISTED_ASSETS], asset)}
        more = (
            phrase("Others are found by the search on the Portfolio page.")
            if len(self.portfolio) > _LISTED_ASSETS
            else None
        )
        choices.select(phrase("Monument"), "asset", listed, asset.id, forgets=["campaign"], help=more)
        return asset


def kept_with_risk(function: Callable[..., T]) -> Callable[..., T]:
    """A cache for a function of a risk and more, which lasts no longer than that risk."""
    results: WeakKeyDictionary[LongTermRisk, Callable[..., T]] = WeakKeyDictionary()

    def cached(risk: LongTermRisk, *arguments: Hashable) -> T:
        if risk not in results:
            weak = ref(risk)
            results[risk] = lru_cache(maxsize=8)(lambda *more: function(weak(), *more))
        return results[risk](*arguments)

    return cached


ranking_of = kept_with_risk(rank_assets)


def _options(names: list[str], uploaded: str | None) -> dict[str, str]:
    return {name: _TITLES.get(name, name) for name in names} | (
        {visit.UNSAVED: phrase("{name} (not saved)", name=uploaded)} if uploaded else {}
    )


def _account(workspace: Workspace) -> None:
    if not settings.current.sign_in:
        return
    if not st.user.is_logged_in:
        st.button(label("Sign in"), on_click=st.login)
        return
    email = st.user.get("email") or phrase("an unknown address")
    lines = [
        phrase("Signed in as {email}: you can browse, and are not an editor.", email=email)
        if workspace.read_only
        else phrase("Signed in as {email}: you are an editor.", email=email)
    ]
    if workspace.read_only and "email_verified" not in st.user and not settings.current.trust_provider:
        lines.append(phrase("The provider did not say that this address is verified."))
    with st.popover(label("Account")):
        text.paragraph(joined(lines))
        st.button(label("Sign out"), on_click=st.logout)


def _opening_portfolio() -> str:
    """Addresses now always name theirs. One that selects other things is from when attica went unnamed."""
    return "attica" if choices.any_made() and not choices.get("portfolio") else bundled.MEDITERRANEAN


def opening_risk(workspace: Workspace) -> LongTermRisk:
    """That of the portfolio on which the dashboard opens, under its usual assumptions."""
    portfolio = workspace.portfolio(bundled.MEDITERRANEAN)
    hazard = workspace.hazard(workspace.usual_hazard(portfolio.name), portfolio)
    fragilities = fragilities_for(workspace, portfolio, "adopted", 0.0)
    return _shared_risk(portfolio, fragilities, hazard, MAX_DISTANCE_KM)


def _assumptions(portfolio: Portfolio) -> tuple[str, float, float]:
    with st.popover(label("Assumptions")):
        model = choices.select(
            phrase("Fragility model"), "model", CHOICES, None if portfolio.stored else "dem_formula"
        )
        doubt = phrase(
            "Scatter added to every curve, for doubt about the structural model. 0.2 to 0.4 is usual."
        )
        dispersion = choices.number(
            phrase("Added modelling dispersion"), "dispersion", 0.0, (0, 1), 0.1, help=doubt
        )
        distance = choices.number(
            phrase("Farthest hazard site, km"), "distance", MAX_DISTANCE_KM, (0, 500), 1
        )
    return model, dispersion, distance


def bar(title: str, with_hazard: bool = True, with_assumptions: bool = True) -> Study:
    workspace, mine = visit.workspace(), visit.current()
    name_column, first, second, last = st.container(key="controls-study").columns(
        [4, 3, 4, 3.4 if settings.current.sign_in else 2], vertical_alignment="bottom"
    )
    with name_column:
        text.title(title)
    asked = {name: choices.get(name) for name in ("portfolio", "hazard")}
    with first:
        options = _options(workspace.portfolio_names(), mine.portfolio.name if mine.portfolio else None)
        if workspace.is_bundled(bundled.MEDITERRANEAN):
            options = {bundled.MEDITERRANEAN: ""} | options | {bundled.MEDITERRANEAN: phrase("Mediterranean")}
        forgets = ["hazard", "model", "asset", "campaign", "event", "search", "quake"]
        name = choices.select(phrase("Portfolio"), "portfolio", options, _opening_portfolio(), forgets)
        if not asked["portfolio"]:
            choices.put(portfolio=name)
    portfolio = mine.portfolio if name == visit.UNSAVED and mine.portfolio else workspace.portfolio(name)
    usual = workspace.usual_hazard(name) if portfolio.stored else atlas.NAME
    with second:
        options = _options(workspace.hazard_names(portfolio), mine.hazard.label if mine.hazard else None)
        if workspace.has_atlas():
            options[atlas.NAME] = phrase("ESHM20 atlas (eshm20)")
        hazard = choices.one_of("hazard", list(options), usual)
        if with_hazard:
            choices.select(phrase("Long-term hazard"), "hazard", options, usual, forgets=["event"])
    with last, st.container(horizontal=True):
        assumed = _assumptions(portfolio) if with_assumptions else ("adopted", 0.0, MAX_DISTANCE_KM)
        _account(workspace)
    with st.container():
        if asked["portfolio"] not in ("", name):
            text.callout(
                "warning",
                phrase(
                    "The portfolio '{name}' is not here: it was deleted, or was an unsaved upload. Another "
                    "is shown.",
                    name=asked["portfolio"],
                ),
            )
        if (wanted := asked["hazard"] or usual) != hazard:
            text.callout(
                "warning",
                phrase(
                    "The hazard '{name}' is not here: it was deleted, or was an unsaved upload. Another is "
                    "shown.",
                    name=wanted,
                ),
            )
    visit.show_messages()
    return Study(workspace, portfolio, hazard, *assumed)


def provenance(study: Study, risk: LongTermRisk) -> None:
    text.small(joined(words.provenance(risk, study.dispersion)))


def offer_better(risk: LongTermRisk) -> None:
    """Own up to demonstration hazard, and offer the best estimate where this is not it."""
    text.cautions([words.DEMONSTRATION] if risk.hazard.demonstration else [])
    if words.better_flags(risk):
        with st.container(horizontal=True, vertical_alignment="center"):
            text.small(
                phrase("A better estimate exists, from real hazard and a formula fitted to 3D simulations.")
            )
            better = {"model": "dem_formula", **({"hazard": atlas.NAME} if risk.hazard.demonstration else {})}
            st.button(label("Show the best estimate"), on_click=lambda: choices.put(**better))


def may_edit(workspace: Workspace, what: str) -> bool:
    """Whether to offer a change. If not, say why. ``what`` follows "nobody can", as a term."""
    if settings.current.read_only:
        text.small(phrase("This server is read-only: nobody can {what}.", what=what))
    elif workspace.read_only:
        text.small(phrase("Only signed-in editors can {what}.", what=what))
    return not workspace.read_only
