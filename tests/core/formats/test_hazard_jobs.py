"""No key of a job, and no part of a source, is ignored in silence. Rates are by hand."""

import shutil

import numpy as np
import pytest
from hazard_models import columns_at, nrml, point, write_model
from hypothesis import given
from hypothesis import strategies as st
from samples import DATA

from stylobate.core import api
from stylobate.core.formats.hazard_model.reader import read_hazard_model
from stylobate.core.hazard.tree.classical import classical_hazard

JOBS = DATA / "cases" / "jobs"
SITE = columns_at((23.7, 38.0))


def hazard(folder, **options):
    return classical_hazard(SITE, read_hazard_model(JOBS / folder), **options)


def rates(folder, **options):
    """At a PGA of 0.1, 0.2 and 0.4 g."""
    return hazard(folder, **options).at_cause_rates("PGA", 0, np.array([0.1, 0.2, 0.4])).sum(axis=1)


@pytest.mark.parametrize(
    ("folder", "by_hand"),
    [
        ("site-model-csv", [2.02e-2, 6.86e-3, 8.77e-4]),
        ("sites-csv-with-vs30", [2.02e-2, 6.86e-3, 8.77e-4]),
        ("magnitude-on-half-bin", [1.81e-3, 7.40e-4, 1.04e-4]),
        ("multipoint-one-length", [2.06e-2, 5.23e-3, 4.73e-4]),
    ],
)
def test_rates_are_those_by_hand(folder, by_hand):
    assert rates(folder) == pytest.approx(by_hand, rel=0.02)


@pytest.mark.parametrize(
    ("folder", "like"),
    [
        ("multi-own-width", "multi-width-as-openquake"),
        ("vs30-type-absent", "vs30-type-inferred"),
    ],
)
def test_jobs_that_mean_the_same_give_the_same(folder, like):
    assert rates(folder) == pytest.approx(rates(like))


def test_every_listed_source_file_counts(tmp_path):
    one = shutil.copytree(JOBS / "two-source-files", tmp_path / "one")
    (one / "job.ini").write_text((one / "job.ini").read_text().replace(" t.xml", ""))
    assert rates("two-source-files") == pytest.approx(2 * rates(one), rel=1e-4)


@pytest.mark.parametrize(
    ("folder", "said"), [("vs30-type-absent", "taken as inferred"), ("coarse-area-mesh", "from 20 to 2.5 km")]
)
def test_what_is_assumed_is_said(folder, said):
    assert said in " ".join(map(str, hazard(folder).notes))
    assert said not in " ".join(map(str, hazard("vs30-type-inferred").notes))


@pytest.mark.parametrize(
    ("folder", "named"),
    [
        ("amplification-file", "amplification_file"),
        ("reqv-hdf5", "reqv_hdf5"),
        ("source-nodes", "source_nodes"),
        ("fault-from-slip-rate", "slip rate"),
        ("fault-sections-file", "sections.xml has fault sections"),
    ],
)
def test_what_is_not_modelled_is_named(folder, named):
    with pytest.raises(api.InputError, match=named):
        hazard(folder)
    assert "in part" in hazard(folder, skip_unsupported=True).label
    if folder.startswith("fault"):
        assert rates(folder, skip_unsupported=True) == pytest.approx([1.10e-2, 2.41e-3, 2.16e-4], rel=0.02)


@given(st.from_regex(r"[a-z]{2,8}_q[a-z]{2,8}(_file|_csv|_hdf5)?", fullmatch=True))
def test_no_unknown_key_or_attribute_passes(tmp_path, name):
    sources = (
        point().replace('name="test"', f'name="test" {name}="2"'),
        point().replace("<incrementalMFD", f'<incrementalMFD {name}="2"'),
        point().replace("<magScaleRel>", f"<{name}>2</{name}><magScaleRel>"),
        f'<sourceGroup {name}="2">{point()}</sourceGroup>',
    )
    for source, settings in ((point(), f"{name} = 2"), *((each, "") for each in sources)):
        model = read_hazard_model(write_model(tmp_path, [(source, 1)], settings=settings))
        assert [name in gap.what for gap in model.gaps] == [True]


def test_what_cannot_change_the_rates_passes(tmp_path):
    settings = (
        "poes = 0.1\nshift_hypo = false\nexposure_file = e.xml\nsites_csv = s.csv\nps_grid_spacing = 50"
    )
    group = f'<sourceGroup name="g" src_interdep="indep" cluster="false">{point()}</sourceGroup>'
    plain, full = write_model(tmp_path / "a", [(point(), 1)]), tmp_path / "b"
    (write_model(full, [(group, 1)], settings=settings) / "s.csv").write_text("23.0,38.0\n23.1,38.0\n")
    assert (hazard(full).tables.mean == hazard(plain).tables.mean).all()
    (full / "s.csv").unlink()
    with pytest.raises(api.InputError, match=r"s\.csv, which may give the sites' ground"):
        hazard(full)


def test_a_file_of_sources_alone_is_held_to_the_same(write):
    text = (JOBS / "magnitude-on-half-bin" / "sources.xml").read_text()
    with pytest.raises(api.InputError, match="scaling_rate"):
        classical_hazard(
            SITE, read_hazard_model(write("s.xml", text.replace('name="p"', 'name="p" scaling_rate="2"')))
        )
    with pytest.raises(api.InputError, match="no sources"):
        read_hazard_model(write("none.xml", nrml("<sourceModel></sourceModel>")))


def test_a_key_with_two_values_is_refused(tmp_path):
    job = shutil.copytree(JOBS / "vs30-type-inferred", tmp_path / "job") / "job.ini"
    job.write_text(job.read_text() + "\n[more]\nreference_vs30_value = 250\n")
    with pytest.raises(api.InputError, match=r"reference_vs30_value is both '800\S*' and '250'"):
        read_hazard_model(job)


def test_a_law_without_a_bin_width_takes_the_jobs_and_tiles_change_nothing(tmp_path):
    law = '<incrementalMFD minMag="6"><occurRates>0.02 0.01</occurRates></incrementalMFD>'
    settings = "width_of_mfd_bin = 0.25\ntile_spec = [1, 2]\n"
    model = read_hazard_model(write_model(tmp_path / "a", [(point(law=law), 1)], settings=settings))
    assert model.sources[0].magnitudes.tolist() == [6, 6.25] and not model.gaps
    with pytest.raises(api.InputError, match="binWidth, or a job with width_of_mfd_bin"):
        read_hazard_model(write_model(tmp_path / "b", [(point(law=law), 1)]))
