"""Places in one cell, under Pleiades' names, and in KML."""

import pytest
from samples import zipped

from stylobate.core import api

KML = """<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder><Placemark><name>Ναός</name>{}
<Point><coordinates> 23.7, 38.0,0 </coordinates></Point></Placemark></Folder></Document></kml>"""


def table(header, cell):
    return f"id,{header},height_m,base_diameter_m\na,{cell},6,1\n"


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("WKT", "POINT (23.7 38.0)"),
        ("geom", "SRID=4326;Point Z(23.7 38 12)"),
        ("geometry", '"POLYGON ((23.6 37.9, 23.8 37.9, 23.8 38.1, 23.6 38.1, 23.6 37.9))"'),
        ("reprLatLong", '"38.0,23.7"'),
        ('"Lon, Lat"', '"23,7; 38,0"'),
        ("Coordinates", '"38.0, 23.7"'),
        ("GPS", "23.7 38.0"),
        ("Location", "38°00′00″N 23°42′00″E"),
        ("reprLat,reprLong", "38,23.7"),
        ("representative_latitude,representative_longitude", "38,23.7"),
    ],
)
def test_each_way_of_writing_a_place_gives_it(write, header, cell):
    (asset,) = api.read_portfolio(write("sites.csv", table(header, cell))).assets
    assert (asset.lon, asset.lat, asset.height_m) == pytest.approx((23.7, 38, 6))


def test_an_order_that_is_inferred_is_said_and_one_that_cannot_be_is_asked_for(write):
    found = api.read_portfolio(write("sites.csv", table("Coordinates", '"38.0, 23.7"')))
    assert "latitude, longitude" in str(found.notes[0])
    with pytest.raises(api.InputError, match="first or second"):
        api.read_portfolio(write("sites.csv", table("Coordinates", '"34.0, 36.2"')))
    with pytest.raises(api.InputError, match=r"row 2: WKT 'POINT \(23.7\)' is not readable"):
        api.read_portfolio(write("sites.csv", table("WKT", "POINT (23.7)")))


def test_projected_wkt_is_converted(write):
    (asset,) = api.read_portfolio(write("s.csv", table("WKT", "POINT (500000 4205815)")), "EPSG:32635").assets
    assert (asset.lon, asset.lat) == pytest.approx((27, 38), abs=1e-4)  # On the zone's central meridian.


@pytest.mark.parametrize(
    "sizes",
    [
        '<ExtendedData><Data name="height_m"><value>6</value></Data><Data name="diameter"><value>1</value>'
        "</Data></ExtendedData>",
        '<ExtendedData><SchemaData><SimpleData name="Height (cm)">600</SimpleData><SimpleData name="d">1'
        "</SimpleData></SchemaData></ExtendedData>",
        "<description><![CDATA[Height: 6 m<br>Base diameter = 100 cm]]></description>",
    ],
)
def test_placemarks_give_their_sizes_as_data_or_in_words(write, tmp_path, sizes):
    for path in (
        write("s.kml", KML.format(sizes)),
        zipped(tmp_path / "s.kmz", {"doc.kml": KML.format(sizes)}),
    ):
        (asset,) = api.read_portfolio(path).assets
        assert (asset.id, asset.lon, asset.lat, asset.height_m, asset.base_diameter_m) == (
            "Ναός",
            23.7,
            38,
            6,
            1,
        )


def test_placemarks_without_sizes_are_refused_with_the_way_to_add_them(write):
    with pytest.raises(api.InputError, match="KML layer whose placemarks lack height_m"):
        api.read_portfolio(write("s.kml", KML.format("")))
