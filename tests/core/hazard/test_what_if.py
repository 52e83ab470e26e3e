import numpy as np
import pandas as pd
import pytest
from hazard_models import columns_at
from samples import asset, portfolio

from stylobate.core import api
from stylobate.core.formats.stations import stations_from_frame
from stylobate.core.hazard.what_if import conditioner, what_if

QUAKE = api.Earthquake(magnitude=6.2, lon=23.6, lat=38.1)
READINGS = pd.DataFrame(
    {"lon": [23.70, 23.72, 23.9, 23.3], "lat": [38.0, 37.99, 38.0, 38.3], "pga_g": [0.3, 0.12, 0.1, 0.05]}
)


def test_leave_one_out_equals_conditioning_on_the_rest():
    errors = conditioner(QUAKE, "PGA", "auto", stations=stations_from_frame(READINGS)).leave_one_out()[
        "conditioned"
    ]
    ordered = READINGS.sort_values("lon", ignore_index=True)
    for index, row in ordered.iterrows():
        rest = what_if(
            portfolio((row.lon, row.lat)), QUAKE, "auto", stations=stations_from_frame(ordered.drop(index))
        )
        assert errors[index] == pytest.approx(np.log(row.pga_g / rest.fields["PGA"].median[0]), abs=1e-6)


def test_two_instruments_in_one_place_are_averaged():
    twins = stations_from_frame(pd.DataFrame({"lon": 23.7, "lat": 38.0, "pga_g": [0.1, 0.4]}))
    scenario = what_if(portfolio((23.7, 38)), QUAKE, "auto", stations=twins)
    assert scenario.fields["PGA"].median == pytest.approx(0.2) and any(
        "averaged" in str(note) for note in scenario.notes
    )


def test_each_asset_stands_on_its_own_ground():
    pair = api.Portfolio("two", (asset(id="rock"), asset(id="soil", vs30=300)))
    rock, soil = what_if(pair, QUAKE, "auto").fields["PGV"].median
    assert soil > 1.5 * rock


def test_inputs_outside_the_model_are_warned_of():
    notes = " ".join(
        map(str, what_if(portfolio((28, 38)), QUAKE.replace(magnitude=8.4, depth=90), "ba08").notes)
    )
    assert "magnitude of 5 to 8" in notes and "distance of 0 to 200" in notes and "shallow" in notes


def test_stations_of_another_earthquake_are_refused():
    with pytest.raises(api.InputError, match="swapped"):
        what_if(
            portfolio((23.7, 38)),
            QUAKE,
            "eshm20",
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
    assert ("BC Hydro" in what_if(knossos, under_crete, "auto").label) == (depth > 10)
    assert ("may be far out" in " ".join(map(str, what_if(knossos, under_crete, "ba08").notes))) == (
        depth > 10
    )
