"""The bar at the top of a page: which portfolio, which hazard and which assumptions."""

from dataclasses import replace

import streamlit as st

from stylobate.core.fragility.limit_states import ROCKING_STATES
from stylobate.core.language.phrases import joined, phrase
from stylobate.core.risk.long_term import LongTermRisk
from stylobate.core.risk.priorities import RankingRule
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.study.assumptions import FRAGILITIES, Assumptions
from stylobate.core.study.statement import DEMONSTRATION
from stylobate.core.study.study import Study, new_memory
from stylobate.core.workspace import atlas, bundled
from stylobate.core.workspace.workspace import Workspace
from stylobate.dashboard import settings, words
from stylobate.dashboard.widgets import choices, text, visit
from stylobate.dashboard.widgets.speech import label

STATES = {state: words.title_of(state) for state in reversed(ROCKING_STATES)}
_TITLES = {
    atlas.NAME: phrase("ESHM20 atlas (eshm20)"),
    bundled.MEDITERRANEAN_EVENTS: phrase("ESHM20 event set, for joint rates"),
    "attica": phrase("Attica (example)"),
    "aegean": phrase("Aegean (example)"),
    bundled.OPENQUAKE_SET: phrase("Demonstration: OpenQuake, 10,000 years"),
}
GONE = phrase("The monument that was chosen has been removed. Another is shown.")
_LISTED_ASSETS = 2000
HORIZONS, TOLERABLE_PERIODS = (1, 10_000), (1, 900_000)

# The keys are the objects themselves, so one visitor's upload can never answer another's question.
SHARED_MEMORY = new_memory(64)


def _follow_the_asset(portfolio: Portfolio) -> None:
    """The chosen monument stays chosen if a colleague changes its id."""
    name, asset_id, key = st.session_state.get("picked", ("", "", ""))
    if (
        (name, asset_id) == (portfolio.name, choices.get("asset", asset_id))
        and portfolio.keys.get(asset_id, "") != key
        and portfolio.stored
    ):
        del st.session_state["picked"]
        choices.put(asset=portfolio.ids_by_key.get(key))
        if key not in portfolio.ids_by_key:
            text.callout("warning", GONE)


def pick_asset(study: Study) -> Asset:
    """As it is recorded."""
    portfolio = study.recorded
    chosen = choices.get("asset")
    asset = portfolio.asset(chosen) if chosen in portfolio.positions else portfolio.assets[0]
    listed = {each.id: each.title for each in (*portfolio.assets[:_LISTED_ASSETS], asset)}
    more = (
        phrase("Others are found by the search on the Portfolio page.")
        if len(portfolio) > _LISTED_ASSETS
        else None
    )
    choices.select(phrase("Monument"), "asset", listed, asset.id, forgets=["campaign"], help=more)
    st.session_state["picked"] = portfolio.name, asset.id, portfolio.key_of(asset.id)
    return asset


def first_portfolio(workspace: Workspace) -> str:
    """For a visitor who has chosen none: the saved one, if there is just one."""
    saved = [name for name in workspace.portfolio_names() if name not in bundled.NAMES]
    return saved[0] if len(saved) == 1 else bundled.MEDITERRANEAN


def _chosen_rule(usual: RankingRule) -> RankingRule:
    """As the Portfolio page sets it."""
    return RankingRule(
        state=choices.one_of("state", list(STATES), usual.state),
        horizon=choices.number_in("horizon", usual.horizon, *HORIZONS),
        tolerable_period=choices.number_in("tolerable", usual.tolerable_period, *TOLERABLE_PERIODS),
        weighted=choices.get("weighted", str(usual.weighted)) == "True",
    )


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


def _assumptions(usual: Assumptions) -> Assumptions:
    with st.popover(label("Assumptions")):
        model = choices.select(phrase("Fragility model"), "model", FRAGILITIES, usual.fragility)
        doubt = phrase(
            "Scatter added to every curve, for doubt about the structural model. 0.2 to 0.4 is usual."
        )
        dispersion = choices.number(
            phrase("Added modelling dispersion"), "dispersion", usual.dispersion, (0, 1), 0.1, help=doubt
        )
        distance = choices.number(
            phrase("Farthest hazard site, km"), "distance", usual.max_distance_km, (0, 500), 1
        )
        tried = visit.current().site_model
        if tried and choices.get("ground"):
            text.small(phrase("Using {files}", files=tried.name))
            st.button(label("Remove"), key="remove-ground", on_click=lambda: choices.put(ground=None))
    return replace(
        usual,
        fragility=model,
        dispersion=dispersion,
        max_distance_km=distance,
        site_model=tried if choices.get("ground") else None,
    )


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
        forgets = ["hazard", "ground", "model", "asset", "campaign", "event", "search", "quake", "inspected"]
        forgets += ["since"]
        name = choices.select(phrase("Portfolio"), "portfolio", options, first_portfolio(workspace), forgets)
        if not asked["portfolio"]:
            choices.put(portfolio=name)
    portfolio = mine.portfolio if name == visit.UNSAVED and mine.portfolio else workspace.portfolio(name)
    # A shared memory would keep an unsaved upload's files on disk after its visitor had dropped them.
    memory = mine.memory if mine.hazard and asked["hazard"] == visit.UNSAVED else SHARED_MEMORY
    study = Study(portfolio, workspace=workspace, memory=memory)
    usual = study.default_hazard
    with second:
        names = [*workspace.hazard_names(portfolio), usual]
        options = _options(names, mine.hazard.label if mine.hazard else None)
        hazard = choices.one_of("hazard", list(options), usual)
        if with_hazard:
            choices.select(phrase("Long-term hazard"), "hazard", options, usual, forgets=["event"])
    with last, st.container(horizontal=True):
        assumed = _assumptions(study.assumptions) if with_assumptions else study.assumptions
        _account(workspace)
    with st.container():
        _follow_the_asset(portfolio)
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
    chosen = mine.hazard if hazard == visit.UNSAVED else None if hazard == usual else hazard
    return study.assuming(**vars(replace(assumed, hazard=chosen, ranking=_chosen_rule(assumed.ranking))))


def offer_better(study: Study, risk: LongTermRisk) -> None:
    """Own up to demonstration hazard, and offer the best estimate where this is not it."""
    text.cautions([DEMONSTRATION] if risk.hazard.demonstration else [])
    better = {"hazard": atlas.NAME} if risk.hazard.demonstration else {}
    if study.instant_model == "closed_form":
        better["model"] = "adopted" if study.saved.choices.fragility != "closed_form" else "dem_formula"
    if better:
        with st.container(horizontal=True, vertical_alignment="center"):
            text.small(
                phrase("A better estimate exists, from real hazard and a formula fitted to 3D simulations.")
            )
            st.button(label("Show the best estimate"), on_click=lambda: choices.put(**better))


def may_edit(workspace: Workspace, what: str) -> bool:
    """Whether to offer a change. If not, say why. ``what`` follows "nobody can", as a term."""
    if settings.current.read_only:
        text.small(phrase("This server is read-only: nobody can {what}.", what=what))
    elif workspace.read_only:
        text.small(phrase("Only signed-in editors can {what}.", what=what))
    return not workspace.read_only
