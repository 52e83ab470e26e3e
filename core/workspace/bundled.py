"""The bundled portfolios, with their hazard, events and campaigns."""

from dataclasses import replace
from functools import cache, lru_cache
from importlib import resources
from pathlib import Path

import numpy as np
import pandas as pd

from stylobate.core.errors import InputError
from stylobate.core.formats.intensities import read_intensities
from stylobate.core.formats.portfolio import read_portfolio
from stylobate.core.hazard.event_set import EventSet
from stylobate.core.hazard.scenario import Scenario
from stylobate.core.hazard.sites import match_sites
from stylobate.core.hazard.sources import SourceModel
from stylobate.core.language.notes import caution
from stylobate.core.language.phrases import arranged, phrase
from stylobate.core.structures.asset import ROCK_VS30, Asset, Portfolio, Structure

ROOT = Path(str(resources.files("stylobate.portfolios")))
PORTFOLIOS = ("attica", "aegean")
MEDITERRANEAN, MEDITERRANEAN_EVENTS = "mediterranean", "mediterranean_events"
"""A third portfolio, which gives way to one that a user has saved under its name; and its event set."""

DEMONSTRATION = "demonstration"
OPENQUAKE_SET = "attica_10k"
INSTANT_ASSETS = 300
INSTANT_YEARS = 300_000

PAPER_EVENTS = {
    "lv-1": (phrase("Event 1, M 6.9 in the Saronic Gulf"), (23.5383, 37.8342)),
    "lv-2": (phrase("Event 2, M 7.1 at Aspropyrgos"), (23.6544, 38.0141)),
    "lv-3": (phrase("Event 3, M 7.1 off Cape Sounion"), (24.0671, 37.5370)),
}
"""Table 4 of Lachanas and Vamvatsikos (2022): simulated events, with no value for the Parthenon."""

_DEMONSTRATION_MODEL = phrase("Aegean demonstration model")
_WITHOUT_VOLCANOES = caution(
    "atlas_incomplete", "Volcanic and cratonic earthquakes are left out, which matters round Rome."
)
_PAPER_MAGNITUDES = {"lv-1": 6.9, "lv-2": 7.1, "lv-3": 7.1}


@cache
def portfolio(name: str) -> Portfolio:
    return replace(read_portfolio(ROOT / name / "portfolio.csv"), name=name, stored=True)


@cache
def _facts() -> pd.DataFrame:
    return pd.read_csv(ROOT / MEDITERRANEAN / "facts.csv", dtype=str, keep_default_na=False, encoding="utf-8")


def _as_bundled(asset: Asset) -> Asset | None:
    """The bundled monument that this is, or is a copy of."""
    monuments = portfolio(MEDITERRANEAN)
    own = monuments.asset(asset.id) if asset.id in monuments.positions else None
    return own if own and (own.lon, own.lat) == (asset.lon, asset.lat) else None


def facts_of(asset: Asset) -> pd.DataFrame:
    """For a monument of mediterranean: ``field``, ``value``, ``basis`` and ``source``, a fact a row.

    The basis is "sourced", "model-labelled" or "assumed". A value that a copy has changed is left out.
    """
    facts, own = _facts(), _as_bundled(asset)
    changed = [name for name, value in own if value != getattr(asset, name)] if own else facts["field"]
    return facts[(facts["id"] == asset.id) & ~facts["field"].isin(changed)].drop(columns="id")


@cache
def _described_before() -> Portfolio:
    return read_portfolio(ROOT / MEDITERRANEAN / "described_before.csv")


def described_before(asset: Asset, structure: Structure) -> bool:
    """Whether that was this bundled monument's structure in release 0.1.0, when it could be adopted."""
    own, before = _as_bundled(asset), _described_before()
    unchanged = own is not None and own.structure_for("dem") == asset.structure_for("dem")
    return unchanged and asset.id in before.positions and before.asset(asset.id).has(structure)


@cache
def event_set(portfolio_name: str, name: str) -> EventSet:
    """Its files stay as they were released, so its label and its notes are made words here."""
    from stylobate.core.formats.fields import read_fields

    fields = read_fields(ROOT / portfolio_name / name)
    if name == OPENQUAKE_SET:
        return replace(
            fields, label=phrase("OpenQuake 3.26 fields for Attica, {years:,.0f} years", years=fields.years)
        )
    if name == MEDITERRANEAN_EVENTS:
        label = phrase(
            "{years:,.0f} years of earthquakes derived from ESHM20, background approximated",
            years=fields.years,
        )
        return replace(fields, label=label, notes=(_WITHOUT_VOLCANOES,))
    model = arranged("{model}, {gmm}", model=_DEMONSTRATION_MODEL, gmm=phrase("Boore and Atkinson (2008)"))
    return replace(
        fields,
        label=phrase(
            "{simulation}, {years:,.0f} years, seed {seed}", simulation=model, years=fields.years, seed=0
        ),
    )


@cache
def demonstration_model() -> SourceModel:
    from stylobate.core.formats.source_models import read_source_model

    return replace(
        read_source_model(ROOT / "aegean" / "cells.csv"),
        name=_DEMONSTRATION_MODEL,
        demonstration=True,
    )


def source_model(location: Path | None) -> SourceModel:
    """A user's model, or the demonstration one, which stays labelled so under any file name."""
    from stylobate.core.formats.source_models import read_source_model

    model = read_source_model(location) if location else demonstration_model()
    return demonstration_model() if model.sources == demonstration_model().sources else model


def demonstration_hazard(assets: Portfolio) -> EventSet:
    """A bundled event set if it has a site for every asset; else a new one, which takes a second or so."""
    for name in PORTFOLIOS:
        ready = event_set(name, DEMONSTRATION)
        match = match_sites(assets, ready.sites, max_distance_km=0.05)
        if match.covered.all() and np.array_equal(ready.sites.vs30[match.index], assets.vs30):
            return ready
    if len(assets) > INSTANT_ASSETS:
        raise InputError(
            phrase(
                "the demonstration hazard is worked out at once for up to {instant_assets} assets, and "
                "{assets} has {number:,}. Build an event set on the Data page or with `stylobate hazard`, "
                "or bring your own.",
                instant_assets=INSTANT_ASSETS,
                assets=assets.name,
                number=len(assets),
            )
        )
    places = zip(assets.ids, assets.lon.tolist(), assets.lat.tolist(), assets.vs30.tolist(), strict=True)
    return _simulated(tuple(places))


@lru_cache(maxsize=16)
def _simulated(places: tuple[tuple[str, float, float, float], ...]) -> EventSet:
    from stylobate.core.hazard.simulation import MAX_SOURCE_DISTANCE_KM, simulate_event_set

    assets = (
        Asset(id=key, name=key, lon=lon, lat=lat, vs30=vs30, height_m=1, base_diameter_m=1)
        for key, lon, lat, vs30 in places
    )
    sites = Portfolio("the portfolio", tuple(assets))
    model = demonstration_model().near(sites.lon, sites.lat, MAX_SOURCE_DISTANCE_KM)
    return simulate_event_set(sites, model, INSTANT_YEARS, compact=True)


def has_paper_events(assets: Portfolio) -> bool:
    """Whether the paper's three columns are in the portfolio, at their places."""
    theirs = portfolio("attica").assets[:3]
    return all(
        a.id in assets.positions and (assets.asset(a.id).lon, assets.asset(a.id).lat) == (a.lon, a.lat)
        for a in theirs
    )


def paper_event(name: str, assets: Portfolio) -> Scenario:
    if not has_paper_events(assets):
        raise InputError(
            phrase(
                "{name} gives intensities at three columns of the attica portfolio, which {assets} lacks.",
                name=name,
                assets=assets.name,
            )
        )
    title, epicentre = PAPER_EVENTS[name]
    label = phrase("{title}: a simulated event, from Table 4 of Lachanas and Vamvatsikos (2022)", title=title)
    return replace(
        read_intensities(ROOT / "attica" / "events" / f"{name}.csv", assets, label),
        epicentre=epicentre,
        magnitude=_PAPER_MAGNITUDES[name],
        vs30=np.full(len(assets), ROCK_VS30),
    )


def campaign_folders(assets: Portfolio) -> list[Path]:
    """Those for the Attica columns that a portfolio has, whatever is answered about them.

    A folder's name starts with its asset's id.
    """
    same = {
        a.id
        for a in portfolio("attica").assets
        if a.id in assets.positions
        and assets.asset(a.id).replace(ground=None, lean_deg=None, base_loss=None) == a
    }
    return [
        folder
        for folder in sorted((ROOT / "attica" / "campaigns").iterdir())
        if folder.name.partition("-")[0] in same
    ]
