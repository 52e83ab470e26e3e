"""Starting from a scan or a drawing: what was understood of it, before anything is saved."""

from collections.abc import Callable, Sequence
from pathlib import Path

import streamlit as st

from stylobate.core import limits
from stylobate.core.campaigns.batches import solver_for
from stylobate.core.formats.geometry.surface import UNITS, UP_AXES
from stylobate.core.formats.meshes import MeshReading, inspect_mesh
from stylobate.core.formats.scans import Scan, is_drawing, is_mesh, open_scan
from stylobate.core.language.notes import Note
from stylobate.core.scans.finding import NoColumn
from stylobate.core.structures.assembly import BlockError
from stylobate.core.structures.asset import Asset
from stylobate.core.workspace import jobs
from stylobate.dashboard import words
from stylobate.dashboard.figures.column import understood_3d
from stylobate.dashboard.figures.scan import drums_over_points
from stylobate.dashboard.widgets import models, text, visit
from stylobate.dashboard.widgets.typed import read_numbers

Use = Callable[[Asset], Asset]
"""Gives a monument the geometry that was read."""

_GUESS = "As it seems"


def _answered(questions: Sequence[Note]) -> bool:
    """Other questions need another tick."""
    label = "I have checked the questions above, and it is right"
    return not questions or st.checkbox(label, key=f"checked-{hash(tuple(questions))}")


def _fault(reading: MeshReading, host: Asset) -> BlockError | None:
    try:
        structure = host.with_blocks(reading.checked()).structure
        with st.spinner("Checking that it stands. The first time, this takes about half a minute."):
            jobs.compile_solvers()
            solver_for(structure, "dem")
    except BlockError as error:
        return error
    return None


def _drawing(path: Path, units: str | None, up: str | None, host: Asset) -> Use | None:
    reading = visit.memo("mesh", (path, units, up), lambda: inspect_mesh(path, units, up))
    monument, fault = reading.monument, visit.memo("mesh-fault", reading, lambda: _fault(reading, host))
    if fault:
        text.callout("error", f"{path.name}: {fault}")
        text.cautions(reading.notes)
        models.chart(understood_3d(monument.solids(), (), fault.named), "mesh-3d")
        return None
    assembly = monument.assembly
    text.paragraph(f"Understood: {words.blocks_and_joints(assembly)}")
    text.cautions([*reading.notes, *assembly.notes])
    models.chart(understood_3d(assembly.blocks, assembly.joints), "mesh-3d")
    return (lambda asset: asset.with_blocks(monument)) if _answered(reading.questions) else None


def _scan(scan: Scan) -> Use | None:
    with st.container(horizontal=True):
        drums = st.number_input(
            "Number of drums",
            1,
            limits.DRUMS,
            None,
            placeholder="As it shows",
            width=170,
            help="A moulded base counts as one. The capital does not.",
        )
        typed = st.text_input("Or the joints' heights, m", placeholder="0.9; 1.8; 2.7", width=355)
    joints = read_numbers(typed, "a joint's height")
    reading = visit.memo("scan-fit", (scan, drums, joints), lambda: scan.fitted(drums, joints))
    row, loss = reading.summary().iloc[0], reading.base_loss
    text.paragraph(f"Understood as a scan. {reading.understood}")
    facts = [
        ("Height", f"{row.height_m:.2f} m", "with any capital"),
        ("Diameter", f"{row.base_diameter_m:.2f} m", f"{row.top_diameter_m:.2f} m at the top"),
        ("Lean", f"{row.lean_deg:.1f}°", "its tilt and its drums' shifts"),
        ("Base lost", "Not known" if loss is None else f"{loss:.0%}", "of its width"),
    ]
    text.cards(facts, 140)
    text.cautions(reading.notes)
    models.chart(drums_over_points(reading.fit), "scan-fit")
    return reading.for_asset if _answered(reading.questions) else None


def _as_scan(path: Path, units: str | None, up: str | None) -> Scan | None:
    """None for a drawing, and for a mesh in one piece that is no column."""
    with st.spinner("Reading it"):
        if is_drawing(path):
            return None
        try:
            return open_scan(path, units, up)
        except NoColumn:
            if not is_mesh(path):
                raise
    return None


def uploaded_geometry(host: Asset) -> Use | None:
    """None until there is one that can be used, and any question about it has been answered."""
    label = (
        "A scan of one column (LAS, LAZ, PLY, XYZ, CSV, or a mesh in one piece), or a drawing with a solid "
        "for each block (OBJ, STL, glTF)"
    )
    if not (files := visit.upload(label, "mesh")):
        return None
    with st.container(horizontal=True):
        units = st.selectbox("Units of the file", list(UNITS), None, placeholder=_GUESS, width=170)
        up = st.selectbox("Its up axis", list(UP_AXES), None, placeholder=_GUESS, width=170)
    scan = visit.memo("scan", (files, units, up), lambda: _as_scan(files[0], units, up))
    return _scan(scan) if scan else _drawing(files[0], units, up, host)
