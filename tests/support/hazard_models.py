"""Small OpenQuake models, written as text, whose rates can be worked out by hand."""

import numpy as np
from scipy.stats import truncnorm

from stylobate.core import api

KM = 1 / 111.195
"""Degrees of latitude."""
CRUST = "Active Shallow Crust"
_PLANES = (
    '<nodalPlaneDist><nodalPlane probability="1" strike="0" dip="90" rake="0"/></nodalPlaneDist>'
    '<hypoDepthDist><hypoDepth probability="1" depth="{depth}"/></hypoDepthDist>'
)
_LAYER = "<upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>{}</lowerSeismoDepth>"


def nrml(body):
    spaces = 'xmlns="http://openquake.org/xmlns/nrml/0.4" xmlns:gml="http://www.opengis.net/gml"'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<nrml {spaces}>{body}</nrml>\n'


def _source(tag, geometry, magnitude, rate, rest, scaling="PointMSR", region=CRUST, law=None):
    law = law or (
        f'<incrementalMFD minMag="{magnitude}" binWidth="0.1"><occurRates>{rate}</occurRates>'
        "</incrementalMFD>"
    )
    return (
        f'<{tag} id="{tag[:3]}" name="test" tectonicRegion="{region}">{geometry}'
        f"<magScaleRel>{scaling}</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>{law}{rest}</{tag}>"
    )


def _line(*numbers):
    return f"<gml:LineString><gml:posList>{' '.join(map(str, numbers))}</gml:posList></gml:LineString>"


def point(lon=23.0, lat=38.0, magnitude=6.5, rate=0.01, depth=8, **options):
    place = f"<gml:Point><gml:pos>{lon} {lat}</gml:pos></gml:Point>"
    geometry = f"<pointGeometry>{place}{_LAYER.format(150)}</pointGeometry>"
    return _source("pointSource", geometry, magnitude, rate, _PLANES.format(depth=depth), **options)


def two_points(lats, rates):
    places = f"<gml:posList>23 {lats[0]} 23 {lats[1]}</gml:posList>"
    law = (
        '<multiMFD kind="incrementalMFD" size="2"><bin_width>0.1</bin_width><min_mag>6.5</min_mag>'
        f"<occurRates>{rates[0]} {rates[1]}</occurRates><lengths>1 1</lengths></multiMFD>"
    )
    geometry = f"<multiPointGeometry>{places}{_LAYER.format(20)}</multiPointGeometry>"
    return _source("multiPointSource", geometry, 0, 0, _PLANES.format(depth=8), law=law)


def disc(radius_km, rate):
    turn = np.linspace(0, 2 * np.pi, 72, endpoint=False)
    ring = np.column_stack([np.cos(turn) / np.cos(np.radians(38)), np.sin(turn)]) * radius_km * KM + [23, 38]
    outline = (
        f"<gml:LinearRing><gml:posList>{' '.join(map(str, ring.ravel()))}</gml:posList></gml:LinearRing>"
    )
    polygon = f"<gml:Polygon><gml:exterior>{outline}</gml:exterior></gml:Polygon>"
    geometry = f"<areaGeometry>{polygon}{_LAYER.format(20)}</areaGeometry>"
    return _source("areaSource", geometry, 6.5, rate, _PLANES.format(depth=8))


def upright_fault(length_km, magnitude, rate):
    """North from 23° E, 38° N, and 10 km deep. Its ruptures have an area of 10^(M - 4) km²."""
    trace = _line(23, 38, 23, 38 + length_km * KM)
    geometry = f"<simpleFaultGeometry>{trace}<dip>90</dip>{_LAYER.format(10)}</simpleFaultGeometry>"
    return _source("simpleFaultSource", geometry, magnitude, rate, "<rake>0</rake>", "Leonard2014_Interplate")


def level_interface(rate):
    """Some 50 km square, from 30 to 31 km under 23° E, 38° N. Each earthquake breaks all of it."""
    top, bottom = _line(22.7, 37.8, 30, 22.7, 38.2, 30), _line(23.3, 37.8, 31, 23.3, 38.2, 31)
    edges = f"<faultTopEdge>{top}</faultTopEdge><faultBottomEdge>{bottom}</faultBottomEdge>"
    geometry = f"<complexFaultGeometry>{edges}</complexFaultGeometry>"
    return _source("complexFaultSource", geometry, 8.0, rate, "<rake>90</rake>", "WC1994", "Interface")


def _tree(kind, sets):
    def branch(model, weight):
        parts = f"<uncertaintyModel>{model}</uncertaintyModel><uncertaintyWeight>{weight}</uncertaintyWeight>"
        return f'<logicTreeBranch branchID="b">{parts}</logicTreeBranch>'

    return nrml(
        "<logicTree logicTreeID='t'>"
        + "".join(
            f'<logicTreeBranchSet branchSetID="s" uncertaintyType="{kind}" {applies}>'
            f"{''.join(branch(*each) for each in branches.items())}</logicTreeBranchSet>"
            for applies, branches in sets.items()
        )
        + "</logicTree>"
    )


def write_model(folder, branches, models=None, settings=""):
    """``branches`` are (sources as text, weight); ``models`` give each region's branches and weights."""
    (folder / "sources").mkdir(parents=True, exist_ok=True)
    files = {f"sources/{number}.xml": branch for number, branch in enumerate(branches)}
    for name, (sources, _) in files.items():
        (folder / name).write_text(nrml(f'<sourceModel name="test">{sources}</sourceModel>'))
    (folder / "tree.xml").write_text(_tree("sourceModel", {"": {n: w for n, (_, w) in files.items()}}))
    sets = {
        f'applyToTectonicRegionType="{region}"': each
        for region, each in (models or {CRUST: {"KothaEtAl2020ESHM20": 1}}).items()
    }
    (folder / "gmm.xml").write_text(_tree("gmpeModel", sets))
    (folder / "job.ini").write_text(
        "[general]\ndescription = Test model\nsource_model_logic_tree_file = tree.xml\n"
        "gsim_logic_tree_file = gmm.xml\nreference_vs30_value = 800\ntruncation_level = 3\n"
        "reference_vs30_type = measured\n"
        f"maximum_distance = 300\nrupture_mesh_spacing = 1\narea_source_discretization = 1\n{settings}"
    )
    return folder


def columns_at(*places, **more):
    sizes = {"height_m": 6, "base_diameter_m": 1, **more}
    assets = (
        api.Asset(id=f"s{n}", name=f"Site {n}", lon=x, lat=y, **sizes) for n, (x, y) in enumerate(places)
    )
    return api.Portfolio("sites", tuple(assets))


def chance(motion, levels):
    """Of exceeding each level, for each of a prediction's earthquakes: shape (levels, earthquakes)."""
    return truncnorm.sf((np.log(levels)[:, None] - motion.log_median) / motion.sigma, -3, 3)
