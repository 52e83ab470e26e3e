"""The script that Streamlit runs at every click: the frame round the pages."""

from pathlib import Path

import streamlit as st

from stylobate.core.language.catalogues import language_of
from stylobate.core.language.phrases import term
from stylobate.dashboard.loading import lazily
from stylobate.dashboard.widgets import choices, speech, switch, text, visit

STATIC = Path(__file__).parent / "static"
TITLES = {
    "portfolio": term("a page", "Portfolio"),
    "asset": term("a page", "Asset"),
    "plan": term("a page", "Plan"),
    "scenario": term("a page", "Scenario"),
    "events": term("a page", "Events"),
    "workbench": term("a page", "Workbench"),
    "data": term("a page", "Data"),
}

st.set_page_config(page_title="Stylobate", page_icon=str(STATIC / "icon.svg"), layout="wide")
st.logo(str(STATIC / "logo.svg"), size="large")
text.style()
language = language_of(speech.visitors_code(choices.get("language")))
speech.speak(language)
text.scripts()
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
    name: st.Page(show, title=speech.label(TITLES[name]), url_path=name, default=name == "portfolio")
    for name, show in pages.items()
}
page = st.navigation(list(visit.current().pages.values()), position="top")
switch.show()
if page.url_path == "workbench":
    switch.english_only()
with text.errors_shown():
    page.run()
switch.credit(language)
choices.write_address()
