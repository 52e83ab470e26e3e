"""What a campaign is to run. With the records, a plan fixes every run and its result."""

import itertools
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from stylobate.core import limits
from stylobate.core.campaigns import site, stopping
from stylobate.core.defaults import MAX_DISTANCE_KM
from stylobate.core.errors import InputError
from stylobate.core.fragility.closed_form import normalised_median
from stylobate.core.fragility.dem_formula import dem_formula
from stylobate.core.hazard.event_set import Hazard
from stylobate.core.language.phrases import AND, joined, phrase, plural, term
from stylobate.core.model import Model, Text
from stylobate.core.motions.record import Suite
from stylobate.core.motions.synthetic import BUILT_IN, BUILT_IN_RECORDS
from stylobate.core.quantities import Array, Measure
from stylobate.core.structures.asset import Asset, Structure
from stylobate.core.structures.portfolio import Portfolio

ModelName: TypeAlias = Literal["rocking", "dem"]
PlanName: TypeAlias = Literal["stripes", "ida", "cloud", "scenarios", "psycharis2013", "site"]

PAPER_MAGNITUDES = (5.5, 6.0, 6.5, 7.0, 7.5)
PAPER_DISTANCES_KM = (5.0, 7.5, 10.0, 12.5, 15.0, 17.5, 20.0)
MODEL_TITLES = {
    "closed_form": phrase("Closed form"),
    "rocking": phrase("Rocking runs"),
    "dem": phrase("Discrete elements"),
    "table": phrase("Counts"),
    "dem_formula": phrase("Discrete-element formula"),
}
MODEL_NAMES = {
    "closed_form": term("a model, within a sentence", "closed form"),
    "rocking": term("a model, within a sentence", "rocking runs"),
    "dem": term("a model, within a sentence", "discrete elements"),
    "table": term("a model, within a sentence", "counts"),
    "dem_formula": term("a model, within a sentence", "discrete-element formula"),
}
_KIND_NAMES = {
    "stripes": term("a campaign's plan", "stripes"),
    "cloud": term("a campaign's plan", "cloud"),
    "scenarios": term("a campaign's plan", "scenarios"),
    "site": term("a campaign's plan", "site"),
}

LEAST_ERROR, MOST_ERROR = 0.01, 0.5

_STRIPES = {("rocking", "stripes"): 30, ("rocking", "ida"): 60, ("dem", "stripes"): 12, ("dem", "ida"): 24}
_CLOUD_RUNS, _SITE_RUNS = 400, 1200
_GUESSED_STATES = (
    "limited_deformation",
    "damage_limitation",
    "significant_damage",
    "near_collapse",
    "collapse",
)
_PLANE_OVER_DEM = 1.8
_USUAL_PGV_OVER_PGA = 110.0


class Plan(Model):
    """``runs`` is per stripe, per magnitude-distance pair, or the whole of a cloud.

    ``levels`` are the stripes' intensities in ``measure``; a built-in cloud spans them. ``records`` is the
    name of the suite, and ``records_digest`` its content. A site's plan has its ``earthquakes`` as rows of
    :data:`site.COLUMNS`, and its hazard's title as ``records``. With an ``error``, it stops once its rates'
    standard errors are within that share of them, and ``runs`` is the most that it may take. Make one with
    :func:`plan_campaign`.
    """

    structure: Structure
    model: ModelName
    kind: PlanName
    runs: int = Field(ge=1)
    seed: int = Field(default=0, ge=0, lt=2**63)
    measure: Measure = "PGA"
    levels: tuple[float, ...] = ()
    magnitudes: tuple[float, ...] = ()
    distances: tuple[float, ...] = ()
    pulse: bool = True
    records: Text = BUILT_IN
    records_digest: str = ""
    restitution: float | None = Field(default=None, ge=0, le=1)
    step: float | None = Field(default=None, ge=1e-7, le=0.01)
    earthquakes: tuple[tuple[float, float, float, float, float, float], ...] = Field(default=(), repr=False)
    error: float | None = None

    @model_validator(mode="after")
    def _runnable(self) -> "Plan":
        check_model(self.structure, self.model, self.restitution, self.step)
        _check_error(self.error, self.kind)
        limits.check("the campaign", self.size, limits.RUNS, "runs")
        if not all(4.5 <= m <= 8 for m in self.magnitudes) or not all(1 <= d <= 200 for d in self.distances):
            raise ValueError(
                "synthetic motions cover magnitudes from 4.5 to 8 and distances from 1 to 200 km"
            )
        if not all(0 < level <= (30 if self.measure == "PGA" else 5000) for level in self.levels):
            raise ValueError("each level must be positive, and at most 30 g or 5,000 cm/s")
        if len(self.earthquakes) != (self.runs if self.kind == "site" else 0):
            raise ValueError("a site's plan, and no other, needs an earthquake for each run")
        if not self.size:
            raise ValueError("the plan has no runs")
        return self

    @property
    def by_scenario(self) -> bool:
        return self.kind in ("scenarios", "psycharis2013")

    @property
    def size(self) -> int:
        if self.by_scenario:
            return self.runs * len(self.magnitudes) * len(self.distances)
        return self.runs if self.kind in ("cloud", "site") else self.runs * len(self.levels)

    @property
    def description(self) -> str:
        if self.error:
            return self._described(plural("up to {count:,} run", "up to {count:,} runs", self.size))
        return self.described(self.size)

    def described(self, runs: int) -> str:
        return self._described(plural("{count:,} run", "{count:,} runs", runs))

    def _described(self, runs: str) -> str:
        about = {
            "model": MODEL_TITLES[self.model],
            "plan": _KIND_NAMES.get(self.kind, self.kind),
            "runs": runs,
            "seed": self.seed,
        }
        if self.kind == "site":
            return phrase(
                "{model}: {plan}, {runs} on motions that match {hazard}, seed {seed}",
                hazard=self.records,
                **about,
            )
        if self.records == BUILT_IN:
            return phrase("{model}: {plan}, {runs} on synthetic records, seed {seed}", **about)
        return phrase("{model}: {plan}, {runs} on {suite} records, seed {seed}", suite=self.records, **about)


def _check_error(error: float | None, kind: str) -> None:
    if error is not None and kind != "site":
        raise InputError("only the plan site counts rates, and so only it can run to an error.")
    if error is not None and not LEAST_ERROR <= error <= MOST_ERROR:
        raise InputError(
            f"the error is {error:g}; give it as a share of the rate, from {LEAST_ERROR} to {MOST_ERROR}, "
            "such as 0.1 for 10%."
        )


def check_model(
    structure: Structure, model: str, restitution: float | None = None, step: float | None = None
) -> None:
    if model not in ("rocking", "dem"):
        raise InputError(f"unknown model '{model}'. Choose rocking or dem.")
    if model == "dem" and restitution is not None:
        raise InputError(
            "restitution belongs to the rocking model; the DEM loses energy through friction and damping."
        )
    if model == "rocking" and step is not None:
        raise InputError("a step can be set for the DEM only.")


def models_in(results: pd.DataFrame) -> str:
    """In words, the models that some results rest on."""
    return joined((MODEL_NAMES[model] for model in results["model"].unique()), AND)


def _default_levels(structure: Structure, model: str, measure: Measure, count: int) -> tuple[float, ...]:
    """From under uplift (further for drums, whose joints are soft) to well past overturning."""
    block = structure.block
    low, high = (
        (0.5 if model == "dem" else 0.8) * block.tan_alpha,
        4 * block.tan_alpha * float(normalised_median(block.frequency, 1)),
    )
    levels = np.geomspace(min(low, 1), min(high, 10), count) * (
        1 if measure == "PGA" else _USUAL_PGV_OVER_PGA
    )
    return tuple(float(f"{level:.4g}") for level in levels)


def _traces(model: str, suite: Suite) -> list[tuple[int, int]]:
    """Pairs of record and component: the planar model takes each horizontal alone."""
    return [
        (r, c)
        for r, record in enumerate(suite.records)
        for c in range(len(record.horizontals) if model == "rocking" else 1)
    ]


def _site_earthquakes(
    asset: Asset, model: str, hazard: Hazard, max_distance_km: float, count: int, seed: int
) -> tuple[tuple[float, ...], ...]:
    """The formula is the first guess. It only guides the sampling, and so cannot bias a rate."""
    limits.check("the campaign", count, limits.RUNS, "runs")
    if count < 1 or seed < 0:
        raise InputError("the runs must be 1 or more, and the seed 0 or more.")
    match = hazard.match(Portfolio(asset.id, (asset,)), max_distance_km)
    if not match.covered[0]:
        raise InputError(f"{asset.name} is not covered by {hazard.label}.")
    guess = dem_formula([asset])[0].widened(0.2)

    def chances(pgv: Array) -> Array:
        found = guess.exceedance(pgv / (_PLANE_OVER_DEM if model == "rocking" else 1))
        return np.array([found[state] for state in _GUESSED_STATES])

    rows = site.sample_site(hazard, int(match.index[0]), chances, count, seed).to_numpy().tolist()
    return tuple(tuple(float(f"{value:.5g}") for value in row) for row in rows)


def plan_campaign(
    subject: Asset | Structure,
    model: ModelName,
    kind: PlanName,
    *,
    suite: Suite | None = None,
    runs: int | None = None,
    seed: int = 0,
    measure: Measure = "PGA",
    levels: tuple[float, ...] | int | None = None,
    magnitudes: tuple[float, ...] | None = None,
    distances: tuple[float, ...] | None = None,
    pulse: bool = True,
    restitution: float | None = None,
    step: float | None = None,
    hazard: Hazard | None = None,
    max_distance_km: float = MAX_DISTANCE_KM,
    error: float | None = None,
) -> Plan:
    """A plan with its defaults filled in. Without a ``suite`` the records are synthetic.

    ``levels`` are intensities, or how many to spread over the range that matters for this structure.
    The plan "site" takes an asset and its ``hazard``, and is always against PGV. Given an ``error``, such as
    0.1, it runs until its rates are that certain, or until it has taken ``runs``.
    """
    structure = subject.structure_for(model) if isinstance(subject, Asset) else subject
    check_model(structure, model)
    _check_error(error, kind)
    if (kind == "site") != (hazard is not None):
        raise InputError("the plan site needs a hazard, and no other plan takes one.")
    if hazard:
        if suite or levels or magnitudes or distances or not pulse or not isinstance(subject, Asset):
            raise InputError(
                "the plan site makes its own motions for an asset: it takes no records, levels, magnitudes "
                "or distances."
            )
        usual = stopping.most_runs(error) if error else _SITE_RUNS
        count = usual if runs is None else runs
        earthquakes = _site_earthquakes(subject, model, hazard, max_distance_km, count, seed)
        options: dict[str, Any] = {
            "seed": seed,
            "restitution": restitution,
            "step": step,
            "earthquakes": earthquakes,
            "error": error,
        }
        return Plan(
            structure=structure,
            model=model,
            kind=kind,
            runs=count,
            measure="PGV",
            records=hazard.title,
            **options,
        )
    by_scenario = kind in ("scenarios", "psycharis2013")
    if by_scenario and (suite or levels):
        raise InputError(
            f"the plan {kind} makes its own, unscaled motions: it takes neither records nor levels."
        )
    if not by_scenario and (magnitudes or distances or not pulse):
        raise InputError("magnitudes, distances and pulses belong to the plans scenarios and psycharis2013.")
    if kind == "cloud" and suite and levels:
        raise InputError("a cloud leaves your records unscaled: it takes no levels.")
    if by_scenario:
        magnitudes, distances, levels = magnitudes or PAPER_MAGNITUDES, distances or PAPER_DISTANCES_KM, ()
        usual = 100 if kind == "psycharis2013" else 30
    else:
        if isinstance(levels, int):
            limits.check("the campaign", levels, limits.RUNS, "stripes")
        if levels is None or isinstance(levels, int):
            levels = _default_levels(
                structure, model, measure, max(levels or _STRIPES.get((model, kind), 2), 2)
            )
        synthetic = _CLOUD_RUNS if kind == "cloud" else BUILT_IN_RECORDS * (2 if model == "rocking" else 1)
        usual = len(_traces(model, suite)) if suite else synthetic
        if suite and model == "rocking" and (runs or 0) > usual:
            raise InputError(
                f"{suite.name} has {usual} horizontal components, too few for {runs} different runs."
            )
    if suite and (still := [record.name for record in suite.records if not record.intensity[measure] > 0]):
        raise InputError(f"{still[0]}: a horizontal component is all zeros, so the record cannot be scaled.")
    return Plan(
        structure=structure,
        model=model,
        kind=kind,
        runs=usual if runs is None else runs,
        seed=seed,
        measure=measure,
        levels=tuple(sorted(set(levels))),
        magnitudes=tuple(sorted(set(magnitudes or ()))),
        distances=tuple(sorted(set(distances or ()))),
        pulse=pulse,
        records=suite.name if suite else BUILT_IN,
        records_digest=suite.digest() if suite else "",
        restitution=restitution,
        step=step,
    )


def planned_runs(plan: Plan, suite: Suite | None) -> pd.DataFrame:
    """A row per run: its ``record``, and its ``trace``, which tells apart the ways in which one record is
    applied.

    The runs of a record are together, at rising levels. The DEM turns each trace to a direction of its own:
    shaking along a plane of symmetry would stay in that plane.
    """
    place = np.arange(plan.runs)
    if plan.by_scenario:
        rows = itertools.product(plan.magnitudes, plan.distances, place)
        table = pd.DataFrame(rows, columns=["magnitude", "distance_km", "trace"]).assign(
            record=np.arange(plan.size), component=0
        )
    elif plan.kind == "site":
        table = pd.DataFrame(plan.earthquakes, columns=site.COLUMNS).assign(
            trace=place, record=place, component=0
        )
        table = table.rename(columns={"pga_g": "target_pga_g", "pgv_cms": "target_pgv_cms"})
    else:
        per_record = 2 if plan.model == "rocking" and plan.kind != "cloud" else 1
        traces = (
            np.array(_traces(plan.model, suite)) if suite else np.column_stack(np.divmod(place, per_record))
        )
        record, component = traces[place % len(traces)].T
        table = pd.DataFrame({"trace": place, "record": record, "component": component})
        if plan.kind != "cloud":
            table = table.merge(pd.DataFrame({"level": plan.levels}), how="cross")
        elif not suite:
            spread = np.geomspace(plan.levels[0], plan.levels[-1], plan.runs)
            table["level"] = np.random.default_rng([plan.seed, 5]).permutation(spread)
    if plan.model == "dem":
        keys = table[["trace", *(["magnitude", "distance_km"] if plan.by_scenario else [])]].to_numpy(float)
        table["azimuth"] = [
            np.random.default_rng([plan.seed, 4, *key]).uniform(0, 360)
            for key in (1000 * keys).round().astype(int).tolist()
        ]
    return table.rename_axis("run").reset_index()
