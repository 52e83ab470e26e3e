"""Which earthquakes make up an asset's rate, and how often one earthquake harms several assets."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stylobate.core.errors import InputError
from stylobate.core.fragility.fragility import Fragility, stacks
from stylobate.core.geography import distance_km
from stylobate.core.hazard import computed
from stylobate.core.hazard.event_set import EventSet
from stylobate.core.hazard.gmm.branch import TECTONICS
from stylobate.core.hazard.magnitudes import knows_magnitudes
from stylobate.core.hazard.occurrence import COARSE, levels
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import Array
from stylobate.core.risk.counts import at_least
from stylobate.core.risk.long_term import LongTermRisk

MAGNITUDE_STEP, DISTANCE_EDGES_KM = computed.MAGNITUDE_STEP, computed.DISTANCE_EDGES_KM
JOINT_ASSETS = 200
"""The most assets for which joint rates are worked out: they need all the fields in memory."""


@dataclass(frozen=True, eq=False)
class Drivers:
    """``events`` lists every event that shakes the asset, largest ``share`` of the rate first.

    ``bins`` sums the shares by magnitude and epicentral distance, each with the ``event_id`` of a typical
    event: half of the bin's share comes from stronger shaking. It is None if the events have no magnitudes.
    Computed curves have bins and no events, and give ``tectonics``: the shares of crust, interface and slab.
    """

    events: pd.DataFrame
    bins: pd.DataFrame | None
    tectonics: Mapping[str, float] | None = None


def _event_set(risk: LongTermRisk) -> EventSet:
    if not isinstance(risk.hazard, EventSet):
        raise InputError(phrase("hazard curves hold no events; this needs an event set."))
    return risk.hazard


def _magnitudes(event_set: EventSet, events: pd.DataFrame) -> Array | None:
    return events["magnitude"].to_numpy(float) if knows_magnitudes(event_set) else None


def _from_curves(hazard: computed.ComputedCurves, site: int, fragility: Fragility, state: str) -> Drivers:
    grid = levels(fragility.measure)[::COARSE]
    middles = computed.MAGNITUDE_EDGES[:-1] + MAGNITUDE_STEP / 2
    rises = np.diff(fragility.exceedance(grid[:, None] + 0 * middles, middles)[state], axis=0)
    causes = hazard.causes(fragility.measure, site, np.sqrt(grid[1:] * grid[:-1]))
    rates = np.einsum("lm,ltmd->tmd", rises, causes)
    shares = np.maximum(rates, 0) / max(rates.sum(), computed.NEVER)
    magnitude, ring = np.nonzero(shares.sum(axis=0))
    bins = pd.DataFrame(
        {
            "magnitude_from": computed.MAGNITUDE_EDGES[magnitude],
            "distance_from": DISTANCE_EDGES_KM[ring],
            "distance_to": DISTANCE_EDGES_KM[ring + 1],
            "share": shares.sum(axis=0)[magnitude, ring],
            "tectonics": np.array(TECTONICS)[shares.argmax(axis=0)[magnitude, ring]],
        }
    )
    tectonics = dict(zip(TECTONICS, shares.sum(axis=(1, 2)).tolist(), strict=True))
    return Drivers(pd.DataFrame(), bins.sort_values("share", ascending=False, ignore_index=True), tectonics)


def disaggregate(risk: LongTermRisk, asset_id: str, state: str) -> Drivers:
    """Split one asset's rate of ``state`` among the events, or among the classes of them."""
    position = risk.portfolio.index(asset_id)
    if not risk.match.covered[position]:
        raise InputError(
            phrase("{asset_id} is not covered by {hazard}.", asset_id=asset_id, hazard=risk.hazard.label)
        )
    fragility, asset = risk.fragilities[position], risk.portfolio.assets[position]
    if isinstance(risk.hazard, computed.ComputedCurves):
        return _from_curves(risk.hazard, risk.match.index[position], fragility, state)
    event_set = _event_set(risk)
    fragility = fragility.widened(event_set.scatter(fragility.measure))
    found, values = [np.zeros(0, int)], [np.zeros(0)]
    for rows in event_set.chunks():
        here = rows.site == risk.match.index[position]
        found.append(rows.event[here])
        values.append(rows.intensities[fragility.measure][here])
    events = event_set.events.iloc[np.concatenate(found)].assign(intensity=np.concatenate(values))
    events["probability"] = fragility.exceedance(events["intensity"], _magnitudes(event_set, events))[state]
    contribution = events["rate"] * events["probability"]
    events["share"] = contribution / contribution.sum()
    events = events[events["share"] > 0].sort_values(
        ["share", "intensity"], ascending=False, ignore_index=True
    )
    if not event_set.has_ruptures:
        return Drivers(events, None)
    events["distance_km"] = distance_km(asset.lon, asset.lat, events["lon"], events["lat"])
    ring = np.searchsorted(DISTANCE_EDGES_KM, events["distance_km"], side="right")
    binned = events.assign(
        magnitude_from=np.floor(events["magnitude"] / MAGNITUDE_STEP + 1e-6) * MAGNITUDE_STEP,
        distance_from=DISTANCE_EDGES_KM[ring - 1],
        distance_to=DISTANCE_EDGES_KM[ring],
    ).sort_values("intensity")
    keys = ["magnitude_from", "distance_from", "distance_to"]
    shares = binned.groupby(keys)["share"]
    upper_half = binned.assign(share=shares.transform("sum"))[shares.cumsum() >= shares.transform("sum") / 2]
    bins = upper_half.groupby(keys, as_index=False)[["share", "event_id"]].first()
    return Drivers(events, bins.sort_values("share", ascending=False, ignore_index=True))


def joint_rates(risk: LongTermRisk, state: str) -> pd.DataFrame:
    """The annual rate of an earthquake that brings at least k assets to ``state``, for k from 1."""
    event_set = _event_set(risk)
    covered = np.flatnonzero(risk.match.covered)
    if not 0 < len(covered) <= JOINT_ASSETS:
        raise InputError(
            phrase(
                "joint rates are worked out for 1 to {joint_assets} covered assets, not {number:,}.",
                joint_assets=JOINT_ASSETS,
                number=len(covered),
            )
        )
    fragilities = [risk.fragilities[index] for index in covered.tolist()]
    fragilities = [each.widened(event_set.scatter(each.measure)) for each in fragilities]
    strongest = np.zeros(len(event_set.events), np.float32)
    for rows in event_set.chunks():
        np.maximum.at(strongest, rows.event, rows.intensities[event_set.measures[0]].astype(np.float32))
    felt = np.flatnonzero(strongest > 0)
    rates: Array = np.zeros(len(covered))
    for events in np.array_split(felt, 1 + len(felt) * len(covered) // 5_000_000):
        intensities = event_set.intensities(events, risk.match.index[covered])
        chances = np.zeros((len(covered), len(events)))
        magnitudes = _magnitudes(event_set, event_set.events.iloc[events])
        for assets, stack in stacks(fragilities):
            chances[assets] = stack.exceedance(intensities[stack.measure][assets], magnitudes)[state]
        rates += at_least(chances, event_set.rates[events], exact=True)
    with np.errstate(divide="ignore"):
        return pd.DataFrame({"k": np.arange(1, len(covered) + 1), "rate": rates, "return_period": 1 / rates})
