"""Download buttons. Each file is made only when it is asked for."""

from collections.abc import Callable, Sequence
from functools import partial

import pandas as pd
import streamlit as st

from stylobate.core.formats.results import export_table
from stylobate.core.language.notes import Note
from stylobate.core.language.phrases import joined, phrase
from stylobate.core.structures.portfolio import Portfolio
from stylobate.dashboard.widgets.speech import label

_FORMATS = {"CSV": ".csv", "Excel": ".xlsx", "GeoPackage": ".gpkg"}


def button(title: str, name: str, content: Callable[[], bytes], primary: bool = False) -> None:
    st.download_button(
        label(title),
        content,
        name,
        key=f"download-{name}",
        on_click="ignore",
        type="primary" if primary else "secondary",
    )


def table(
    stem: str,
    make: Callable[[], pd.DataFrame],
    portfolio: Portfolio | None = None,
    notes: Sequence[str | Note] = (),
    what: str = "",
) -> None:
    """As CSV and XLSX, and as a GeoPackage if a ``portfolio`` places the rows."""

    def content(suffix: str) -> bytes:
        return export_table(make(), suffix, portfolio, notes)

    for kind, suffix in list(_FORMATS.items())[: 3 if portfolio else 2]:
        title = joined([what, kind], ", ") if what else phrase("Download {kind}", kind=kind)
        button(title, stem + suffix, partial(content, suffix))
