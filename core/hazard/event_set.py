"""Events with annual rates, and their intensities at sites."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.hazard.occurrence import LEVELS, LOWEST, Occurrence, levels
from stylobate.core.hazard.sites import SiteMatch, Sites, match_sites
from stylobate.core.language.notes import Note, caution
from stylobate.core.language.phrases import AND, joined, phrase
from stylobate.core.quantities import Array, Measure
from stylobate.core.structures.portfolio import Portfolio

RUPTURE_COLUMNS = ("magnitude", "lon", "lat", "depth", "strike", "dip", "rake")

ALWAYS_KEPT: dict[Measure, float] = {"PGA": 0.5, "PGV": 30.0}
"""g and cm/s. A compact set keeps a weaker event with probability (its largest intensity / this)², by
whichever measure gives more, and raises its rate to match."""
_FEW_SITES = 1000
"""Up to this many, all sites are tallied at the first reading, so that no other asset needs a second."""


@dataclass(frozen=True, eq=False)
class FieldRows:
    """A chunk of rows: positions in the tables of events and sites, and intensities.

    A missing row is zero.
    """

    event: Array
    site: Array
    intensities: Mapping[Measure, Array]


@dataclass(frozen=True, eq=False, kw_only=True)
class Hazard:
    """What every long-term hazard states about itself."""

    label: str
    sites: Sites
    measures: tuple[Measure, ...]
    demonstration: bool = False
    notes: tuple[Note, ...] = ()
    credit: str = ""
    """Whose work it rests on, to be shown with every result."""
    keeps: tuple[object, ...] = ()
    """Temporary folders that must last as long as the files in them can be read."""

    @property
    def title(self) -> str:
        """The label, which owns up to demonstration data."""
        return (
            phrase("{hazard} (demonstration hazard)", hazard=self.label) if self.demonstration else self.label
        )

    def require(self, measure: Measure) -> None:
        if measure not in self.measures:
            raise InputError(
                phrase(
                    "{hazard} has {names} only, and the fragility is against {measure}. Give hazard with "
                    "{measure}, or use a fragility fitted to {measures}.",
                    hazard=self.label,
                    names=joined(self.measures, AND),
                    measure=measure,
                    measures=self.measures[0],
                )
            )

    def occurrence(self, measure: Measure, sites: Array) -> Occurrence:
        """The rates of each level of shaking at the given distinct site indices."""
        raise NotImplementedError

    def match(self, portfolio: Portfolio, max_distance_km: float) -> SiteMatch:
        return match_sites(portfolio, self.sites, max_distance_km)

    def omissions(self, occurrence: Occurrence, probability: Array) -> dict[Note, Array]:
        """For each way in which this hazard may be cut short: its warning, and the rate at stake by site."""
        return {}

    def continuations(self) -> Mapping[Note, "Hazard"]:
        """This hazard carried on past each of its ends, under the cause for which a rate is then withheld."""
        return {}

    def scatter(self, measure: Measure) -> float:
        """Of the true intensity's logarithm about that which an event lists."""
        return 0.0

    def site_cautions(self) -> Mapping[Note, Array]:
        """For each warning about particular sites, whether it applies to each."""
        return {}

    def ground_doubt(self, measure: Measure) -> Array | None:
        """Of each site's log shaking, from what is not known of its ground. None if the ground is given."""
        return None


@dataclass(frozen=True, eq=False, kw_only=True)
class EventSet(Hazard):
    """Ground-motion fields, read a chunk at a time.

    ``events`` has ``event_id`` and ``rate`` per year, and those of :data:`RUPTURE_COLUMNS` that are known.
    ``years`` is the time that the set stands for. It is None for the fields of one scenario, whose
    rates are then weights that sum to 1. ``resolution`` is the rate that one more strong event would have.
    """

    events: pd.DataFrame
    chunks: Callable[[], Iterable[FieldRows]]
    years: float | None
    resolution: float
    without_rates: str = "holds equally likely fields of one scenario, with no annual rates"
    """Why ``years`` is None, and what would mend that."""
    one_earthquake: bool = True
    """Whether fields without a time may be taken together as one scenario."""
    _tallied: dict[Measure, tuple[Array, Array]] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def rates(self) -> Array:
        return self.events["rate"].to_numpy(float, copy=True)

    @property
    def has_ruptures(self) -> bool:
        return "magnitude" in self.events

    def occurrence(self, measure: Measure, sites: Array) -> Occurrence:
        if self.years is None:
            raise InputError(f"{self.label} {self.without_rates}.")
        self.require(measure)
        known, sums = self._tallied.get(measure, (np.zeros(0, int), np.zeros((0, LEVELS, 2))))
        if not np.isin(sites, known).all():
            known = np.arange(len(self.sites)) if len(self.sites) <= _FEW_SITES else np.sort(sites)
            sums = self._tally(measure, known)
            self._tallied[measure] = known, sums
        wanted = sums if np.array_equal(sites, known) else sums[np.searchsorted(known, sites)]
        return Occurrence(measure, wanted[..., 0], wanted[..., 1], self.resolution)

    def omissions(self, occurrence: Occurrence, probability: Array) -> dict[Note, Array]:
        cut = caution(
            "weak_rows_cut",
            "The weakest shaking in these fields already matters, so weaker rows were cut (by OpenQuake's "
            "minimum_intensity?): rates are too low. Lower that limit.",
        )
        thinned = caution(
            "thinned_on_pga",
            "This compact set was thinned on PGA alone, so against PGV its range is too narrow: the true "
            "rate lies above it about one time in seven. A newly simulated set is thinned on both.",
        )
        strong = levels(occurrence.measure) > 1.1 * ALWAYS_KEPT[occurrence.measure]
        stand_for_many = strong & (occurrence.squares > 1.1 * self.resolution * occurrence.rates)  # type: ignore[operator]
        return {
            cut: occurrence.below_the_weakest(probability),
            thinned: (occurrence.rates * probability * stand_for_many).sum(axis=1),
        }

    def _tally(self, measure: Measure, sites: Array) -> Array:
        from stylobate.core.hazard.tally import tally

        row_of_site = np.full(len(self.sites), -1, np.int32)
        row_of_site[sites] = np.arange(len(sites))
        sums = np.zeros((len(sites), LEVELS, 2))
        for rows in self.chunks():
            multiple = rows.intensities[measure] / LOWEST[measure]
            tally(row_of_site.take(rows.site), multiple, self.rates.take(rows.event), sums)
        return sums

    def position(self, event_id: str) -> int:
        """The row of an event, by its id."""
        ids = self.events["event_id"]
        numeric = pd.api.types.is_integer_dtype(ids) and event_id.strip().isdecimal()
        found = np.flatnonzero(ids == (int(event_id) if numeric else event_id))
        if not len(found):
            raise InputError(
                phrase(
                    "{hazard} has no event '{event_id}'. Its ids run from {first} to {last}.",
                    hazard=self.label,
                    event_id=event_id,
                    first=ids.iloc[0],
                    last=ids.iloc[-1],
                )
            )
        return int(found[0])

    def intensities(self, events: Array, sites: Array) -> dict[Measure, Array]:
        """Dense arrays of shape (sites, events), for distinct events and any sites."""
        limits.check(self.label, len(events) * len(sites), limits.SCENARIO_VALUES, "values (assets × fields)")
        distinct, repeat = np.unique(sites, return_inverse=True)
        row, column = np.full(len(self.sites), -1), np.full(len(self.events), -1)
        row[distinct], column[events] = np.arange(len(distinct)), np.arange(len(events))
        dense = {measure: np.zeros((len(distinct), len(events))) for measure in self.measures}
        for rows in self.chunks():
            wanted = np.flatnonzero((row[rows.site] >= 0) & (column[rows.event] >= 0))
            for measure, values in dense.items():
                values[row[rows.site[wanted]], column[rows.event[wanted]]] = rows.intensities[measure][wanted]
        return {measure: values[repeat] for measure, values in dense.items()}
