import json
import sqlite3

import geopandas
import pytest
from samples import zipped

from stylobate.core import api

# The Greek grid's central meridian is 24° E of its own datum, which lies about 150 m west and 290 m south of
# WGS 84.
GREEK_GRID, DEGREES = (500_000, 4_205_815), (24.0017, 38.0026)
FIELDS = {"id": ["a"], "name": ["Ναός Αφαίας"], "height_m": [6.0], "base_diameter_m": [1.0]}


@pytest.fixture
def layer():
    return geopandas.GeoDataFrame(
        FIELDS, geometry=geopandas.points_from_xy(*zip(GREEK_GRID, strict=True)), crs=2100
    )


def assert_read(path, **options):
    (found,) = api.read_portfolio(path, **options).assets
    assert (found.lon, found.lat) == pytest.approx(DEGREES, abs=2e-4)
    assert (found.name, found.base_diameter_m) == ("Ναός Αφαίας", 1)


def shapefile(layer, folder, encoding="utf-8", without=()):
    layer.to_file(folder / "sites.shp", encoding=encoding)
    return zipped(
        folder / "layer.zip",
        {f"gis/{p.name}": p.read_bytes() for p in folder.glob("sites.*") if p.suffix not in without},
    )


@pytest.mark.parametrize("suffix", [".geojson", ".gpkg"])
def test_a_layer_in_the_greek_grid_is_converted(layer, tmp_path, suffix):
    layer.to_file(tmp_path / f"sites{suffix}")
    assert_read(tmp_path / f"sites{suffix}")


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
@pytest.mark.parametrize(
    ("encoding", "without"), [("utf-8", ()), ("cp1253", ()), ("cp1253", (".cpg",)), ("utf-8", (".cpg",))]
)
def test_a_zipped_shapefile_is_read_despite_its_short_field_names(layer, tmp_path, encoding, without):
    assert_read(shapefile(layer, tmp_path, encoding, without))


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
def test_a_coordinate_system_is_asked_for_and_never_guessed(layer, tmp_path, write):
    bare = shapefile(layer, tmp_path, without=(".prj",))
    with pytest.raises(api.InputError, match="states no coordinate system"):
        api.read_portfolio(bare)
    assert_read(bare, crs="EPSG:2100")
    assert_read(
        write("grid.csv", "id;name;X;Y;height;diameter\na;Ναός Αφαίας;500000;4205815;6;1\n"), crs="2100"
    )


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg", "a.zip"])
def test_a_layer_that_points_at_another_file_is_not_followed(layer, tmp_path, write, name):
    layer.to_file(other := tmp_path / "other.gpkg")
    source = f'<OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    pointer = f"<OGRVRTDataSource>{source}</OGRVRTDataSource>"
    path = (
        zipped(tmp_path / name, {f"a.{part}": pointer for part in ("shp", "shx", "dbf")})
        if name == "a.zip"
        else write(name, pointer)
    )
    with pytest.raises(api.InputError, match=r"not a|damaged"):
        api.read_portfolio(path)


def test_virtual_tables_and_linked_coordinate_systems_are_refused(layer, tmp_path, write):
    layer.to_file(path := tmp_path / "a.gpkg")
    with sqlite3.connect(path) as database:
        database.execute("PRAGMA writable_schema = ON")
        database.execute(
            "INSERT INTO sqlite_master VALUES ('table', 'v', 'v', 0, 'CREATE VIRTUAL TABLE v USING "
            "VirtualOGR(other.gpkg)')"
        )
    with pytest.raises(api.InputError, match="virtual tables"):
        api.read_portfolio(path)
    linked = {**json.loads(layer.to_json()), "crs": {"type": "link", "properties": {"href": "other.prj"}}}
    with pytest.raises(api.InputError, match="not followed"):
        api.read_portfolio(write("a.geojson", json.dumps(linked)))
