"""The column that is being edited, and the ways of starting one."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from stylobate.core import limits
from stylobate.core.formats.drum_table import drum_table, inspect_drum_table
from stylobate.core.structures.asset import SCANNED, Asset
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.workspace.log import Route
from stylobate.core.workspace.store import new_id
from stylobate.dashboard.views.workbench.geometry import uploaded_geometry
from stylobate.dashboard.widgets import choices, downloads, text, visit

_TEMPLATES: dict[str, dict[str, Any]] = {
    "Doric column, 10 m in 11 drums": {
        "height_m": 10.4,
        "base_diameter_m": 1.9,
        "top_diameter_m": 1.48,
        "drums": 11,
        "capital_height_m": 0.85,
    },
    "Doric column, 6 m in 7 drums": {
        "height_m": 5.7,
        "base_diameter_m": 1.0,
        "top_diameter_m": 0.79,
        "drums": 7,
        "capital_height_m": 0.5,
    },
    "Slender column, 12 m in 8 drums": {
        "height_m": 12,
        "base_diameter_m": 1.3,
        "top_diameter_m": 1.1,
        "drums": 8,
        "capital_height_m": 0.6,
    },
    "Monolith, 5 m": {"height_m": 5, "base_diameter_m": 0.8, "top_diameter_m": 0.68, "drums": 1},
    "Colonnade of three 5 m monoliths": {
        "height_m": 5,
        "base_diameter_m": 0.75,
        "drums": 1,
        "columns": 3,
        "beam_mass_ratio": 1,
    },
}
_IDENTITY = (
    "id",
    "name",
    "local_name",
    "site",
    "lon",
    "lat",
    "ground",
    "vs30",
    "importance",
    "standing_since",
)
_STARTS = {
    "asset": "This monument",
    "template": "A template",
    "form": "A form",
    "table": "A drum table",
    "mesh": "A scan or a drawing",
}


@dataclass
class Draft:
    """Widgets start from ``base``, and are made anew when ``revision`` changes; ``edited`` is what they
    now give.

    ``opened`` is the monument that was selected, as it was read. It is edited, unless the draft ``is_new``.
    """

    opened: Asset
    base: Asset
    edited: Asset
    revision: str = field(default_factory=new_id)
    is_new: bool = False
    scanned: Asset | None = None

    @property
    def route(self) -> Route:
        """A scan's, for as long as all that it gave stands unchanged."""
        is_as_scanned = self.scanned and all(
            getattr(self.scanned, n) == getattr(self.edited, n) for n in SCANNED
        )
        return Route.SCAN if is_as_scanned else Route.WORKBENCH

    @property
    def unsaved(self) -> bool:
        return self.edited != self.opened

    def restart(self, asset: Asset) -> None:
        self.base, self.edited, self.revision = asset, asset, new_id()

    def reopen(self, asset: Asset) -> None:
        """Without its edits."""
        self.opened, self.is_new, self.scanned = asset, False, None
        self.restart(asset)


def draft_of(portfolio: Portfolio, asset: Asset) -> Draft:
    """Each monument keeps its own draft for the visit, so that looking at another loses no edit."""
    drafts: dict[tuple[str, str], Draft] = st.session_state.setdefault("drafts", {})
    key = portfolio.name, portfolio.key_of(asset.id)
    draft = drafts.setdefault(key, Draft(asset, asset, asset))
    if draft.opened != asset and (not draft.unsaved or draft.edited == asset):
        draft.reopen(asset)
    return draft


def _new(portfolio: Portfolio, draft: Draft, sizes: dict[str, Any], noun: str = "column") -> Asset:
    """Makes the draft a new monument: at the selected one's place, but for what has been typed."""
    number = next(n for n in range(1, len(portfolio) + 2) if f"{noun}-{n}" not in portfolio.positions)
    usual: dict[str, Any] = {
        "id": f"{noun}-{number}",
        "name": f"New {noun} {number}",
        "lon": draft.opened.lon,
        "lat": draft.opened.lat,
    }
    typed = {
        name: value
        for name, value in draft.edited
        if name in _IDENTITY and (draft.is_new or value != getattr(draft.opened, name))
    }
    asset = Asset(**usual | typed, **sizes)
    draft.is_new = True
    return asset


def _form(portfolio: Portfolio, draft: Draft) -> None:
    with st.form("sizes", border=False):
        with st.container(horizontal=True):
            sizes = {
                "height_m": st.number_input("Height with capital, m", 0.1, 60.0, 8.0, 0.1, width=170),
                "base_diameter_m": st.number_input("Base diameter, m", 0.05, 20.0, 1.3, 0.05, width=170),
                "top_diameter_m": st.number_input("Top diameter, m", 0.05, 20.0, 1.0, 0.05, width=170),
                "drums": st.number_input("Drums", 1, limits.DRUMS, 8, width=170),
                "capital_height_m": st.number_input("Capital height, m", 0.0, 10.0, 0.6, 0.05, width=170),
            }
        if st.form_submit_button("Make this column"):
            draft.restart(_new(portfolio, draft, sizes))


def _chosen_host(
    portfolio: Portfolio, draft: Draft, label_for_this: str, noun: str = "column"
) -> Asset | None:
    """The monument that an upload is for, once a button says which."""
    with st.container(horizontal=True):
        as_new, for_this = st.button("Use as a new monument", type="primary"), st.button(label_for_this)
    if for_this:
        return draft.edited
    return _new(portfolio, draft, {"height_m": 1, "base_diameter_m": 1}, noun) if as_new else None


def _from_table(portfolio: Portfolio, draft: Draft) -> None:
    left, right = st.columns([3, 1], vertical_alignment="center")
    with left:
        files = visit.upload(
            "A row per drum, from the base up: height_m, bottom_diameter_m, top_diameter_m",
            "drums",
            limit=limits.TABLE_BYTES,
        )
    with right:
        example = Asset(
            id="any", name="any", lon=0, lat=0, **_TEMPLATES["Doric column, 6 m in 7 drums"]
        ).column
        downloads.table("drum-template", lambda: drum_table(example).round(3), what="Template")
    if not files:
        return
    survey = visit.memo("survey", files, lambda: inspect_drum_table(files[0]))
    text.small(f"Understood: {'; '.join(survey.understood)}.")
    text.cautions(survey.notes)
    if host := _chosen_host(portfolio, draft, "Use as this monument's survey"):
        draft.restart(host.with_stones(survey.column))
        visit.forget("drums")
        st.rerun()


def _from_geometry(portfolio: Portfolio, draft: Draft) -> None:
    if not (use := uploaded_geometry(draft.edited)):
        return
    if host := _chosen_host(portfolio, draft, "Use for this monument", "monument"):
        draft.restart(use(host))
        draft.scanned = draft.edited
        visit.forget("mesh")
        choices.put(start=None)
        st.rerun()


def is_reading_geometry() -> bool:
    """Whether a scan or a drawing is on show, and has yet to be given to a monument."""
    files = visit.current().files
    return choices.get("start") == "mesh" and "mesh" in files and bool(files["mesh"][1])


def start(portfolio: Portfolio, draft: Draft) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("Start from", width="content")
        how = choices.segments("Start from", "start", _STARTS)
    if how == "template":
        with st.container(horizontal=True, vertical_alignment="bottom"):
            name = st.selectbox("Template", list(_TEMPLATES), width=360)
            if st.button("Use this template"):
                draft.restart(_new(portfolio, draft, _TEMPLATES[name]))
    elif how == "form":
        _form(portfolio, draft)
    elif how == "table":
        _from_table(portfolio, draft)
    elif how == "mesh":
        _from_geometry(portfolio, draft)
    elif draft.unsaved and st.button("Discard the edits"):
        draft.reopen(draft.opened)
