"""A hazard model: sources under a logic tree, ground-motion branches for each region, and a site model."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from stylobate.core import limits
from stylobate.core.errors import InputError, some_of
from stylobate.core.geography import KM_PER_DEGREE, chord_to_km, unit_vectors
from stylobate.core.hazard.gmm.branch import Branch, Ground
from stylobate.core.hazard.sites import Sites
from stylobate.core.hazard.tree.geometry import Geometry
from stylobate.core.language.notes import Note, caution, monuments
from stylobate.core.language.phrases import AND, joined, phrase
from stylobate.core.quantities import Array
from stylobate.core.structures.asset import ROCK_VS30
from stylobate.core.structures.portfolio import Portfolio

TRUNCATION = 3.0
_SITE_MODEL_NEAR_KM, _SITE_MODEL_REACH_KM = 15.0, 50.0


@dataclass(frozen=True, eq=False)
class TreeSource:
    """One geometry under all branches. ``rates`` are annual, of shape (source branches, magnitudes)."""

    id: str
    region: str
    geometry: Geometry
    magnitudes: Array
    rates: Array


@dataclass(frozen=True, eq=False)
class Region:
    """A tectonic region's ground-motion branches, and the distance beyond which its sources are ignored."""

    branches: tuple[Branch, ...]
    weights: Array
    max_distance_km: float

    def families(self) -> list[Array]:
        """The branches' numbers, grouped by their class."""
        classes = [type(branch) for branch in self.branches]
        return [np.flatnonzero([each is kind for each in classes]) for kind in dict.fromkeys(classes)]


@dataclass(frozen=True, eq=False)
class Gap:
    """A part of the model that cannot be used. ``places`` outline it, or are None if it could be anywhere."""

    what: str
    places: Array | None = None
    reach_km: float = 0.0

    def reaches(self, lon: Array, lat: Array) -> Array:
        if self.places is None:
            return np.ones(len(lon), bool)
        return outline_distance_km(self.places, lon, lat) <= self.reach_km


def outline_distance_km(places: Array, lon: Array, lat: Array) -> Array:
    """Roughly, from the convex hull of some rows of (lon, lat); 0 inside it."""
    origin = places.mean(axis=0)

    def flat(east: Array, north: Array) -> Array:
        across = ((east - origin[0] + 180) % 360 - 180) * np.cos(np.radians((north + origin[1]) / 2))
        return KM_PER_DEGREE * np.column_stack([across, north - origin[1]])

    hull = shapely.MultiPoint(flat(*places.T)).convex_hull
    return np.asarray(shapely.distance(hull, shapely.points(flat(lon, lat))))


@dataclass(frozen=True, eq=False)
class SiteModel:
    lon: Array
    lat: Array
    ground: Ground


@dataclass(frozen=True, eq=False)
class HazardModel:
    """``weights`` are the source branches'. ``truncation`` is in standard deviations of the ground motion."""

    name: str
    sources: tuple[TreeSource, ...]
    weights: Array
    regions: Mapping[str, Region]
    truncation: float = TRUNCATION
    reference: Ground = field(default_factory=lambda: Ground(ROCK_VS30))
    site_model: SiteModel | None = None
    gaps: tuple[Gap, ...] = ()
    demonstration: bool = False
    notes: tuple[Note, ...] = ()
    without_ground_motion: tuple[TreeSource, ...] = ()
    """The sources of regions whose ground-motion model is among the ``gaps``."""

    def reach_km(self, source: TreeSource) -> float:
        """From the centre of a source's circle."""
        beyond = source.geometry.overhang_km(source.magnitudes[-1])
        return source.geometry.circle[1] + beyond + self.regions[source.region].max_distance_km

    def near(self, lon: Array, lat: Array) -> "HazardModel":
        """Only the sources that may reach one of the places."""
        if not self.sources:
            return self
        centres = np.array([source.geometry.circle[0] for source in self.sources])
        nearest = chord_to_km(KDTree(unit_vectors(lon, lat)).query(centres)[0])
        kept = (
            source for source, km in zip(self.sources, nearest, strict=True) if km <= self.reach_km(source)
        )
        return replace(self, sources=tuple(kept))

    def ground_at(self, lon: Array, lat: Array) -> tuple[Ground, Array]:
        """The site model's nearest entry for each place, and its distance."""
        if self.site_model is None:
            return Ground(*(np.full(len(lon), each) for each in vars(self.reference).values())), np.zeros(
                len(lon)
            )
        tree = KDTree(unit_vectors(self.site_model.lon, self.site_model.lat))
        chord, nearest = tree.query(unit_vectors(lon, lat))
        return self.site_model.ground.take(nearest), chord_to_km(chord)

    @property
    def ground_motion_titles(self) -> list[str]:
        used = dict.fromkeys(source.region for source in self.sources)
        return list(dict.fromkeys(each.family for name in used for each in self.regions[name].branches))


@dataclass(frozen=True, eq=False)
class Placed:
    """A model cut down to a portfolio: the assets that it covers, their ground, and what to tell the user."""

    model: HazardModel
    sites: Sites
    ground: Ground
    label: str
    notes: tuple[Note, ...]


def _without_gaps(model: HazardModel, sites: Sites, skip_unsupported: bool) -> list[Note]:
    reached: dict[str, Array] = {}
    for gap in model.gaps:
        reached[gap.what] = reached.get(gap.what, False) | gap.reaches(sites.lon, sites.lat)
    lacking = [
        what if which.all() else f"{what}, and is within reach of {some_of(np.array(sites.ids)[which], 4)}"
        for what, which in reached.items()
        if which.any()
    ]
    if lacking and not skip_unsupported:
        way_on = "To go on without what is named, and have the results say so, add --skip-unsupported."
        raise InputError(f"{InputError.listing(model.name, lacking)}\n{way_on}")
    return (
        [
            caution(
                "part_missing",
                "Computed without a part of the model, so rates may be too low: {names}.",
                names=some_of(lacking),
            )
        ]
        if lacking
        else []
    )


def _source_distance_km(model: HazardModel, lon: Array, lat: Array) -> tuple[Array, Array]:
    """From each place to the nearest source's outline, and whether some source reaches it."""
    nearest, reached = np.full(len(lon), np.inf), np.zeros(len(lon), bool)
    places = unit_vectors(lon, lat)
    for source in model.sources:
        centre, radius = source.geometry.circle
        to_centre = chord_to_km(np.linalg.norm(places - centre, axis=1))
        reach = model.reach_km(source) - radius
        open_question = np.flatnonzero(
            (nearest > 0) & (to_centre - radius < np.where(reached, nearest, np.maximum(nearest, reach)))
        )
        if len(open_question):
            km = outline_distance_km(source.geometry.outline, lon[open_question], lat[open_question])
            nearest[open_question] = np.minimum(nearest[open_question], km)
            reached[open_question] |= km <= reach
    return nearest, reached


def place(model: HazardModel, portfolio: Portfolio, skip_unsupported: bool = False) -> Placed:
    """Refuses a model that lacks a part which can reach an asset, unless told to go on without it."""
    ids = np.array(portfolio.ids)
    ground, from_site_model = model.ground_at(portfolio.lon, portfolio.lat)
    ground = replace(ground, vs30=np.where(portfolio.grounds.known, portfolio.vs30, ground.vs30))
    in_area = from_site_model <= _SITE_MODEL_REACH_KM
    listed = Sites.of(ids[in_area].tolist(), portfolio.lon[in_area], portfolio.lat[in_area])
    lacking = _without_gaps(model, listed, skip_unsupported)
    model = model.near(portfolio.lon, portfolio.lat)
    distance, reached = _source_distance_km(model, portfolio.lon, portfolio.lat)
    # The demonstration model is a window on a wider seismic region, so it says nothing about places outside.
    covered = in_area & (distance <= 0.01 if model.demonstration else reached)
    if not covered.any():
        raise InputError(
            phrase(
                "{model} covers none of the assets: they lie beyond its sources or its site model.",
                model=model.name,
            )
        )
    limits.check(portfolio.name, covered.sum(), limits.HAZARD_SITES, "sites for the built-in hazard")
    has_areas = any(source.geometry.is_area for source in model.sources)
    outside, sourceless = monuments(ids[~covered]), monuments(ids[covered & (distance > 1) & has_areas])
    far = monuments(ids[covered & (from_site_model > _SITE_MODEL_NEAR_KM)])
    cautions = (
        caution(
            "not_covered",
            "Outside {model}, and so not covered: {monuments}.",
            model=model.name,
            monuments=outside,
        ),
        caution(
            "outside_sources",
            "In no area source, so nearby earthquakes may be missing: {monuments}.",
            monuments=sourceless,
        ),
        caution(
            "far_site_model",
            "Over {km:g} km from the site model's nearest entry, whose ground was used: {monuments}.",
            km=_SITE_MODEL_NEAR_KM,
            monuments=far,
        ),
    )
    notes = [*model.notes, *lacking, *(note for note in cautions if note.monuments)]
    branches = [each for source in model.sources for each in model.regions[source.region].branches[:1]]
    for branch in dict.fromkeys(branches):
        notes += branch.out_of_range(np.zeros(0), np.zeros(0), ground.vs30[covered])
        notes += [branch.caveat] if branch.caveat else []
    sites = Sites.of(
        ids[covered].tolist(), portfolio.lon[covered], portfolio.lat[covered], ground.vs30[covered]
    )
    name = phrase("{model}, in part", model=model.name) if lacking else model.name
    label = phrase(
        "{model}, with {ground_motions}", model=name, ground_motions=joined(model.ground_motion_titles, AND)
    )
    return Placed(model, sites, ground.take(covered), label, tuple(dict.fromkeys(notes)))
