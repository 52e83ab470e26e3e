"""What about my column?"""

import streamlit as st

from stylobate.core.study.fragilities import OUT_OF_DATE
from stylobate.dashboard.views.workbench import compare, edit, launch, results
from stylobate.dashboard.widgets import choices, text
from stylobate.dashboard.widgets.study import bar, pick_asset

_STEPS = {
    "column": ("1 · Describe", edit),
    "run": ("2 · Run", launch),
    "results": ("3 · Results", results),
    "adopt": ("4 · Compare and adopt", compare),
}


def show() -> None:
    study = bar("Workbench")
    left, right = st.columns([2, 1], vertical_alignment="bottom")
    with left:
        step = choices.segments("Step", "step", {key: title for key, (title, _) in _STEPS.items()})
    with right:
        asset = pick_asset(study)
    with st.container():
        adoption = study.saved.adoptions.get(asset.id)
        text.cautions([OUT_OF_DATE] if adoption and not adoption.for_asset(asset) else [])
    _STEPS[step][1].show(study, asset)
