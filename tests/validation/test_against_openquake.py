"""OpenQuake's own numbers, and a separate script's rates from its exports."""

import numpy as np
import pandas as pd
import pytest
from samples import DATA, expected, rates

from stylobate.core import api
from stylobate.core.formats.hazard_model.reader import read_hazard_model
from stylobate.core.fragility.closed_form import closed_form
from stylobate.core.hazard.correlation import correlation
from stylobate.core.hazard.gmm.catalogue import BRANCHES
from stylobate.core.hazard.ruptures import rupture_area
from stylobate.core.hazard.scenario import scenario_from_fields
from stylobate.core.hazard.simulation import simulate_event_set
from stylobate.core.risk.scenario import scenario_probabilities
from stylobate.core.workspace import bundled


def assert_rates(found, run, rel):
    known = expected(run)
    assert found["maf"][known.index].to_numpy() == pytest.approx(known["value"].to_numpy(), rel=rel)
    assert found["maf_std_error"][known.index].to_numpy() == pytest.approx(
        known["std_error"].to_numpy(), rel=rel, nan_ok=True
    )


@pytest.mark.parametrize("run", ["attica_10k", "two_branches", "sampled_branches", "grid"])
def test_rates_from_full_exports_match(attica, outside, run):
    assert_rates(rates(attica, api.read_fields(outside / "openquake" / run)), run, 1e-3)


@pytest.mark.parametrize("path", ["attica_10k/gmf-data_10.hdf5", "two_branches/gmf-data_12.hdf5"])
def test_rates_from_the_hdf5_export_match(attica, outside, path):
    assert_rates(rates(attica, api.read_fields(outside / "openquake" / path)), path.split("/")[0], 1e-3)


def test_rates_from_the_bundled_fields_the_weighted_tree_and_the_curves_match(attica):
    assert_rates(rates(attica, bundled.event_set("attica_10k")), "attica_10k", 1e-3)
    assert_rates(rates(attica, api.read_fields(DATA / "two_branches")), "two_branches", 1e-3)
    assert_rates(rates(attica, api.read_curves(DATA / "hazard_curve-mean-PGA_11.csv")), "classical", 0.02)


def test_a_scenario_export_gives_its_probabilities_and_no_rates(attica, outside):
    fields, known = api.read_fields(outside / "openquake" / "scenario"), expected("scenario")["value"]
    table = scenario_probabilities(
        attica, closed_form(attica.assets), scenario_from_fields(attica, fields), api.InspectionRule()
    ).table
    assert table.set_index(["asset_id", "limit_state"])["probability"][
        known.index
    ].to_numpy() == pytest.approx(known.to_numpy(), rel=1e-3)
    with pytest.raises(api.InputError, match="scenario export"):
        rates(attica, api.read_fields(outside / "openquake" / "scenario", years=1000))


@pytest.mark.long
def test_simulated_years_match_the_classical_rates(attica, outside):
    model, known = (
        read_hazard_model(outside / "openquake" / "model" / "source_model.xml"),
        expected("classical")["value"],
    )
    found = rates(attica, simulate_event_set(attica, model, 1e6, seed=7)).loc[known.index]
    assert model.demonstration
    assert ((found["maf"] - known).abs() < 0.03 * known + 3 * found["maf_std_error"]).all()


@pytest.mark.parametrize(
    ("name", "file"),
    [("ba08", "BooreAtkinson2008"), ("asb14", "AkkarEtAlRjb2014"), ("bssa14", "BooreEtAl2014")],
)
@pytest.mark.parametrize(("measure", "median"), [("PGA", "pga_median_g"), ("PGV", "pgv_median_cms")])
def test_ground_motion_models_match(name, file, measure, median):
    table = pd.read_csv(DATA / "reference" / f"gmpe_{file}.csv")
    found = BRANCHES[name].equation(measure, *table[["mag", "rake", "rjb_km", "vs30"]].to_numpy().T)
    sound = (table["vs30"] != 225) | (
        name != "bssa14"
    )  # At exactly 225 m/s OpenQuake subtracts a term twice.
    assert np.exp(found.log_median) == pytest.approx(table[median].to_numpy(), rel=1e-6)
    assert found.tau + np.zeros(len(table)) == pytest.approx(
        table[f"{measure.lower()}_tau"].to_numpy(), rel=1e-6
    )
    assert (found.phi + np.zeros(len(table)))[sound] == pytest.approx(
        table[f"{measure.lower()}_phi"][sound].to_numpy(), rel=1e-6
    )


def test_correlation_and_rupture_areas_match():
    table = pd.read_csv(DATA / "reference" / "jb2009_correlation.csv")
    for column in (name for name in table.columns[1:] if "_clustered" not in name):
        found = correlation(table["distance_km"].to_numpy(), column[:3].upper())
        assert found == pytest.approx(table[column].to_numpy(), rel=1e-6)
    magnitude, rake, area = pd.read_csv(DATA / "reference" / "wc1994_area.csv").to_numpy().T
    assert rupture_area(magnitude, rake) == pytest.approx(area, rel=1e-6)
