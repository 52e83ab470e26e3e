"""The bundled portfolios, with their hazard, events and campaigns."""

from dataclasses import replace
from functools import cache
from importlib import resources
from pathlib import Path

import numpy as np
import pandas as pd

from stylobate.core.errors import InputError
from stylobate.core.formats.intensities import read_intensities
from stylobate.core.formats.portfolio import read_portfolio
from stylobate.core.hazard.event_set import EventSet
from stylobate.core.hazard.scenario import Scenario
from stylobate.core.language.notes import caution
from stylobate.core.language.phrases import phrase
from stylobate.core.structures.asset import ROCK_VS30, Asset, Structure
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.workspace import atlas

ROOT = Path(str(resources.files("stylobate.portfolios")))
PORTFOLIOS = ("attica", "aegean")
MEDITERRANEAN, MEDITERRANEAN_EVENTS = "mediterranean", "mediterranean_events"
"""A third portfolio, which gives way to one that a user has saved under its name; and its event set."""

NAMES = (*PORTFOLIOS, MEDITERRANEAN)

OPENQUAKE_SET = "attica_10k"
"""Fields on the demonstration model: the worked example of Lachanas and Vamvatsikos's method."""

PAPER_EVENTS = {
    "lv-1": (phrase("Event 1, M 6.9 in the Saronic Gulf"), (23.5383, 37.8342)),
    "lv-2": (phrase("Event 2, M 7.1 at Aspropyrgos"), (23.6544, 38.0141)),
    "lv-3": (phrase("Event 3, M 7.1 off Cape Sounion"), (24.0671, 37.5370)),
}
"""Table 4 of Lachanas and Vamvatsikos (2022): simulated events, with no value for the Parthenon."""

_WITHOUT_VOLCANOES = caution(
    "atlas_incomplete", "Volcanic and cratonic earthquakes are left out, which matters round Rome."
)
_PAPER_MAGNITUDES = {"lv-1": 6.9, "lv-2": 7.1, "lv-3": 7.1}


@cache
def portfolio(name: str) -> Portfolio:
    return replace(read_portfolio(ROOT / name / "portfolio.csv", encoding="utf-8"), name=name)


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


def bases_of(asset: Asset) -> dict[str, str] | None:
    """For a monument of mediterranean, under any id: the basis of each value that it has kept."""
    by_source = (each for each in portfolio(MEDITERRANEAN).assets if each.source == asset.source)
    if not (own := _as_bundled(asset) or next(by_source, None)):
        return None
    facts = _facts()[_facts()["id"] == own.id]
    stated = dict(zip(facts["field"], facts["basis"], strict=True))
    return {name: stated.get(name, "sourced") for name, value in own if value == getattr(asset, name)}


@cache
def _described_before() -> Portfolio:
    return read_portfolio(ROOT / MEDITERRANEAN / "described_before.csv", encoding="utf-8")


def described_before(asset: Asset, structure: Structure) -> bool:
    """Whether that was this bundled monument's structure in release 0.1.0, when it could be adopted."""
    own, before = _as_bundled(asset), _described_before()
    unchanged = own is not None and own.structure_for("dem") == asset.structure_for("dem")
    return unchanged and asset.id in before.positions and before.asset(asset.id).has(structure)


def holds_only_bundled(assets: Portfolio) -> bool:
    """Whether all are monuments of mediterranean, at their places."""
    return all(map(_as_bundled, assets.assets))


@cache
def event_set(name: str) -> EventSet:
    """:data:`OPENQUAKE_SET` or :data:`MEDITERRANEAN_EVENTS`, with its label and its notes as words."""
    from stylobate.core.formats.fields import read_fields

    fields = read_fields(ROOT / ("attica" if name == OPENQUAKE_SET else MEDITERRANEAN) / name)
    if name == OPENQUAKE_SET:
        return replace(
            fields, label=phrase("OpenQuake 3.26 fields for Attica, {years:,.0f} years", years=fields.years)
        )
    label = phrase(
        "{years:,.0f} years of earthquakes derived from ESHM20, background approximated", years=fields.years
    )
    return replace(fields, label=label, notes=(_WITHOUT_VOLCANOES,), credit=atlas.CREDIT)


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


def campaign_folders(assets: Portfolio) -> dict[Path, str]:
    """Those for the Attica columns that a portfolio has, whatever they are called or is answered about them.

    Each with its monument's id there. A folder's name starts with the bundled one.
    """
    same, unasked = (
        {},
        {"ground", "lean_deg", "base_loss", "id", "name", "local_name", "site", "importance", "measured"},
    )
    for a in portfolio("attica").assets:
        own = assets.ids_by_key.get(a.id, a.id)
        if own in assets.positions and all(v == getattr(a, n) or n in unasked for n, v in assets.asset(own)):
            same[a.id] = own
    folders = sorted((ROOT / "attica" / "campaigns").iterdir())
    return {each: same[key] for each in folders if (key := each.name.partition("-")[0]) in same}
