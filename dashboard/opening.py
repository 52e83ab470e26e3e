"""The first page's answer, sent in the HTML itself, to stand until Streamlit has drawn the page."""

import logging
import threading
from contextlib import suppress
from html import escape
from importlib import resources
from pathlib import Path
from string import Template
from typing import Any

from stylobate.core.errors import InputError
from stylobate.core.language.catalogues import language_of
from stylobate.core.language.phrases import ENGLISH, Language
from stylobate.dashboard import loading, settings, theme

_ROOT = '<div id="root">'
_lock = threading.Lock()
"""A visitor who comes while the answer is being worked out waits for it, and does not start it again."""


def _answer(language: Language = ENGLISH) -> str:
    """Empty if there is none to give. The page itself then says why."""
    try:
        with _lock, suppress(InputError, OSError):
            if texts := loading.view("headline").opening_answer(settings.current.workspace):
                template = Template((Path(__file__).parent / "static" / "opening.html").read_text("utf-8"))
                options = theme.streamlit_options()
                colours = {
                    f"{mode}_{part}": options[f"theme.{mode}.{part}Color"]
                    for mode in ("light", "dark")
                    for part in ("background", "text")
                }
                return template.substitute(
                    {name: escape(language.say(text)) for name, text in texts.items()}, **colours
                )
    except Exception:  # The other pages are reached through this one, so it must be served.
        logging.getLogger(__name__).exception("The first page's answer could not be worked out.")
    return ""


def prepare() -> None:
    """In the background, while the server and the browser start."""

    def first_page() -> None:
        _answer()
        loading.view("portfolio")

    threading.Thread(target=first_page, daemon=True).start()


def front_page(request: Any) -> Any:
    """An address with choices in it asks another question, and gets Streamlit's page as it is."""
    from starlette.responses import HTMLResponse

    page = (resources.files("streamlit") / "static" / "index.html").read_text("utf-8")
    asked, accepted = request.query_params.get("language", ""), request.headers.get("Accept-Language", "")
    is_plain = request.query_params.keys() <= {"language"}
    answer = _answer(language_of(settings.current.language_for(asked, accepted))) if is_plain else ""
    return HTMLResponse(page.replace(_ROOT, answer + _ROOT, 1), headers={"Cache-Control": "no-store"})
