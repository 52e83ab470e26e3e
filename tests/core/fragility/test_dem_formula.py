import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from samples import ROOT, asset

from stylobate.core.fragility.dem_formula import coefficients, dem_formula, size_doubt
from stylobate.core.fragility.formula_terms import Sizes
from stylobate.core.fragility.limit_states import ROCKING_STATES
from stylobate.core.structures.column import Joints
from stylobate.core.workspace import bundled


def medians(subject):
    """At the mean magnitude of the real records that the references took."""
    return np.array([curve.median for curve in dem_formula([subject], 7.0)[0].curves.values()])


@given(
    st.floats(2.2, 22),
    st.floats(3.5, 11),
    st.integers(1, 20),
    st.floats(0.7, 1),
    st.sampled_from([0, 0.3, 1.2]),
)
def test_within_its_range_it_is_ordered_quiet_and_stronger_for_size(height, slenderness, drums, taper, beams):
    assume(beams * slenderness < 9)  # Heavier beams are higher than its range.

    def column(scale):
        base = scale * height / slenderness
        sizes = {"height_m": scale * height, "base_diameter_m": base, "top_diameter_m": taper * base}
        return asset(drums=drums, columns=3, beam_mass_ratio=beams, **sizes)

    fragility, found = dem_formula([column(1)], 7.0)[0], medians(column(1))
    assert (fragility.measure, len(fragility.curves), fragility.notes) == ("PGV", 7, ())
    assert (
        (np.diff(found[:3]) > 0).all()
        and (np.diff(found[3:6]) > 0).all()
        and (found > medians(column(0.9))).all()
    )
    # A small, squat column slides at an acceleration, of which PGV tells little.
    widest = {state: 0.8 if state in ROCKING_STATES else 1 for state in fragility.curves}
    assert all(0.2 < curve.beta < widest[state] for state, curve in fragility.curves.items())


TOO_WEAK = pytest.mark.xfail(strict=True, reason="24% under the law: see The formula in docs/validation.md")


@pytest.mark.parametrize(("height", "base"), [(5.3, 1.0), (10.4, 1.9), pytest.param(17, 2.0, marks=TOO_WEAK)])
def test_near_collapse_follows_the_law_that_an_independent_dem_found(height, base):
    law = np.exp(4.35 + 1.08 * np.log(base) - 0.30 * np.log(height) + 0.07)
    assert medians(asset(height_m=height, base_diameter_m=base, drums=8))[2] == pytest.approx(law, rel=0.2)


def test_it_says_what_it_cannot_see():
    tilted = asset().surveyed(asset().column.replace(tilt=1, joints=Joints(friction_angle=25)))
    notes = [
        " ".join(map(str, each.notes))
        for each in dem_formula([tilted, asset(height_m=30, base_diameter_m=2)])
    ]
    assert (
        "tilt" not in str(notes[0])
        and "joints" in str(notes[0])
        and "2 to 22 m" in str(notes[1])
        and "3.5 to 12" in str(notes[1])
    )


def test_only_unknown_or_approximate_sizes_are_in_doubt():
    known = asset(drums=6, top_diameter_m=0.8)
    three = [known, known.replace(approximate=True), known.replace(top_diameter_m=None)]
    exact, approximate, no_taper = size_doubt(three, Sizes.of(three))
    assert not exact.any() and 0.04 < approximate[2] < 0.09 and no_taper[2] > 0


def test_the_docs_define_each_of_its_variables():
    text = (ROOT / "docs" / "methods.md").read_text("utf-8")
    used = {name.rstrip("+-") for key in coefficients().index for part in key for name in part.split("·")}
    assert [name for name in used - {"1"} if f"`{name}`" not in text] == []


def test_it_agrees_with_runs_on_real_records(outside):
    aegean, known = bundled.portfolio("aegean"), pd.read_csv(outside / "reference" / "aegean_dem_pgv.csv")
    ours = [
        medians(aegean.asset(row.asset_id))[ROCKING_STATES.index(row.limit_state)]
        for row in known.itertuples()
    ]
    assert np.sqrt(np.mean(np.log(ours / known["median_pgv_cms"]) ** 2)) < 0.2
