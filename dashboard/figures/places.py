"""What the page's map and the report's have in common: places, their extent, and bands of shaking."""

import base64
import io
import math
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

import numpy as np
import pandas as pd
from PIL import Image, ImageColor

from stylobate.core.language.phrases import figure
from stylobate.core.quantities import Array
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.workspace import atlas
from stylobate.dashboard import theme

Place = tuple[str, str, float, float, str, int]
"""Id, name, longitude, latitude, the rank as text, and the level of its colour."""

Bounds = tuple[float, float, float, float]
"""West, south, east and north."""

SHAKING_LEGEND = tuple(figure(band) for band in theme.SHAKING_BANDS_G)
_PIXELS = 200


def rank_text(rank: object) -> str:
    return "–" if pd.isna(rank) else str(rank)


def places_of(table: pd.DataFrame, portfolio: Portfolio, levels: Sequence[int]) -> list[Place]:
    """For a ranked table with a row per asset."""
    ids = table["asset_id"].tolist()
    assets = [portfolio.assets[portfolio.positions[key]] for key in ids]
    ranks = [str(rank) if rank else "–" for rank in table["rank"].fillna(0).tolist()]
    return [
        (a.id, a.title, a.lon, a.lat, rank, level)
        for a, rank, level in zip(assets, ranks, levels, strict=True)
    ]


def bounds_of(points: Iterable[tuple[float, float]], least_degrees: float = 0.3) -> Bounds:
    corners = np.array(list(points), float)
    low, high = corners.min(axis=0), corners.max(axis=0)
    margin = np.maximum(least_degrees - (high - low), 0) / 2
    west, south, east, north = np.clip(
        [*(low - margin), *(high + margin)], [-180, -80] * 2, [180, 80] * 2
    ).tolist()
    return west, south, east, north


def mercator(lat: Array | float) -> Array:
    """In degrees, so that it shares a scale with longitude."""
    return np.degrees(np.arcsinh(np.tan(np.radians(np.clip(lat, -85, 85)))))


def latitude(northing: Array) -> Array:
    return np.degrees(np.arctan(np.sinh(np.radians(northing))))


def shaking_png(pga_at: Callable[[Array, Array], Array], bounds: Bounds, opacity: float = 1.0) -> bytes:
    """Bands of median PGA in the Mercator projection, clear where the shaking is weaker or unknown."""
    west, south, east, north = bounds
    centres = (np.arange(_PIXELS) + 0.5) / _PIXELS
    lon, lat = np.meshgrid(
        west + (east - west) * centres,
        latitude(mercator(north) + (mercator(south) - mercator(north)) * centres),
    )
    logs = np.log(np.fmax(pga_at(lon.ravel(), lat.ravel()), 1e-3)).reshape(lon.shape).astype(np.float32)
    fine = np.asarray(Image.fromarray(logs).resize((4 * _PIXELS, 4 * _PIXELS), Image.Resampling.BILINEAR))
    picture = Image.fromarray(
        np.sum([fine >= math.log(band) for band in theme.SHAKING_BANDS_G], axis=0, dtype=np.uint8)
    )
    picture.putpalette([0, 0, 0, *(part for colour in theme.SHAKING for part in ImageColor.getrgb(colour))])
    content = io.BytesIO()
    picture.save(
        content,
        "PNG",
        transparency=bytes([0, *[round(255 * opacity)] * len(theme.SHAKING)]),
        compress_level=1,
    )
    return content.getvalue()


def shaking_overlay(
    pga_at: Callable[[Array, Array], Array], centre: tuple[float, float]
) -> dict[str, object]:
    """The image round an epicentre, as far out as the weakest band reaches."""
    lon, lat = centre[0], float(np.clip(centre[1], -78, 78))
    steps, turns = np.geomspace(0.3, 6, 14)[:, None], np.linspace(0, 2 * np.pi, 8, endpoint=False)
    stretch = 1 / math.cos(math.radians(lat))
    probes = pga_at((lon + stretch * steps * np.cos(turns)).ravel(), (lat + steps * np.sin(turns)).ravel())
    reach = 1.35 * np.max(
        steps[(probes.reshape(len(steps), -1) >= theme.SHAKING_BANDS_G[0]).any(axis=1)], initial=0.4
    )
    return _overlay(pga_at, (lon - stretch * reach, lat - reach, lon + stretch * reach, lat + reach))


@lru_cache(maxsize=8)
def hazard_overlay(bounds: Bounds) -> dict[str, object]:
    """The atlas's PGA, over the bounds and as far again round them."""
    west, south, east, north = bounds
    margin = max(east - west, north - south, 4.0) / 2
    return _overlay(
        atlas.map_pga, (west - margin, max(south - margin, -80), east + margin, min(north + margin, 80)), 0.6
    )


def _overlay(
    pga_at: Callable[[Array, Array], Array], bounds: Bounds, opacity: float = 1.0
) -> dict[str, object]:
    west, south, east, north = bounds
    url = "data:image/png;base64," + base64.b64encode(shaking_png(pga_at, bounds, opacity)).decode()
    return {"url": url, "coordinates": [[west, north], [east, north], [east, south], [west, south]]}
