import numpy as np
import pytest
from hazard_models import columns_at
from hypothesis import given, settings
from hypothesis import strategies as st

from stylobate.core import api
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.hazard.computed import CURVE_LEVELS
from stylobate.core.risk.drivers import disaggregate
from stylobate.core.risk.long_term import mean_annual_frequency
from stylobate.core.workspace import atlas
from stylobate.core.workspace.atlas import atlas_hazard

ATHENS = (23.727, 37.971)
ISLANDS = {
    "Delos": (25.268, 37.40),
    "Sounion": (24.025, 37.65),
    "Gavdos": (24.08, 34.84),
    "Gozo": (14.27, 36.05),
}


def risk_at(*places, **more):
    portfolio = columns_at(*places, **more)
    return mean_annual_frequency(portfolio, closed_form(portfolio.assets), atlas_hazard(portfolio))


def level(portfolio, measure, years):
    curve = atlas_hazard(portfolio).curves[measure][0]
    return np.exp(np.interp(np.log(years), -np.log(curve.rates), np.log(curve.intensities)))


@pytest.mark.parametrize(
    ("place", "pga", "pgv"),
    [
        (ATHENS, 0.21, 15),
        ((22.501, 38.482), 0.38, 22),
        ((27.341, 37.941), 0.28, 18),
        ((15.005, 40.42), 0.10, 9),
    ],
)
def test_it_agrees_with_an_independent_program(place, pga, pgv):
    assert level(columns_at(place, vs30=800), "PGA", 475) == pytest.approx(pga, rel=0.1)
    assert level(columns_at(place, vs30=800), "PGV", 475) == pytest.approx(pgv, rel=0.1)


def test_coasts_and_islands_are_covered_and_baalbek_and_cyrene_are_not():
    risk = risk_at(*ISLANDS.values(), (36.204, 34.007), (21.858, 32.82))
    assert risk.match.covered.tolist() == [True] * len(ISLANDS) + [False] * 2
    assert risk.of_asset("s4")["maf"].isna().all() and "outside the atlas" in " ".join(map(str, risk.notes))
    assert not risk_at((36.204, 34.007)).match.covered.any()


def test_it_says_what_it_is_and_stays_small():
    hazard = risk_at(ATHENS).hazard
    assert "derived from ESHM20, background approximated" in hazard.title and "Danciu" in hazard.credit
    assert sum(path.stat().st_size for path in atlas.FOLDER.iterdir()) < 11e6


def test_soft_ground_follows_the_site_term_of_kotha_et_al():
    inland = (22.5, 40.3)  # Crustal earthquakes alone, whose PGV grows as Vs30 to the power of -0.533.
    ratio = level(columns_at(inland, vs30=300), "PGV", 475) / level(columns_at(inland, vs30=800), "PGV", 475)
    assert ratio == pytest.approx((300 / 800) ** -0.533, rel=0.03)


def test_doubtful_places_say_so():
    assert "volcanic" in " ".join(map(str, risk_at((15.08, 37.65)).notes))
    assert "checks badly" in " ".join(map(str, risk_at((32.41, 34.76)).notes))
    assert not risk_at(ATHENS).doubts


def test_subduction_has_its_share_at_paphos_and_none_at_ephesus():
    risk = risk_at((32.41, 34.76), (27.341, 37.941))
    paphos, ephesus = (disaggregate(risk, key, "damage_limitation").tectonics for key in ("s0", "s1"))
    # OpenQuake's parts give the crust about 0.6 at Paphos, near 0.35 g.
    assert 0.5 < paphos["crust"] < 0.75 and ephesus["crust"] > 0.9


@settings(max_examples=25)
@given(st.floats(27.5, 42), st.floats(37.3, 40), st.floats(150, 2000))
def test_curves_fall_and_fractiles_are_in_order(lon, lat, vs30):
    tables = atlas_hazard(columns_at((lon, lat), vs30=vs30)).tables
    telling = tables.mean[0] > 1e-5
    assert (np.diff(tables.mean, axis=-1) <= 0).all() and tables.mean.shape[-1] == len(CURVE_LEVELS["PGA"])
    assert (np.diff(np.log(tables.fractiles[0][:, telling] + 1e-7), axis=0) > -0.06).all()


def test_no_hazard_can_be_saved_under_its_name(workspace, attica):
    with pytest.raises(api.InputError, match="name of a bundled hazard"):
        workspace.save_hazard(workspace.hazard("attica_10k", attica), "eshm20")
