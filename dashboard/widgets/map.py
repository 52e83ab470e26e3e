"""The map and the ranked list beside it.

Both report a click on an asset; the map also one on an empty spot.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import streamlit as st

from stylobate.core.language.phrases import phrase
from stylobate.dashboard import settings, theme
from stylobate.dashboard.figures.places import Bounds, Place
from stylobate.dashboard.rows import Row
from stylobate.dashboard.widgets import text
from stylobate.dashboard.widgets.speech import spoken

PINS = 40
"""The first places get numbered pins; the rest are dots."""

LISTED = 100
COLOURS = theme.PINS
_WORDS = {
    "coast": phrase("Coast: {source}", source="GSHHG"),
    "tiles": phrase("© OpenStreetMap contributors"),
    "zoomIn": phrase("Zoom in"),
    "zoomOut": phrase("Zoom out"),
    "showAll": phrase("Show all"),
    "closer": phrase("Zoom in on these ({number})", number="{number}"),
    "crowd": phrase("{name}, and others ({number})", name="{name}", number="{number}"),
    "failed": phrase(
        "The map needs WebGL, which this browser has turned off. The list shows the same monuments."
    ),
}
"""The script fills in the names in braces."""
Legend = tuple[str, list[tuple[str, str]]]


@cache
def _component(name: str, html: str) -> Any:
    return st.components.v2.component(
        f"stylobate_{name}", html=html, js=text.asset_text(f"{name}.js"), isolate_styles=False
    )


@dataclass(frozen=True)
class Click:
    asset_id: str | None = None
    place: tuple[float, float] | None = None


@dataclass(frozen=True)
class Overlay:
    """``marks`` are ("star" or "station", lon, lat); ``shaking`` is an image with its corners."""

    marks: Sequence[tuple[str, float, float]] = ()
    shaking: dict[str, object] | None = None
    legends: Sequence[Legend] = field(default_factory=list)


def legend(title: str, labels: Sequence[str], colours: Sequence[str] = COLOURS) -> Legend:
    return title, list(zip(colours[: len(labels)], labels, strict=True))


def show_map(
    key: str,
    places: Sequence[Place],
    bounds: Bounds,
    subject: str,
    overlay: Overlay,
    picking: bool = False,
    height: int = 520,
    pins: int = PINS,
) -> Click:
    """The view is fitted to ``bounds`` when ``subject`` changes, and else stays where the user put it."""
    language = spoken()
    data = {
        "bounds": bounds,
        "subject": subject,
        "picking": picking,
        "height": height,
        **vars(overlay),
    }
    result = _component("map", '<div class="sty sty-map"></div><div class="legends"></div>')(
        key=key,
        data={
            **language.all(data),
            "places": [(key, language.say(name), *rest) for key, name, *rest in places],
            "words": language.all(_WORDS),
            "colours": COLOURS,
            "worstFirst": theme.WORST_FIRST,
            "pins": pins,
            "tiles": settings.current.tiles,
        },
        on_opened_change=lambda: None,
        on_picked_change=lambda: None,
    )
    return Click(
        result.opened,
        result.picked and (round(float(result.picked[0]), 4), round(float(result.picked[1]), 4)),
    )


def show_ranking(key: str, title: str, rows: Iterable[Row], height: int = 520) -> str | None:
    """The id of the row that was clicked, if one was."""
    data = {"title": title, "rows": [vars(row) for row in rows], "colours": COLOURS, "height": height}
    component = _component("ranking", '<div class="sty sty-list" role="group"></div>')
    opened: str | None = component(key=key, data=spoken().all(data), on_opened_change=lambda: None).opened
    return opened
