"""Step 1: describe the column, place it, see its closed-form risk, and save it."""

from functools import partial
from typing import Any

import streamlit as st

from stylobate.core.campaigns.plan import MODEL_NAMES
from stylobate.core.errors import InputError
from stylobate.core.formats.drum_table import drum_table, drums_from_frame
from stylobate.core.formats.portfolio import questions
from stylobate.core.fragility.limit_states import ROCKING_STATES
from stylobate.core.language.phrases import joined
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.blocks import mass_of, tipping_accelerations
from stylobate.core.structures.column import Column
from stylobate.core.structures.condition import MOST_BASE_LOSS
from stylobate.core.structures.ground import GROUNDS
from stylobate.core.structures.monument import Monument
from stylobate.core.structures.updating import agreeing
from stylobate.core.study.study import Study
from stylobate.core.workspace.log import Conflict
from stylobate.dashboard import theme, words
from stylobate.dashboard.describing import change, ground_title
from stylobate.dashboard.figures import curves
from stylobate.dashboard.figures.column import column_3d
from stylobate.dashboard.figures.places import bounds_of
from stylobate.dashboard.views.saved import save_copy
from stylobate.dashboard.views.workbench.draft import Draft, draft_of, is_reading_geometry, start
from stylobate.dashboard.widgets import downloads, models, text, visit
from stylobate.dashboard.widgets.map import Overlay, show_map
from stylobate.dashboard.widgets.study import may_edit

_DRUM_LABELS = {
    "height_m": "Height, m",
    "bottom_diameter_m": "Bottom ⌀, m",
    "top_diameter_m": "Top ⌀, m",
    "offset_x_m": "Shift east, m",
    "offset_y_m": "Shift north, m",
    "chip_depth_m": "Chip, m",
    "chip_direction_deg": "Chip side, °",
}
_GIGA = 1e9


def _number(
    draft: Draft,
    label: str,
    value: float | None,
    span: tuple[float, float],
    step: float,
    shown: str = "%g",
    optional: bool = False,
) -> Any:
    """Bounds give way to a stored value, which the models have already accepted."""
    low, high = (span[0], span[1]) if value is None else (min(span[0], value), max(span[1], value))
    key, start_at = f"{label}-{draft.revision}", None if value is None else float(value)
    if optional:  # Only a box that is declared empty can be emptied again.
        st.session_state.setdefault(key, start_at)
        start_at = None
    return st.number_input(
        label,
        float(low),
        float(high),
        start_at,
        float(step),
        shown,
        key=key,
        placeholder="Not known",
        width=170,
    )


_optional = partial(_number, optional=True)


def _stones(draft: Draft, lean: float | None) -> Column:
    base = draft.base.replace(lean_deg=None, base_loss=None).column
    config: dict[str, Any] = {
        name: st.column_config.NumberColumn(label, format="%.3f") for name, label in _DRUM_LABELS.items()
    }
    config["part"] = st.column_config.SelectboxColumn("Part", options=["drum", "capital"], default="drum")
    frame = st.data_editor(
        drum_table(base),
        num_rows="dynamic",
        hide_index=True,
        column_config=config,
        key=f"drums-{draft.revision}",
        height=min(38 * (len(base.drums) + 3), 380),
    )
    text.small(
        "From the base up. A shift is from the block below. For a capital, the two diameters are its width "
        "and depth."
    )
    with st.expander("Stone and joints, for the discrete-element model"), st.container(horizontal=True):
        materials = _materials(draft, base)
        sides = _number(draft, "Sides of a drum", base.sides, (4, 24), 1)
        leaning = base.tilt_direction if base.tilt else None
        towards = _optional(draft, "Leans towards, ° left of east", leaning, (-360, 360), 15)
    survey = drums_from_frame(frame)
    text.cautions(survey.notes)
    stones: dict[str, Any] = (
        {}
        if frame.equals(drum_table(base))
        else {"drums": survey.column.drums, "capital": survey.column.capital}
    )
    if (lean, towards) != (_lean_shown(draft.base), leaning):
        if towards is not None:
            stones |= {"tilt": lean or 0.0, "tilt_direction": towards}
        elif base.tilt:  # Without a direction the lean is left to the asset, which takes the worst.
            stones["tilt"] = 0.0
    return base.replace(sides=int(sides), **materials, **stones)


def _materials(draft: Draft, base: Column | Monument) -> dict[str, Any]:
    density = _number(draft, "Density, kg/m³", base.density, (500, 10_000), 50)
    changed = {"friction_angle": _number(draft, "Friction angle, °", base.joints.friction_angle, (1, 89), 1)}
    for name in ("normal_stiffness", "shear_stiffness"):
        stated = getattr(base.joints, name) / _GIGA
        value = _number(draft, f"{name.replace('_', ' ').capitalize()}, GPa/m", stated, (0.01, 10_000), 0.5)
        changed |= {} if value == stated else {name: value * _GIGA}
    changed["damping"] = _number(draft, "Damping ratio", base.joints.damping, (0, 1), 0.01)
    return {"density": density, "joints": base.joints.replace(**changed)}


def _beams(draft: Draft) -> dict[str, Any]:
    base, layouts = draft.base, [None, "corner", "peristyle"]
    with (
        st.expander("Columns and beams", base.is_colonnade or base.standing_free > 1),
        st.container(horizontal=True),
    ):
        layout = st.selectbox(
            "Layout",
            layouts,
            layouts.index(None if base.layout == "row" else base.layout),
            format_func=lambda name: (name or "row").capitalize(),
            placeholder="Row",
            key=f"layout-{draft.revision}",
            width=170,
        )
        return {
            "layout": layout or (base.layout if base.layout == "row" else None),
            "columns": _optional(draft, "Columns under a beam", base.columns, (1, 500), 1),
            "lone_columns": _optional(draft, "Lone columns", base.lone_columns, (0, 500), 1),
            "beam_mass_ratio": _optional(draft, "Beam / columns' mass", base.beam_mass_ratio, (0, 50), 0.1),
            "spacing_m": _optional(draft, "Axis to axis, m", base.spacing_m, (0.1, 30), 0.1),
            "beam_height_m": _optional(draft, "Beam height, m", base.beam_height_m, (0.01, 10), 0.1),
            "beam_depth_m": _optional(draft, "Beam depth, m", base.beam_depth_m, (0.01, 10), 0.1),
        }


def _edited(draft: Draft) -> Asset:
    fields, condition = _identity(draft), _condition(draft)
    if monument := draft.base.blocks:
        text.paragraph(words.blocks_and_joints(monument.assembly))
        fields |= condition | {
            "lone_columns": _optional(draft, "How many stand alike", draft.base.lone_columns, (0, 500), 1)
        }
        text.small(
            "The instant estimate takes the lean, the loss and the count. The DEM takes the blocks as drawn."
        )
        with st.expander("Stone and joints"), st.container(horizontal=True):
            return draft.base.replace(**fields, blocks=monument.replace(**_materials(draft, monument)))
    edited = draft.base.replace(**fields, **_beams(draft), lean_deg=None, base_loss=None)
    column = _stones(draft, condition["lean_deg"])
    if column != edited.column:
        edited = edited.surveyed(column)
    if draft.base.lean_deg is None and column.tilt:  # The survey alone holds it, as before the edit.
        condition["lean_deg"] = None
    return edited.replace(**condition)


def _lean_shown(asset: Asset) -> float | None:
    return (
        asset.survey.tilt if asset.lean_deg is None and asset.survey and asset.survey.tilt else asset.lean_deg
    )


def _condition(draft: Draft) -> dict[str, Any]:
    base = draft.base
    with st.container(horizontal=True):
        return {
            "lean_deg": _optional(draft, "Lean, °", _lean_shown(base), (0, 44), 0.1),
            "base_loss": _optional(
                draft, "Lost share of the base", base.base_loss, (0, MOST_BASE_LOSS), 0.05
            ),
        }


def _ground(draft: Draft) -> str | None:
    titles = {"": "From a site model" if draft.base.map_vs30 else "Not known"}
    titles |= {name: ground_title(name) for name in GROUNDS}
    start_at, key = list(titles).index(draft.base.ground or ""), f"ground-{draft.revision}"
    return st.selectbox("Ground", list(titles), start_at, titles.__getitem__, key=key, width=170) or None


def _identity(draft: Draft) -> dict[str, Any]:
    base = draft.base
    with st.container(horizontal=True):
        fields: dict[str, Any] = {
            "name": st.text_input("Name", base.name, max_chars=500, key=f"name-{draft.revision}", width=355),
            "local_name": st.text_input(
                "Local name", base.local_name, max_chars=500, key=f"local-{draft.revision}", width=170
            ),
            "site": st.text_input("Site", base.site, max_chars=500, key=f"site-{draft.revision}", width=170),
            "id": st.text_input("Id", base.id, max_chars=200, key=f"id-{draft.revision}", width=170),
            "lon": _number(draft, "Longitude", base.lon, (-180, 180), 0.01, "%.4f"),
            "lat": _number(draft, "Latitude", base.lat, (-90, 90), 0.01, "%.4f"),
            "ground": _ground(draft),
            "vs30": _optional(draft, "Vs30, m/s, if measured", base.vs30, (50, 4000), 50),
            "importance": _optional(draft, "Importance (else 1)", base.importance, (0.01, 1000), 0.5),
            "standing_since": _optional(
                draft, "Standing since (BC is −)", base.standing_since, (-5000, 2200), 1
            ),
        }
    return fields


def _place(study: Study, draft: Draft) -> None:
    asset = draft.edited
    others = [
        (a.id, a.name, a.lon, a.lat, "", theme.NOT_COVERED)
        for a in study.portfolio.assets[:500]
        if a.id != asset.id
    ]
    places = [(asset.id, asset.name, asset.lon, asset.lat, "●", 1), *others]
    click = show_map(
        "placing-map",
        places,
        bounds_of([(asset.lon, asset.lat)], 0.8),
        draft.opened.id,
        Overlay(),
        picking=True,
        height=300,
        pins=1,
    )
    text.small("Click the map to place it.")
    if click.place:
        draft.restart(asset.replace(lon=click.place[0], lat=click.place[1]))
        st.rerun()


def _facts(asset: Asset) -> None:
    block = asset.block
    facts = [
        ("Mass", f"{mass_of(asset.column) / 1000:,.1f} t", "of one column"),
        (
            "Slenderness",
            f"{1 / block.tan_alpha:.1f}",
            f"{asset.height_m:.2f} m by {asset.base_diameter_m:.2f} m; p = {block.frequency:.2f}/s",
        ),
        (
            "Uplift",
            f"{block.tan_alpha:.3f} g",
            f"as a block; its weakest joint opens at {tipping_accelerations(asset.column).min():.3f} g",
        ),
    ]
    text.cards(facts, 120)


def _instant_risk(study: Study, asset: Asset) -> None:
    text.heading(f"At once, by the {MODEL_NAMES[study.instant_model]}")
    alone = study.of(asset).assuming(fragility=study.instant_model)
    fragility = alone.fragilities[0]
    left, right = st.columns(2)
    with right, text.errors_shown():
        with st.spinner("Preparing the hazard at this place"):
            risk = alone.rates()
        models.rate_cards(risk.of_asset(asset.id), study.assumptions.ranking, least_width=400)
        text.small(risk.basis)
        text.cautions([*questions(risk.portfolio), *words.named(risk.notes, risk.portfolio)])
        fragility = risk.fragilities[0]
    with left:
        models.chart(
            curves.fragility_curves(fragility, asset.block.tan_alpha, ROCKING_STATES), "draft-fragility"
        )


def _save(study: Study, draft: Draft, saved: Asset) -> None:
    workspace, portfolio, asset = study.workspace, study.recorded, draft.edited
    noun, key = "monument" if asset.blocks else "column", portfolio.key_of(saved.id)
    if not may_edit(workspace, f"save a {noun}"):
        return
    own = portfolio.stored and not workspace.is_bundled(portfolio.name)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = (
            portfolio.name
            if own
            else " ".join(
                st.text_input(
                    "Save in a copy of this portfolio, named", "My monuments", max_chars=100, width=320
                ).split()
            )
        )
        pressed = st.button(
            f"Save the {noun}", key=f"save-{key}", type="primary", disabled=own and not draft.unsaved
        )
        if not asset.blocks:
            downloads.table("drums", lambda: drum_table(asset.column, with_tilt=True), what="Drum table")
    if own and not draft.is_new and st.button("Remove this monument", key=f"remove-{key}"):
        workspace.remove_asset(name, key, visit.editor())
        del st.session_state["picked"]
        visit.done(
            f"Removed {draft.opened.name}. Saved data, on the Data page, can bring it back.", asset=None
        )
    if not pressed:
        return
    if not own:
        if asset.id in portfolio.positions and (draft.is_new or asset.id != draft.opened.id):
            raise InputError(f"the id '{asset.id}' is taken. Choose another.")
        save_copy(study, name)
    replacing = None if draft.is_new else draft.opened
    try:
        workspace.save_asset(
            name, asset, replacing, visit.editor(), key if portfolio.stored else "", draft.route
        )
    except Conflict as error:
        visit.refused(error, _rebased(draft, saved))
    draft.reopen(saved)
    visit.done(
        f"Saved {asset.name} in '{name}'. Next, run a campaign for it.",
        portfolio=name,
        asset=asset.id,
        start=None,
    )


def _rebased(draft: Draft, saved: Asset) -> str:
    """Puts the draft's edits on the monument as it is now saved, and says what another has changed."""
    opened, draft.opened = dict(draft.opened), saved
    draft.restart(saved.replace(**{name: value for name, value in draft.edited if value != opened[name]}))
    return joined((change(name, opened[name], value) for name, value in saved if value != opened[name]), "\n")


def show(study: Study, asset: Asset) -> None:
    draft = draft_of(study.recorded, asset)
    with st.container(), text.errors_shown():
        start(study.recorded, draft)
    if is_reading_geometry():
        return
    if (
        f"name-{draft.revision}" not in st.session_state
    ):  # Back from elsewhere: the widgets have lost their values.
        draft.restart(draft.edited)
    left, right = st.columns([3, 2])
    with left:
        draft.edited = _edited(draft)
        if (agreed := agreeing(draft.base, draft.edited)) != draft.edited:
            draft.restart(agreed)
            st.rerun()
    with right:
        models.chart(column_3d(draft.edited), "column-3d")
        if not draft.edited.blocks:
            _facts(draft.edited)
        if not draft.edited.structure_for("dem").is_one_column and not draft.edited.blocks:
            with text.errors_shown():
                text.small(joined(draft.edited.structure_for("dem").assembly.notes))
    with left:
        _place(study, draft)
    with right:
        if draft.unsaved:
            text.callout("info", "Not saved yet.")
        with text.errors_shown():
            _save(study, draft, asset)
    _instant_risk(study, draft.edited)
