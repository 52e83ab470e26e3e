"""A site model as the ground of those assets whose own is not recorded."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from stylobate.core.errors import InputError
from stylobate.core.formats.files import Location
from stylobate.core.formats.hazard_model.site_model import read_site_model
from stylobate.core.geography import chord_to_km, unit_vectors
from stylobate.core.hazard.gmm.branch import Ground
from stylobate.core.language.notes import caution, monuments, remark
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import Array
from stylobate.core.structures.ground import GROUNDS
from stylobate.core.structures.portfolio import Portfolio

REACH_KM = 10.0
"""How far an asset's nearest point may be: enough for a 0.1° grid."""

GROUND_AS_ASKED = "ground_as_asked"
"""The kind of note that names the monuments whose unknown ground was given a class."""

_FAR_KM = 2.0


@dataclass(frozen=True, eq=False)
class GroundMap:
    """``gaps`` are its places without data, as unit vectors."""

    name: str
    lon: Array
    lat: Array
    vs30: Array
    gaps: Array


def read_ground_map(location: Location) -> GroundMap:
    """A table lon,lat,vs30, or OpenQuake's site model as CSV or NRML."""
    path = Path(location)
    model, stated = read_site_model(path, Ground(0.0))
    given = model.ground.vs30 > 0
    if "vs30" not in stated or not given.any():
        raise InputError(
            phrase("{file}: it gives no vs30. A site model needs lon, lat and vs30.", file=path.name)
        )
    points = pd.DataFrame({"lon": model.lon, "lat": model.lat, "vs30": model.ground.vs30})[given]
    softest = points.groupby(["lon", "lat"], sort=False, as_index=False).min()
    lon, lat, vs30 = softest.to_numpy().T
    return GroundMap(path.name, lon, lat, vs30, unit_vectors(model.lon[~given], model.lat[~given]))


def with_ground_map(portfolio: Portfolio, ground: GroundMap) -> Portfolio:
    """Each asset that states no ground takes the nearest point's Vs30, if one lies within reach."""
    points = KDTree(unit_vectors(ground.lon, ground.lat), balanced_tree=False)
    chords, nearest = points.query(unit_vectors(portfolio.lon, portfolio.lat))
    km, ids = chord_to_km(chords), np.array(portfolio.ids)
    if km.min() > REACH_KM:
        raise InputError(
            phrase(
                "{ground}: its nearest point is {km:,.0f} km from any asset of {portfolio}, and "
                "{reach_km:g} km are allowed. Is it of another region, or are longitude and latitude "
                "swapped?",
                ground=ground.name,
                km=km.min(),
                portfolio=portfolio.name,
                reach_km=REACH_KM,
            )
        )
    wanting = portfolio.unvisited_ground
    gaps = KDTree(ground.gaps, balanced_tree=False).query(unit_vectors(portfolio.lon, portfolio.lat))[0]
    in_a_gap = wanting & (gaps < chords) & (km > _FAR_KM)
    taking = wanting & (km <= REACH_KM) & ~in_a_gap
    model = ground.name
    notes = (
        remark(
            "ground_mapped",
            "Ground from {model}: {monuments}.",
            model=model,
            monuments=monuments(ids[taking]),
        ),
        caution(
            "far_site_model",
            "The nearest point of {model} is over {km:g} km away: {monuments}.",
            model=model,
            km=_FAR_KM,
            monuments=monuments(ids[taking & (km > _FAR_KM)]),
        ),
        caution(
            "site_model_gap",
            "{model} has no data there, so it was not used: {monuments}.",
            model=model,
            monuments=monuments(ids[in_a_gap]),
        ),
        caution(
            "beyond_site_model",
            "No point of {model} lies within {km:g} km, so it was not used: {monuments}.",
            model=model,
            km=REACH_KM,
            monuments=monuments(ids[wanting & ~taking & ~in_a_gap]),
        ),
        remark(
            "own_ground",
            "Their own ground goes before that of {model}: {monuments}.",
            model=model,
            monuments=monuments(ids[~wanting & (km <= REACH_KM)]),
        ),
    )
    assets = tuple(
        asset.model_copy(update={"map_vs30": vs30}) if takes else asset
        for asset, takes, vs30 in zip(portfolio.assets, taking, ground.vs30[nearest].tolist(), strict=True)
    )
    return replace(
        portfolio, assets=assets, notes=(*portfolio.notes, *(each for each in notes if each.monuments))
    )


def with_unknown_ground(portfolio: Portfolio, ground: str) -> Portfolio:
    """With that class of ground wherever none is known."""
    name = {each.lower(): each for each in GROUNDS}.get(ground.strip().lower())
    if name is None:
        raise InputError(f"unknown ground cannot be taken as '{ground}'. Choose from {', '.join(GROUNDS)}.")
    unknown = ~portfolio.grounds.known
    if not unknown.any():
        return portfolio
    assets = tuple(
        asset if asset.known_ground else asset.model_copy(update={"ground": name})
        for asset in portfolio.assets
    )
    note = caution(
        GROUND_AS_ASKED,
        "Unknown ground was taken as {name}, as asked: {monuments}.",
        name=name,
        monuments=monuments(np.array(portfolio.ids)[unknown]),
    )
    return replace(portfolio, assets=assets, notes=(*portfolio.notes, note))
