"""The one way by which text reaches a page. All of it is escaped here, and none passes through Markdown.

Streamlit's own labels, alerts and tables read Markdown, so they are given fixed words only.
"""

from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from html import escape
from pathlib import Path

import streamlit as st

from stylobate.core.errors import InputError


@cache
def asset_text(name: str) -> str:
    """A style sheet or script that lies beside this module."""
    return (Path(__file__).parent / name).read_text("utf-8")


def style() -> None:
    st.html(f"<style>{asset_text('style.css')}</style>")


def take_decimal_commas() -> None:
    with st.container(key="unseen"):
        st.html(f"<script>{asset_text('decimal_comma.js')}</script>", unsafe_allow_javascript=True)


def _element(tag: str, classes: str, content: str, attributes: str = "") -> None:
    st.html(f'<{tag} class="sty {classes}" {attributes}>{content}</{tag}>')


def title(words: str) -> None:
    _element("h1", "", escape(words))


def heading(words: str) -> None:
    _element("h2", "", escape(words))


def paragraph(words: str) -> None:
    _element("p", "", escape(words))


def lead(words: str) -> None:
    _element("p", "lead", escape(words))


def small(words: str) -> None:
    _element("p", "small", escape(words))


def callout(tone: str, words: str) -> None:
    """``tone`` is "info", "warning", "error" or "success"."""
    _element("div", f"callout {tone}", escape(words), f'role="{"alert" if tone == "error" else "status"}"')


def cautions(notes: Iterable[str]) -> None:
    if distinct := list(dict.fromkeys(notes)):
        callout("warning", "\n".join(distinct))


def bullets(lines: Iterable[str]) -> None:
    _element("ul", "", "".join(f"<li>{escape(line)}</li>" for line in lines))


def sketch(name: str, described: str) -> None:
    """One of the drawings that come with the product."""
    drawing = b64encode(asset_text(f"../static/{name}.svg").encode()).decode()
    _element("div", "sketch", f'<img src="data:image/svg+xml;base64,{drawing}" alt="{escape(described)}">')


def cards(facts: Iterable[tuple[str, str, str]], least_width: int = 220, plain: bool = False) -> None:
    """Each fact is a label, a value and a line of detail, which is in small type unless ``plain``."""
    cells = (
        f"<div>{escape(label)}<b>{escape(value)}</b><small>{escape(detail)}</small></div>"
        for label, value, detail in facts
    )
    _element("div", "cards plain" if plain else "cards", "".join(cells), f'style="--least: {least_width}px"')


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    def row(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    _element(
        "div", "table", f"<table>{row('th', header)}{''.join(row('td', cells) for cells in rows)}</table>"
    )


@contextmanager
def errors_shown() -> Iterator[None]:
    """Show bad input, or a disk that is full, in place, and go on after the block."""
    try:
        yield
    except InputError as error:
        first, space, rest = str(error).partition(" ")  # A file's or a field's name keeps its own case.
        callout(
            "error", (first.capitalize() if first.isalpha() and first.islower() else first) + space + rest
        )
    except OSError as error:
        callout("error", f"That could not be done: {error.strerror or error}.")
