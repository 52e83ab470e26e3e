"""The one result of every structural model."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stylobate.core.errors import InputError
from stylobate.core.fragility.by_magnitude import BentCurve, Family, Mix
from stylobate.core.fragility.curves import AnyCurve, Lognormal, Tabulated, parameter_interval
from stylobate.core.fragility.limit_states import LIMIT_STATES
from stylobate.core.language.notes import Note, remark
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import TAILS, UNITS, Array, Measure

Component: TypeAlias = Literal["geometric_mean", "single"]

COMPONENT_DISPERSION = 0.13
"""Scatter of ln(one component / the pair's geometric mean), as in the FEMA P695 far-field records."""

_STACK = 128


@dataclass(frozen=True, eq=False)
class Fragility:
    """The probability of reaching each limit state, against one intensity measure.

    ``model`` is "closed_form", "dem_formula", "rocking", "dem" or "table"; ``basis`` says in words where the
    curves came from. ``missing`` gives the reason for each state that has no curve. ``fitted_range`` is the
    span of the intensities behind a fit, and ``magnitudes`` the mean one that shaped each curve of a site's
    campaign.
    """

    model: str
    measure: Measure
    curves: Mapping[str, AnyCurve]
    basis: str = ""
    component: Component = "geometric_mean"
    notes: tuple[Note, ...] = ()
    missing: Mapping[str, str] = field(default_factory=dict)
    fitted_range: tuple[float, float] | None = None
    added_dispersion: float = 0.0
    magnitudes: Mapping[str, float] = field(default_factory=dict)

    @property
    def states(self) -> tuple[str, ...]:
        return tuple(self.curves)

    @property
    def sees_magnitude(self) -> bool:
        return isinstance(self.curves, Family)

    @property
    def description(self) -> str:
        """Its basis, and the magnitudes that it is for."""
        if not isinstance(self.curves, Family):
            return self.basis
        return phrase("{basis}, for {magnitudes}", basis=self.basis, magnitudes=self.curves.mix.title)

    @property
    def described(self) -> "Fragility":
        """For the monument as it is described: sound, where nothing is recorded."""
        return self

    @property
    def shown_curves(self) -> Mapping[str, AnyCurve]:
        """Those whose medians and dispersions describe its chances."""
        return self.curves

    @property
    def stack_key(self) -> object:
        """What those share that can be stacked; None for one that stands alone."""
        if isinstance(self.curves, Family):
            return self.curves.mix if self.curves.mix.pgv is None else None
        plain = all(isinstance(c, Lognormal) and c.replicates is None for c in self.curves.values())
        return (self.measure, self.states, self.fitted_range) if plain and not self.magnitudes else None

    def stacked_with(self, others: Sequence["Fragility"]) -> "Fragility":
        several = self, *others
        if families := [each.curves for each in several if isinstance(each.curves, Family)]:
            return replace(self, curves=Family.stacked(families))
        curves = {
            state: Lognormal(
                np.array([[each.curves[state].median] for each in several]),
                np.array([[each.curves[state].beta] for each in several]),
            )
            for state in self.states
        }
        return replace(self, curves=curves)

    def noting(self, *notes: Note) -> "Fragility":
        return replace(self, notes=(*self.notes, *notes))

    def under(self, mix: Mix) -> "Fragility":
        """For those magnitudes, if it sees them."""
        if not isinstance(self.curves, Family) or self.curves.mix is mix:
            return self
        return replace(self, curves=Family(self.curves.tables, mix))

    def exceedance(
        self, intensity: ArrayLike, magnitudes: Array | None = None, up_to: str | None = None
    ) -> dict[str, Array]:
        """Probabilities by state. Curves may cross, so each is capped by that of the milder state.

        ``magnitudes`` go with the last axis of the intensities, for curves that see them. ``up_to`` is the
        one state that is wanted, which spares the work of those that do not cap it.
        """
        values = np.asarray(intensity, float)
        capped: dict[str, Array] = {}
        for state in self._leading_to(up_to):
            curve = self.curves[state]
            if magnitudes is not None and isinstance(curve, BentCurve):
                capped[state] = curve.of_earthquakes(values, magnitudes)
            else:
                capped[state] = curve.probability(values)
            if milder := self._milder(state):
                capped[state] = np.minimum(capped[state], capped[milder])
        return capped

    def _leading_to(self, state: str | None) -> tuple[str, ...]:
        if state is None:
            return self.states
        return (*self._leading_to(milder), state) if (milder := self._milder(state)) else (state,)

    def _milder(self, state: str) -> str | None:
        states = self.states
        if state not in LIMIT_STATES:  # The caller's own thresholds, which rise in the order given.
            return states[states.index(state) - 1] if states.index(state) else None
        milder = LIMIT_STATES[state].after
        while milder and milder not in self.curves:
            milder = LIMIT_STATES[milder].after
        return milder

    def resampled_exceedance(self, intensity: ArrayLike) -> dict[str, Array]:
        """Probabilities of each bootstrap replicate, on a first axis, for the states that have replicates."""
        if all(curve.replicates is None for curve in self.curves.values()):
            return {}
        values = np.asarray(intensity, float)
        best = self.exceedance(values)
        found: dict[str, Array] = {}
        for state, curve in self.curves.items():
            if replicates := curve.resampled():
                rows = np.array([replicate.probability(values) for replicate in replicates])
                milder = self._milder(state)
                # A replicate may rise above the milder state's best curve only as far as that one's own do.
                found[state] = (
                    np.minimum(rows, found.get(milder, best[milder][None]).max(axis=0)) if milder else rows
                )
        return found

    def bands(self, intensity: ArrayLike) -> dict[str, Array]:
        """The low and high ends of each fitted curve's interval."""
        resampled = self.resampled_exceedance(intensity)
        return {state: np.quantile(rows, TAILS, axis=0) for state, rows in resampled.items()}

    def widened(self, dispersion: float) -> "Fragility":
        """With a modelling dispersion added to every curve."""
        if not 0 <= dispersion <= 2:
            raise InputError(f"the added dispersion is {dispersion:g}; it must be from 0 to 2.")
        if not dispersion:
            return self
        curves: Mapping[str, AnyCurve]
        if isinstance(self.curves, Family):
            curves = self.curves.widened(dispersion)
        else:
            curves = {state: curve.widened(dispersion) for state, curve in self.curves.items()}
        return replace(
            self, curves=curves, added_dispersion=float(np.hypot(self.added_dispersion, dispersion))
        )

    def to_geometric_mean(self) -> "Fragility":
        """Against the geometric mean of two horizontal components, as hazard is given."""
        if self.component == "geometric_mean":
            return self
        note = remark(
            "single_components",
            "Fitted to single components and converted to the geometric mean: same median, with a "
            "dispersion of {component_dispersion} added. A second component acting at once was not "
            "simulated.",
            component_dispersion=COMPONENT_DISPERSION,
        )
        return replace(
            self.widened(COMPONENT_DISPERSION), component="geometric_mean", notes=(*self.notes, note)
        )

    def rows(self) -> list[dict[str, object]]:
        """A row of parameters per state, with intervals where the curves were fitted."""
        shared = {
            "model": self.model,
            "im": self.measure,
            "unit": UNITS[self.measure],
            "component": self.component,
        }
        rows: list[dict[str, object]] = []
        for state, curve in self.shown_curves.items():
            row = {"limit_state": state, **shared, "median": float(curve.median), "beta": float(curve.beta)}
            for name in ("median", "beta"):
                row[f"{name}_low"], row[f"{name}_high"] = parameter_interval(curve, name)
            rows.append({**row, "note": ""})
        return rows + [{"limit_state": state, **shared, "note": why} for state, why in self.missing.items()]

    def points(self) -> pd.DataFrame:
        """The curves as rows of intensity and probability, with the ends of any interval."""
        first = next(iter(self.curves.values()))
        span = self.fitted_range or (first.median / 10, first.median * 20)
        grid = first.intensities if isinstance(first, Tabulated) else np.geomspace(span[0], span[1], 50)
        bands, unknown = self.bands(grid), np.full((2, len(grid)), np.nan)
        return pd.concat(
            pd.DataFrame(
                {"limit_state": state, "im": self.measure, "intensity": grid, "probability": values}
            ).assign(
                probability_low=bands.get(state, unknown)[0], probability_high=bands.get(state, unknown)[1]
            )
            for state, values in self.exceedance(grid).items()
        )

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.rows())


def stacks(fragilities: Sequence[Fragility]) -> Iterator[tuple[Array, Fragility]]:
    """Groups of assets, each with one fragility that takes intensities of shape (assets, points)."""
    groups: dict[object, list[int]] = defaultdict(list)
    for index, fragility in enumerate(fragilities):
        if fragility.component != "geometric_mean":
            raise InputError(
                "this fragility is against a single component, and hazard is given as the geometric mean of "
                "two. Convert it with to_geometric_mean(), or run the campaign on pairs of components."
            )
        groups[fragility.stack_key or index].append(index)
    for members in groups.values():
        for start in range(0, len(members), _STACK):
            indices = members[start : start + _STACK]
            first, *others = (fragilities[index] for index in indices)
            yield np.array(indices), first.stacked_with(others) if others else first
