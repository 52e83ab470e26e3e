"""On the Data page: say what an unused column of a table is."""

from collections.abc import Hashable, Sequence

import streamlit as st

from stylobate.core.formats.portfolio import FIELDS
from stylobate.core.language.phrases import phrase
from stylobate.dashboard import describing
from stylobate.dashboard.widgets import text
from stylobate.dashboard.widgets.speech import label, say, spoken

_LISTED = 40


def said(upload: Hashable) -> dict[str, str | None]:
    """By header: its field, "" if it is not to be used, and None until the user has said."""
    if st.session_state.get("columns-of") != upload:
        st.session_state.update({"columns-of": upload, "columns": {}})
    columns: dict[str, str | None] = st.session_state["columns"]
    return columns


def ask(columns: dict[str, str | None], unused: Sequence[str]) -> None:
    columns |= {header: None for header in unused[:_LISTED] if header not in columns}
    if not columns:
        return
    titles = {"": phrase("Not to be used")} | {
        each.name: describing.TITLES[each.name] for each in FIELDS if each.name != "survey"
    }
    text.small(phrase("What are these columns?"))
    with st.container(horizontal=True):
        for header, name in columns.items():
            st.session_state[key := f"column-{spoken().code}-{header}"] = name
            st.selectbox(
                label(phrase("Column '{header}'", header=header)),
                list(titles),
                None,
                spoken().all(titles).get,
                key,
                on_change=lambda header=header, key=key: columns.update({header: st.session_state[key]}),
                placeholder=say(phrase("Not used")),
                width=260,
            )
