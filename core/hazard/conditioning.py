"""A ground-motion field given station readings: Gaussian conditioning, with the event term kept apart.

The method is that of Engler, Worden, Thompson and Jaiswal (2022). PGA informs PGV, and not the reverse.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular

from stylobate.core.hazard.correlation import PGA_PGV_CORRELATION, correlation_between
from stylobate.core.hazard.gmm.model import Prediction
from stylobate.core.hazard.scenario import LognormalField
from stylobate.core.hazard.stations import Stations
from stylobate.core.quantities import Array, Measure

Predictor = Callable[[Array, Array, Array], Prediction]
"""The unconditioned model at longitudes, latitudes and Vs30, with a tau and a phi for each place."""

_SAME_PLACE = 4
"""Decimals of a degree: instruments within about 10 m are averaged, as the field has one value there."""


def _residuals(measure: Measure, predict: Predictor, stations: Stations | None) -> pd.DataFrame:
    """A row for each place that read the measure."""
    table = pd.DataFrame(columns=["lon", "lat", "residual", "tau", "phi", "sigma", "vs30"], dtype=float)
    if not stations or measure not in stations.readings:
        return table
    read = stations.take(np.flatnonzero(stations.readings[measure] > 0))
    motion = predict(read.lon, read.lat, read.vs30)
    residual = np.log(read.readings[measure]) - motion.log_median
    columns = read.lon, read.lat, residual, motion.tau, motion.phi, read.sigma, read.vs30
    table = pd.DataFrame(dict(zip(table.columns, columns, strict=True)))
    return table.groupby([read.lon.round(_SAME_PLACE), read.lat.round(_SAME_PLACE)]).mean()


@dataclass(frozen=True, eq=False)
class Conditioner:
    """Station residuals, whitened by the factor of their within-event covariance."""

    measure: Measure
    predict: Predictor
    stations: pd.DataFrame
    factor: Array
    residuals: Array
    taus: Array

    @classmethod
    def of(
        cls,
        measure: Measure,
        predict: Predictor,
        stations: Stations | None,
        predict_pga: Predictor | None = None,
    ) -> "Conditioner":
        """With no stations, or none that read this measure, the model is left as it is.

        Given ``predict_pga``, a place that read PGA alone is taken as a noisy reading of PGV. The part of
        that noise which belongs to the event is the same at all such places.
        """
        table = _residuals(measure, predict, stations).assign(borrowed=0.0)
        if (
            predict_pga
            and stations
            and len(pga := _residuals("PGA", predict_pga, stations).drop(table.index, errors="ignore"))
        ):
            motion = predict(pga["lon"].to_numpy(), pga["lat"].to_numpy(), pga["vs30"].to_numpy())
            gain = motion.sigma / np.hypot(pga["tau"], pga["phi"]) / PGA_PGV_CORRELATION
            noise = np.sqrt(1 / PGA_PGV_CORRELATION**2 - 1)
            own = {
                "residual": gain * pga["residual"],
                "sigma": gain * pga["sigma"],
                "tau": motion.tau,
                "phi": motion.phi,
            }
            table = pd.concat([table, pga.assign(**own, borrowed=noise)])
        lon, lat, residual, tau, phi, sigma, borrowed = table.drop(columns="vs30").to_numpy().T
        within = np.outer(phi, phi) * correlation_between(lon, lat, lon, lat, measure) + np.diag(
            sigma**2 + 1e-10
        )
        noisy = np.outer(phi, phi) * correlation_between(lon, lat, lon, lat, "PGA") + np.outer(tau, tau)
        factor = np.linalg.cholesky(within + np.outer(borrowed, borrowed) * noisy)
        return cls(
            measure,
            predict,
            table,
            factor,
            *(solve_triangular(factor, v, lower=True) for v in (residual, tau)),
        )

    @property
    def event_term(self) -> tuple[float, float]:
        """Mean and standard deviation of the between-event residual, in units of tau."""
        variance = 1 / (1 + self.taus @ self.taus)
        return float(variance * self.taus @ self.residuals), float(np.sqrt(variance))

    def field(self, lon: Array, lat: Array, vs30: Array) -> LognormalField:
        motion = self.predict(lon, lat, vs30)
        phi = motion.phi
        near = correlation_between(
            self.stations["lon"].to_numpy(), self.stations["lat"].to_numpy(), lon, lat, self.measure
        )
        links = solve_triangular(
            self.factor, self.stations["phi"].to_numpy()[:, None] * near * phi, lower=True
        )
        loading = motion.tau - self.taus @ links
        mean, spread = self.event_term
        variance = np.maximum(phi**2 - (links**2).sum(axis=0), 0) + (loading * spread) ** 2

        def local(places: Array) -> Array:
            prior = correlation_between(lon[places], lat[places], lon[places], lat[places], self.measure)
            return np.outer(phi[places], phi[places]) * prior - links[:, places].T @ links[:, places]

        median = np.exp(motion.log_median + self.residuals @ links + loading * mean)
        return LognormalField(median, np.sqrt(variance), loading * spread, local)

    def median(self, lon: Array, lat: Array, vs30: Array) -> Array:
        """For many places, such as a map's, a part at a time."""
        parts = np.array_split(np.arange(len(lon)), 1 + len(lon) * len(self.stations) // 2_000_000)
        return np.concatenate([self.field(lon[part], lat[part], vs30[part]).median for part in parts])

    def leave_one_out(self) -> pd.DataFrame:
        """Each place's log error, by the model alone and when conditioned on all the other places."""
        tau, residual = self.stations["tau"].to_numpy(), self.stations["residual"].to_numpy()
        precision = np.linalg.inv(self.factor @ self.factor.T + np.outer(tau, tau))
        return pd.DataFrame(
            {"model_alone": residual, "conditioned": precision @ residual / np.diag(precision)}
        )
