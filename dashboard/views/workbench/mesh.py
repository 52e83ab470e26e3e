"""Starting from a mesh: the blocks and joints that were understood, before anything is saved."""

import streamlit as st

from stylobate.core import limits
from stylobate.core.campaigns.batches import solver_for
from stylobate.core.formats.meshes import SUFFIXES, UNITS, UP_AXES, MeshReading, inspect_mesh
from stylobate.core.structures.assembly import BlockError
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.monument import Monument
from stylobate.core.workspace import jobs
from stylobate.dashboard import words
from stylobate.dashboard.figures.column import understood_3d
from stylobate.dashboard.widgets import models, text, visit

_GUESS = "As it seems"


def _fault(reading: MeshReading, host: Asset) -> BlockError | None:
    try:
        structure = host.with_blocks(reading.checked()).structure
        with st.spinner("Checking that it stands. The first time, this takes about half a minute."):
            jobs.compile_solvers()
            solver_for(structure, "dem")
    except BlockError as error:
        return error
    return None


def uploaded_monument(host: Asset) -> Monument | None:
    """None until there is one that can be used, and any question about it has been answered."""
    label = f"OBJ, STL or glTF, with one convex solid for each block; up to {limits.BLOCKS:,} blocks"
    files = visit.upload(label, "mesh", SUFFIXES, limit=limits.MESH_BYTES)
    if not files:
        return None
    with st.container(horizontal=True):
        units = st.selectbox("Units of the file", list(UNITS), None, placeholder=_GUESS, width=170)
        up = st.selectbox("Its up axis", list(UP_AXES), None, placeholder=_GUESS, width=170)
    reading = visit.memo("mesh", (files, units, up), lambda: inspect_mesh(files[0], units, up))
    monument, fault = reading.monument, visit.memo("mesh-fault", reading, lambda: _fault(reading, host))
    if fault:
        text.callout("error", f"{files[0].name}: {fault}")
        text.cautions(reading.notes)
        models.chart(understood_3d(monument.solids(), (), fault.named), "mesh-3d")
        return None
    assembly = monument.assembly
    text.paragraph(f"Understood: {words.blocks_and_joints(assembly)}")
    text.cautions([*reading.notes, *assembly.notes])
    models.chart(understood_3d(assembly.blocks, assembly.joints), "mesh-3d")
    asked = any(note.endswith("?") for note in reading.notes)
    return (
        monument if not asked or st.checkbox("I have checked the questions above, and it is right") else None
    )
