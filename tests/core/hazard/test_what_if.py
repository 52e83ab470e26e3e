import numpy as np
import pandas as pd
import pytest
from hazard_models import columns_at
from samples import asset, portfolio

from stylobate.core import api
from stylobate.core.formats.stations import stations_from_frame
from stylobate.core.geography import distance_km
from stylobate.core.hazard.what_if import conditioner, what_if

QUAKE = api.Earthquake(magnitude=6.2, lon=23.6, lat=38.1)
READINGS = pd.DataFrame(
    {"lon": [23.70, 23.72, 23.9, 23.3], "lat": [38.0, 37.99, 38.0, 38.3], "pga_g": [0.3, 0.12, 0.1, 0.05]}
)


def covariance(lon, lat):
    return 0.26**2 + 0.502**2 * np.exp(-3 * distance_km(lon[:, None], lat[:, None], lon, lat) / 8.5)


def test_conditioning_is_that_of_one_joint_normal_distribution():
    targets = [(23.71, 37.995), (23.715, 37.99), (24.3, 37.7)]
    everywhere = portfolio(*READINGS[["lon", "lat"]].to_numpy(), *targets)
    prior, joint = (
        np.log(what_if(everywhere, QUAKE).fields["PGA"].median),
        covariance(everywhere.lon, everywhere.lat),
    )
    gain = joint[4:, :4] @ np.linalg.inv(joint[:4, :4])
    field = what_if(portfolio(*targets), QUAKE, stations=stations_from_frame(READINGS)).fields["PGA"]
    known = joint[4:, 4:] - gain @ joint[:4, 4:]
    assert np.log(field.median) == pytest.approx(prior[4:] + gain @ (np.log(READINGS["pga_g"]) - prior[:4]))
    assert field.local(np.arange(3)) + np.outer(field.shared, field.shared) == pytest.approx(known, abs=1e-8)
    assert field.sigma == pytest.approx(np.sqrt(np.diag(known)))


def test_leave_one_out_equals_conditioning_on_the_rest():
    errors = conditioner(QUAKE, "PGA", stations=stations_from_frame(READINGS)).leave_one_out()["conditioned"]
    ordered = READINGS.sort_values("lon", ignore_index=True)
    for index, row in ordered.iterrows():
        rest = what_if(
            portfolio((row.lon, row.lat)), QUAKE, stations=stations_from_frame(ordered.drop(index))
        )
        assert errors[index] == pytest.approx(np.log(row.pga_g / rest.fields["PGA"].median[0]), abs=1e-6)


def test_two_instruments_in_one_place_are_averaged():
    twins = stations_from_frame(pd.DataFrame({"lon": 23.7, "lat": 38.0, "pga_g": [0.1, 0.4]}))
    scenario = what_if(portfolio((23.7, 38)), QUAKE, stations=twins)
    assert scenario.fields["PGA"].median == pytest.approx(0.2) and any(
        "averaged" in note for note in scenario.notes
    )


def test_each_asset_stands_on_its_own_ground():
    pair = api.Portfolio("two", (asset(id="rock"), asset(id="soil", vs30=300)))
    rock, soil = what_if(pair, QUAKE).fields["PGV"].median
    assert soil > 1.5 * rock


def test_inputs_outside_the_model_are_warned_of():
    notes = " ".join(what_if(portfolio((28, 38)), QUAKE.replace(magnitude=8.4, depth=90), "ba08").notes)
    assert "magnitude of 5 to 8" in notes and "distance of 0 to 200" in notes and "shallow" in notes


def test_stations_of_another_earthquake_are_refused():
    with pytest.raises(api.InputError, match="swapped"):
        what_if(
            portfolio((23.7, 38)),
            QUAKE,
            stations=stations_from_frame(READINGS.rename(columns={"lon": "lat", "lat": "lon"})),
        )


@pytest.mark.parametrize(
    ("depth", "rake", "named"),
    [(70, -90, "BC Hydro for deep"), (30, 90, "subduction interface"), (10, -90, "Kotha")],
)
def test_the_model_is_chosen_by_depth_and_place(depth, rake, named):
    under_crete = api.Earthquake(magnitude=7, lon=24.8, lat=35.0, depth=depth, rake=rake)
    knossos = columns_at((25.163, 35.298))
    assert named in what_if(knossos, under_crete, "eshm20").label
    assert ("BC Hydro" in what_if(knossos, under_crete).label) == (depth > 10)
    assert ("may be far out" in " ".join(what_if(knossos, under_crete, "ba08").notes)) == (depth > 10)
