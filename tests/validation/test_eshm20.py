"""ESHM20's ground-motion models against their published check values, and its files as they come."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hazard_models import columns_at

from stylobate.core import api
from stylobate.core.formats.hazard_model.reader import read_hazard_model
from stylobate.core.hazard.gmm import kotha_2020
from stylobate.core.hazard.gmm.bc_hydro import Interface, Slab, Taper
from stylobate.core.hazard.gmm.branch import Ground, Path
from stylobate.core.hazard.tree.classical import classical_hazard

Kotha = kotha_2020.Kotha2020
KOTHA = {
    "CENTRAL_MEAN": Kotha(),
    "HIGH_SIGMA_MU_MEAN": Kotha(sigma_mu_epsilon=1),
    "FAST_ATTEN_MEAN": Kotha(c3_epsilon=-1),
    **{f"STDDEV_{part}": Kotha() for part in ("INTER_EVENT", "INTRA_EVENT", "TOTAL")},
    **{f"STDDEV_NONERGODIC_{part}": Kotha(ergodic=False) for part in ("INTER_EVENT", "INTRA_EVENT", "TOTAL")},
}
BC_HYDRO = {
    "CENTRAL": {},
    "FAST": {"theta6_adjustment": -0.0015},
    "HIGH_SIGMA_MU": {"sigma_mu_epsilon": 1},
    "LOWER": {"dc1_shift": -0.2},
    "UPPER": {"dc1_shift": 0.2},
    "LINEAR_FABA_TAPER": {"taper": Taper("Linear", -50, 50)},
    "SFUNC_FABA_TAPER": {"taper": Taper("SFunc", -100, 100)},
    "GAUSSIAN_FABA_TAPER": {"taper": Taper("Gaussian", -100, 100, 30)},
}


def _columns(outside, name):
    return {key: values.to_numpy() for key, values in pd.read_csv(outside / "public" / "gmm" / name).items()}


@pytest.mark.parametrize("case", KOTHA)
def test_kotha(outside, case):
    rows = _columns(outside, f"KOTHA_2020_ESHM_{case}.csv")
    path = Path(rows["rup_mag"], 0, rows["rup_hypo_depth"], rows["dist_rjb"])
    ground = Ground(rows["site_vs30"], rows["site_vs30measured"] > 0, rows["site_region"].astype(int))
    for measure in ("PGA", "PGV"):
        motion = KOTHA[case].predict(measure, path, ground)
        parts = {"MEAN": np.exp(motion.log_median), "INTER": motion.tau, "INTRA": motion.phi}
        found = next((values for part, values in parts.items() if part in case), motion.sigma)
        assert found == pytest.approx(rows[measure.lower()], rel=1e-4)


@pytest.mark.parametrize("case", BC_HYDRO)
@pytest.mark.parametrize(("kind", "model"), [("SINTER", Interface), ("SSLAB", Slab)])
def test_bc_hydro(outside, kind, model, case):
    rows = _columns(outside, f"BCHydroESHM20_{kind}_{case}_MEAN.csv")
    distance = rows["dist_rhypo" if model is Slab else "dist_rrup"]
    path = Path(rows["rup_mag"], 0, rows.get("rup_hypo_depth", 0), distance)
    branch = replace(model(taper=Taper()), **BC_HYDRO[case])
    for measure, expected in (("PGA", rows["pga"]), ("PGV", 110 * rows["1.0"])):
        motion = branch.predict(measure, path, Ground(rows["site_vs30"], forearc_km=rows["site_xvf"]))
        assert np.exp(motion.log_median) == pytest.approx(expected, rel=1e-4)


def test_the_published_model_names_the_file_that_it_lacks(outside):
    model = read_hazard_model(outside / "public" / "eshm20")
    assert len(model.weights) == 21
    with pytest.raises(api.InputError, match=r"ssm.*\.xml is missing"):
        classical_hazard(columns_at((23.73, 37.97)), model)


def test_other_peoples_sources_are_read(outside):
    paths = [*(outside / "public" / "nrml").iterdir(), outside / "public/eshm20_published/ssm_fragment.xml"]
    for path in paths:
        model = read_hazard_model(path)
        assert not model.gaps and sum(source.rates.sum() for source in model.sources) > 0
