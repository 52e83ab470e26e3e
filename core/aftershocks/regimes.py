"""How productive a region's sequences are: the regimes of Page et al. (2016), from the USGS."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from stylobate.core.geography import country_at
from stylobate.core.hazard.origin import Origin
from stylobate.core.hazard.subduction import CRUST_KM
from stylobate.core.language.phrases import phrase

OFF_THE_MAP, IN_A_SLAB = "ANSR-DEEPCON", "SZ-GENERIC"
"""The first is the most productive of all, as what is not known is not taken at its most favourable."""

LEAST_IN_ITALY = -2.47
"""A judgement: Italy's sequences have had more aftershocks than its quieter regimes allow."""

_STEP = 0.05


class Regime(NamedTuple):
    """``a`` is the mean productivity, ``p`` the decay, and ``sigma1`` what adds to the scatter of ``a``.

    ``words`` say which regime it is, and why.
    """

    name: str
    a: float
    p: float
    sigma1: float
    words: str


@cache
def _table(name: str) -> pd.DataFrame:
    return pd.read_csv(Path(__file__).with_name(name), encoding="utf-8")


def regime_names() -> list[str]:
    return _table("regimes.csv")["regime"].tolist()


def _named(name: str, words: str) -> Regime:
    row = _table("regimes.csv").iloc[regime_names().index(name)]
    return Regime(name, row["a_mean"], row["p"], row["sigma1"], words)


def _on_the_map(lon: float, lat: float) -> str | None:
    """Its rows are runs of cells along a parallel."""
    runs = _table("regime_map.csv")
    east, north = round(lon / _STEP) * _STEP, round(lat / _STEP) * _STEP
    lats, starts, ends = (runs[name].to_numpy() for name in ("lat", "lon_from", "lon_to"))
    here = (abs(lats - north) < _STEP / 2) & (starts - _STEP / 2 < east) & (east < ends + _STEP / 2)
    return runs["regime"].iloc[here.argmax()] if here.any() else None


def regime_of(origin: Origin, chosen: str | None = None) -> Regime:
    if chosen:
        return _named(chosen, phrase("regime {name}, as chosen", name=chosen))
    if origin.depth > CRUST_KM:
        return _named(IN_A_SLAB, phrase("regime {name}, as it is deep in a slab", name=IN_A_SLAB))
    if (name := _on_the_map(origin.lon, origin.lat)) is None:
        words = phrase("regime {name}, the most productive, as it is outside the map", name=OFF_THE_MAP)
        return _named(OFF_THE_MAP, words)
    regime = _named(name, phrase("regime {name}", name=name))
    if regime.a < LEAST_IN_ITALY and country_at(origin.lon, origin.lat) == "it":
        words = phrase("regime {name}, raised to the productivity seen in Italy", name=name)
        return regime._replace(a=LEAST_IN_ITALY, words=words)
    return regime
