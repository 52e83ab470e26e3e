"""Stations against one joint normal distribution of PGA and PGV, written out in full."""

import datetime

import numpy as np
import pandas as pd
import pytest
from hazard_models import columns_at

from stylobate.core.formats.stations import stations_from_frame
from stylobate.core.geography import distance_km
from stylobate.core.hazard.bulletin import Bulletin
from stylobate.core.hazard.reported import reported_scenario
from stylobate.core.hazard.what_if import Earthquake, what_if

SOURCE = {"magnitude": 6.8, "lon": 24.8, "lat": 35.0}
SETTINGS = {
    "Boore": ("ba08", 10, -90),
    "Kotha": ("eshm20", 10, -90),
    "subduction interface": ("eshm20", 30, 90),
    "BC Hydro for deep": ("eshm20", 70, -90),
}
STATIONS = [(24.90, 35.10), (24.93, 35.11), (25.10, 35.30), (24.50, 35.20)]
TARGETS = [(24.91, 35.10), (25.11, 35.31), (25.60, 35.10)]
NONE = [np.nan] * 4
READINGS = {
    "PGA alone": ([0.5, 0.3, 0.2, 0.3], NONE),
    "PGV alone": (NONE, [40, 22, 9, 15]),
    "mixed": ([0.5, np.nan, 0.2, 0.3], [np.nan, 22, np.nan, 15]),
}
RHO = 0.733


def shaking(kind, setting, places, stations=None):
    gmm, depth, rake = SETTINGS[setting]
    assets = columns_at(*places, vs30=450)
    if kind == "typed":
        return what_if(assets, Earthquake(depth=depth, rake=rake, **SOURCE), gmm, stations)
    time = datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC)
    bulletin = Bulletin(id="a", time=time, depth=depth, rake=rake, magnitude_type="Mw", **SOURCE)
    return reported_scenario(assets, bulletin, gmm, stations)


def covariance(field, range_km):
    """An event term, and a rest that is correlated after Jayaram and Baker (2009)."""
    lon, lat = np.transpose(STATIONS + TARGETS)
    phi = np.sqrt(field.sigma**2 - field.shared**2)
    near = np.exp(-3 * distance_km(lon[:, None], lat[:, None], lon, lat) / range_km)
    return np.outer(field.shared, field.shared) + np.outer(phi, phi) * near


def assert_conditioned(found, mean, joint, values):
    """``values`` are NaN where nothing was read. The targets are rows 4 to 6."""
    read, wanted = np.flatnonzero(~np.isnan(values)), np.arange(4, 7)
    gain = joint[np.ix_(wanted, read)] @ np.linalg.inv(joint[np.ix_(read, read)])
    left = joint[np.ix_(wanted, wanted)] - gain @ joint[np.ix_(read, wanted)]
    assert np.log(found.median) == pytest.approx(mean[wanted] + gain @ (np.log(values[read]) - mean[read]))
    assert found.local(np.arange(3)) + np.outer(found.shared, found.shared) == pytest.approx(left, abs=1e-8)
    assert found.sigma == pytest.approx(np.sqrt(np.diag(left)))


@pytest.mark.parametrize("readings", READINGS)
@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("kind", ["typed", "reported"])
def test_conditioning_is_that_of_one_joint_normal_distribution(kind, setting, readings):
    pga, pgv = (np.array([*each, np.nan, np.nan, np.nan]) for each in READINGS[readings])
    table = pd.DataFrame(STATIONS, columns=["lon", "lat"]).assign(vs30=450, pga_g=pga[:4], pgv_cms=pgv[:4])
    found = shaking(kind, setting, TARGETS, stations_from_frame(table.dropna(axis=1, how="all")))
    a, v = (shaking(kind, setting, STATIONS + TARGETS).fields[measure] for measure in ("PGA", "PGV"))
    assert setting in found.label
    assert_conditioned(found.fields["PGA"], np.log(a.median), covariance(a, 8.5), pga)

    # In their own sigmas, PGA's residual is RHO times PGV's, plus a field of PGA's shorter range.
    own, scale = covariance(v, 25.7), np.diag(a.sigma / v.sigma)
    other = scale @ (RHO**2 * own + (1 - RHO**2) * covariance(v, 8.5)) @ scale
    joint = np.block([[own, RHO * own @ scale], [RHO * scale @ own, other]])
    values = np.concatenate([pgv, np.where(np.isnan(pgv), pga, np.nan)])
    assert_conditioned(found.fields["PGV"], np.log(np.concatenate([v.median, a.median])), joint, values)
    assert np.abs(np.log(found.fields["PGV"].median / v.median[4:])).max() > 0.05
