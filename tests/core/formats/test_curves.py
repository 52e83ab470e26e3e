"""One power law, written in every layout, gives the rate of its closed form."""

import numpy as np
import pytest
from samples import portfolio
from scipy.stats import norm

from stylobate.core import api
from stylobate.core.fragility.curves import Lognormal
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.risk.long_term import mean_annual_frequency

LEVELS = np.geomspace(0.04, 10.24, 9).round(6)
RATES = 1e-4 * LEVELS**-2.0
CHANCES = -np.expm1(-50 * RATES)
FRAGILITY = Fragility("table", "PGA", {"near_collapse": Lognormal(0.5, 0.4)})
KNOWN = 1e-4 * 0.5**-2 * np.exp((2 * 0.4) ** 2 / 2)
"""Cornell's closed form, for a lognormal under a power law."""


def row(values, mark=",", prefix=""):
    return mark.join(f"{prefix}{value:.9g}" for value in values)


def export(comment='# mean, investigation_time=50.0, imt="PGA"'):
    return f"{comment}\nlon,lat,depth,poe-0.0,{row(LEVELS, prefix='poe-')}\n23.7,38,0,0.99,{row(CHANCES)}\n"


def nrml(attributes='statistics="mean" IMT="PGA"'):
    return (
        f'<nrml xmlns="urn:n" xmlns:gml="urn:g"><hazardCurves investigationTime="50" {attributes}>'
        f"<IMLs>{row(LEVELS, ' ')}</IMLs><hazardCurve><gml:Point><gml:pos>23.7 38</gml:pos></gml:Point>"
        f"<poEs>{row(CHANCES, ' ')}</poEs></hazardCurve></hazardCurves></nrml>"
    )


EFEHR = (
    '<n:nrml xmlns:n="urn:n"><n:hazardResult><n:config><n:hazardProcessing investigationTimeSpan="50.0"/>'
    f'</n:config><n:hazardCurveField quantileValue="0.5" statistics="mean">'
    f'<n:IML IMT="PGA">{row(LEVELS, " ")}'
    f"</n:IML><n:HCNode><n:site><n:pos>23.7 38</n:pos></n:site><n:hazardCurve><n:poE>{row(CHANCES, ' ')}"
    "</n:poE></n:hazardCurve></n:HCNode></n:hazardCurveField></n:hazardResult></n:nrml>"
)
ACROSS = f"name,lon,lat,{row(LEVELS)}\nHill,23.7,38,{{}}\n"
MAP = "# mean, investigation_time=50.0\nlon,lat,PGA-0.02,PGA-0.1\n23.7,38,0.53,0.25\n"


def down(header, values):
    return f"{header}\n" + "".join(f"{level},{value}\n" for level, value in zip(LEVELS, values, strict=True))


def rate(hazard):
    return mean_annual_frequency(portfolio((23.7, 38)), [FRAGILITY], hazard).table["maf"][0]


@pytest.mark.parametrize(
    ("name", "content", "options"),
    [
        ("c.csv", export(), {}),
        ("c.xml", nrml(), {}),
        ("c.xml", EFEHR, {}),
        ("c.csv", ACROSS.format(row(RATES)), {"measure": "PGA"}),
        ("curves-pga.csv", ACROSS.format(row(CHANCES)), {"years": 50}),
        ("c.csv", f"id;{row(LEVELS * 100, ' %g;', 'PGA ')} %g\na0;{row(RATES, ';')}\n".replace(".", ","), {}),
        ("c.csv", down("pga_g,poe", CHANCES), {"years": 50}),
    ],
    ids=["export", "nrml", "efehr", "across", "across-poe", "across-units", "down-poe"],
)
def test_each_layout_gives_the_rate_of_the_closed_form(write, name, content, options):
    assert rate(api.read_curves(write(name, content), **options)) == pytest.approx(KNOWN, rel=1e-3)


def test_a_folder_gives_its_mean_curves_and_passes_over_the_rest(write):
    write("out/hazard_map-mean_1.csv", MAP)
    write("out/quantile_curve-0.15-PGA_1.csv", export("# quantile-0.15, investigation_time=50.0, imt='PGA'"))
    write("out/hazard_curve-mean-SA(0.2)_1.csv", export('# mean, investigation_time=50.0, imt="SA(0.2)"'))
    write("out/hazard_curve-mean-PGA_1.xml", nrml())
    write("out/plot.png", b"\x89PNG\r\n")
    folder = write("out/hazard_curve-mean-PGA_1.csv", export()).parent
    assert rate(api.read_curves(folder)) == pytest.approx(KNOWN, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("hazard_curve-mean.csv", MAP, "hazard map"),
        ("c.csv", "lon,lat,PGA-475,PGA-2475\n23.7,38,0.25,0.53\n", "hazard map"),
        ("quantile_curve-0.85-PGA.csv", export("#"), "quantile"),
        ("c.xml", nrml('statistics="quantile" quantileValue="0.85" IMT="PGA"'), "quantile"),
        ("c.xml", nrml('IMT="SA" saPeriod="1"'), "neither PGA nor PGV"),
        ("c.xml", nrml().replace("</poEs>", " 0</poEs>"), "10 probabilities for 9 levels"),
        ("c.csv", ACROSS.format(row(RATES)), "--im"),
        ("pga.csv", ACROSS.format(row(-np.expm1(-500 * RATES))), "probabilities.*--years"),
        ("c.csv", down("PGA [g],MAFE", -np.expm1(-500 * RATES)), "probabilities.*poe"),
    ],
    ids=range(9),
)
def test_what_is_no_mean_curve_is_refused_by_its_cause(write, name, content, cause):
    with pytest.raises(api.InputError, match=cause):
        api.read_curves(write(name, content))


def test_one_branch_is_said_to_be_one_and_the_measure_can_be_given(write, command):
    assert "one logic-tree branch" in str(
        api.read_curves(write("c.xml", nrml('gsimTreePath="b1" IMT="PGA"'))).notes[0]
    )
    code, _, errors = command(
        "risk", "attica", "--curves", write("c.csv", ACROSS.format(row(RATES))), "--im", "pga"
    )
    assert code == 0 and "annual rates" in errors


def test_each_of_several_fitted_curves_answers_for_its_own_range(write):
    spans = [(0.05, 5), (0.5, 5)]
    fragilities = [Fragility("table", "PGA", FRAGILITY.curves, fitted_range=span) for span in spans]
    risk = mean_annual_frequency(
        portfolio((23.7, 38), (23.7, 38)), fragilities, api.read_curves(write("c.csv", export()))
    )
    assert norm.cdf(0) * 1e-4 * 0.5**-2 < 0.8 * KNOWN  # So over a fifth comes from under 0.5 g.
    assert list(risk.doubts) == ["a1"] and "outside those of the campaign" in str(risk.doubts["a1"][0])
