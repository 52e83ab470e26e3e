"""The script that Streamlit runs at every click: the frame round the pages."""

from pathlib import Path

import streamlit as st

from stylobate.dashboard.views import asset, data, events, plan, portfolio, scenario
from stylobate.dashboard.views.workbench import page as workbench
from stylobate.dashboard.widgets import choices, text, visit

STATIC = Path(__file__).parent / "static"

st.set_page_config(page_title="Stylobate", page_icon=str(STATIC / "icon.svg"), layout="wide")
st.logo(str(STATIC / "logo.svg"), size="large")
text.style()
text.take_decimal_commas()
pages = {
    "portfolio": portfolio,
    "asset": asset,
    "plan": plan,
    "scenario": scenario,
    "events": events,
    "workbench": workbench,
    "data": data,
}
visit.current().pages = {
    name: st.Page(module.show, title=name.capitalize(), url_path=name, default=name == "portfolio")
    for name, module in pages.items()
}
with text.errors_shown():
    st.navigation(list(visit.current().pages.values()), position="top").run()
choices.write_address()
