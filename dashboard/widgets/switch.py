"""The switch between languages, and what a page says of its translation."""

import streamlit as st

from stylobate.core.language.catalogues import languages
from stylobate.core.language.phrases import ENGLISH, Language, joined, phrase
from stylobate.dashboard import words
from stylobate.dashboard.widgets import choices, speech, text


def show() -> None:
    """The style sheet puts it in the corner of the page's header."""
    names, current = languages(), speech.spoken().code
    with st.container(key="language"):
        st.session_state["choice-language"] = current
        st.selectbox(
            speech.label("Language"),
            list(names),
            format_func=names.__getitem__,
            key="choice-language",
            on_change=lambda: choices.put(language=st.session_state["choice-language"]),
            label_visibility="collapsed",
            filter_mode=None,
        )


def english_only() -> None:
    """For the rest of this page."""
    if speech.spoken() is not ENGLISH:
        text.small(phrase("The Workbench is for engineers, and is in English only."))
    speech.speak(ENGLISH)


def credit(language: Language) -> None:
    if language is not ENGLISH:
        with st.container(key="translation"):
            text.small(
                language.say(
                    joined(
                        [
                            words.MODEL_MADE,
                            phrase("To correct it, see docs/languages.md, or tell whoever runs this server."),
                        ]
                    )
                )
            )
