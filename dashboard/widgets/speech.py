"""The visitor's language: which it is, the switch for it, and words said in it."""

import json
import re
from typing import TypeVar

import streamlit as st

from stylobate.core.language.catalogues import language_of, languages
from stylobate.core.language.phrases import Language, Words, phrase
from stylobate.dashboard import settings

T = TypeVar("T")
_MARKDOWN = re.compile(r"[\\`*\[\]<>~$|#&]|(?<![^\W_])_|_(?![^\W_])")
_LINK_OR_SIGN = re.compile(r"(:(?=\S)|@|(?<=www)(?=\.))", re.IGNORECASE)
_WORD_JOINER = "\u2060"


def visitors_code(asked: str) -> str:
    accepted = f"{st.context.locale or ''},{st.context.headers.get('Accept-Language', '')}"
    return settings.current.language_for(asked, accepted)


def speak(language: Language) -> None:
    """For the rest of this run, and for its fragments."""
    st.session_state["language-spoken"] = language.code


def spoken() -> Language:
    return language_of(st.session_state.get("language-spoken"))


def say(words: object) -> str:
    return spoken().say(words)


def label(words: str, /, **values: object) -> str:
    """For Streamlit's own labels, which read Markdown. ``words`` are made, or a literal template."""
    said = say(words if isinstance(words, Words) else phrase(words, **values))
    escaped = _MARKDOWN.sub(r"\\\g<0>", " ".join(said.split()))
    return _LINK_OR_SIGN.sub(rf"\1{_WORD_JOINER}", escaped)


def carried(stem: str, default: T) -> tuple[str, T]:
    """The key for a widget whose options are said, and the option that it had in any language.

    Streamlit knows an option by its words, so each language needs a widget of its own.
    """
    keys = (key for code in languages() if (key := f"{stem}-{code}") in st.session_state)
    return f"{stem}-{spoken().code}", next((st.session_state[key] for key in keys), default)


def typed(number: str) -> str:
    """One without thousands, as a box shows it."""
    return number.replace(".", spoken().decimal_mark)


def frame_words() -> str:
    """As JSON for a script: the page's language, and Streamlit's own words in it."""
    own = (
        phrase("Upload"),
        phrase("Choose an option"),
        phrase("No results"),
        phrase("Press Enter to apply"),
        phrase("Press Enter to submit form"),
        phrase("Press Ctrl+Enter to apply"),
    )
    templates = (phrase("{size} per file", size="{}"), phrase("{number} more", number="{}"))
    words = {"code": spoken().code, "said": {each: say(each) for each in (*own, *templates)}}
    return json.dumps(words).replace("<", "\\u003c")
