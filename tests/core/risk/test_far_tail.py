"""One source has a strongest shaking, and far from it only the last of that harms a sound column."""

from itertools import product

import numpy as np
import pytest
from hazard_models import point, write_model
from unknowns import answered, drums, evenly, lean, loss, seeded_monument

from stylobate.core import api
from stylobate.core.formats.hazard_model.reader import read_hazard_model
from stylobate.core.fragility.curves import Lognormal
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.fragility.limit_states import ROCKING_STATES
from stylobate.core.hazard.simulation import simulate_event_set
from stylobate.core.hazard.tree.classical import classical_hazard

RATE = 0.01
UNSEEN = dict.fromkeys(("lean_deg", "base_loss", "drums"))
MONUMENTS = api.Portfolio(
    "line",
    tuple(seeded_monument(n, id=f"m{n}", lon=23.05 + n / 40, lat=38, **UNSEEN) for n in range(90)),
)


@pytest.fixture(scope="module", params=["curves", "events"])
def study(request, tmp_path_factory):
    model = read_hazard_model(write_model(tmp_path_factory.mktemp("model"), [(point(rate=RATE), 1)]))
    if request.param == "curves":
        return api.Study(MONUMENTS, api.Assumptions(hazard=classical_hazard(MONUMENTS, model)))
    return api.Study(MONUMENTS, api.Assumptions(hazard=simulate_event_set(MONUMENTS, model, 20_000)))


@pytest.mark.parametrize("beta", [None, 0.1, 0.3])
def test_no_monument_is_harmed_more_often_than_the_source_breaks(study, beta):
    fit = beta and Fragility("dem", "PGV", dict.fromkeys(ROCKING_STATES, Lognormal(60, beta)))
    table = study.rates(fit and [fit] * len(MONUMENTS)).table
    assert (table["maf"] < 1.2 * RATE).all() and (table["maf_p95"] < 3 * RATE).all()
    assert not (table["maf_std_error"] > table["maf"]).any()


@pytest.mark.parametrize("number", [4, 14, 27])
def test_the_estimate_is_the_mean_of_the_estimates_with_each_answer(study, number):
    monument = MONUMENTS.assets[number]
    each = product(map(lean, evenly(60)), [(loss(0), 12), (loss(0.9), 1), (loss(1), 1)], [(0, 1), (1, 3)])
    stood = [
        (found.replace(id=str(at)), one * other)
        for at, (slope, (lost, one), (build, other)) in enumerate(each)
        for found in answered(monument, [slope | lost | drums(build, monument)])
    ]
    answers, weights = zip(*stood, strict=True)
    rates = study.of(*answers).rates().of_state("near_collapse")["maf"]
    estimate = study.rates().of_state("near_collapse")["maf"][number]
    assert estimate == pytest.approx(np.average(rates, weights=weights), rel=0.03)
