"""The script that Streamlit runs at every click: the frame round the pages."""

from pathlib import Path

import streamlit as st

from stylobate.dashboard.loading import lazily
from stylobate.dashboard.widgets import choices, text, visit

STATIC = Path(__file__).parent / "static"

st.set_page_config(page_title="Stylobate", page_icon=str(STATIC / "icon.svg"), layout="wide")
st.logo(str(STATIC / "logo.svg"), size="large")
text.style()
text.take_decimal_commas()
pages = {
    "portfolio": lazily("portfolio"),
    "asset": lazily("asset"),
    "plan": lazily("plan"),
    "scenario": lazily("scenario"),
    "events": lazily("events"),
    "workbench": lazily("workbench.page"),
    "data": lazily("data"),
}
visit.current().pages = {
    name: st.Page(show, title=name.capitalize(), url_path=name, default=name == "portfolio")
    for name, show in pages.items()
}
with text.errors_shown():
    st.navigation(list(visit.current().pages.values()), position="top").run()
choices.write_address()
