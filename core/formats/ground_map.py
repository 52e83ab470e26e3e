"""A site model as the ground of those assets whose own is not recorded."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.files import Location
from stylobate.core.formats.hazard_model.site_model import read_site_model
from stylobate.core.geography import chord_to_km, unit_vectors
from stylobate.core.hazard.gmm.branch import Ground
from stylobate.core.quantities import Array
from stylobate.core.structures.asset import Portfolio
from stylobate.core.structures.ground import GROUNDS

REACH_KM = 10.0
"""How far an asset's nearest point may be: enough for a 0.1° grid."""

_FAR_KM = 2.0


@dataclass(frozen=True, eq=False)
class GroundMap:
    name: str
    lon: Array
    lat: Array
    vs30: Array


def read_ground_map(location: Location) -> GroundMap:
    """A table lon,lat,vs30, or OpenQuake's site model as CSV or NRML."""
    path = Path(location)
    model, stated = read_site_model(path, Ground(0.0))
    given = model.ground.vs30 > 0
    if "vs30" not in stated or not given.any():
        raise InputError(f"{path.name}: it gives no vs30. A site model needs lon, lat and vs30.")
    return GroundMap(path.name, model.lon[given], model.lat[given], model.ground.vs30[given])


def with_ground_map(portfolio: Portfolio, ground: GroundMap) -> Portfolio:
    """Each asset that states no ground takes the nearest point's Vs30, if one lies within reach."""
    points = KDTree(unit_vectors(ground.lon, ground.lat), balanced_tree=False)
    chords, nearest = points.query(unit_vectors(portfolio.lon, portfolio.lat))
    km, ids = chord_to_km(chords), np.array(portfolio.ids)
    if km.min() > REACH_KM:
        raise InputError(
            f"{ground.name}: its nearest point is {km.min():,.0f} km from any asset of {portfolio.name}, and "
            f"{REACH_KM:g} km are allowed. Is it of another region, or are longitude and latitude swapped?"
        )
    wanting = np.array([not (asset.vs30 or asset.ground) for asset in portfolio.assets])
    taking = wanting & (km <= REACH_KM)
    remarks = {
        f"Ground from {ground.name}": taking,
        f"The nearest point of {ground.name} is over {_FAR_KM:g} km away": taking & (km > _FAR_KM),
        f"No point of {ground.name} lies within {REACH_KM:g} km, so it was not used": wanting & ~taking,
        f"Their own ground goes before that of {ground.name}": ~wanting & (km <= REACH_KM),
    }
    notes = [f"{remark}: {some_of(ids[which])}." for remark, which in remarks.items() if which.any()]
    assets = tuple(
        asset.model_copy(update={"map_vs30": vs30}) if takes else asset
        for asset, takes, vs30 in zip(portfolio.assets, taking, ground.vs30[nearest].tolist(), strict=True)
    )
    return replace(portfolio, assets=assets, notes=(*portfolio.notes, *notes))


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
    note = f"Unknown ground was taken as {name}, as asked: {some_of(np.array(portfolio.ids)[unknown])}."
    return replace(portfolio, assets=assets, notes=(*portfolio.notes, note))
