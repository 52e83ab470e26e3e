"""A file is told by its content, and one of the wrong kind is named in a line."""

import gzip
import io
import json
import struct

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import portfolio, shakemap, zipped

from stylobate.core import api
from stylobate.core.formats.counts import fit_count_table
from stylobate.core.formats.drum_table import read_drum_table
from stylobate.core.formats.hazard_model.reader import read_hazard_model
from stylobate.core.formats.intensities import read_intensities
from stylobate.core.formats.recognition.kinds import Kind
from stylobate.core.formats.recognition.recogniser import recognise
from stylobate.core.formats.records import read_record, read_suite
from stylobate.core.formats.results import export_table
from stylobate.core.formats.shakemap import read_shakemap
from stylobate.core.formats.stations import read_stations

COMMENT = "#,\"generated_by='OpenQuake engine 3.21.0', kind='{}', investigation_time=50.0{}\"\n"
CURVE = "lon,lat,poe-0.1,poe-0.4,poe-1.6\n23.7,38,0.5,0.04,0.002\n"
SAMPLES = "".join(f"{n % 7 / 10}\n" for n in range(40))
TEXTS = {
    Kind.TABLE: "id,lon,lat,height_m,base_diameter_m\na,23.7,38,6,1\n",
    Kind.PROSE: "Notes on these records.\nAsk before using them.\n",
    Kind.CURVES: COMMENT.format("mean", ", imt='PGA'") + CURVE,
    Kind.QUANTILE: COMMENT.format("quantile-0.15", ", imt='PGA'") + CURVE,
    Kind.HAZARD_MAP: COMMENT.format("mean", "") + "lon,lat,PGA-0.1,PGA-0.02\n23.7,38,0.25,0.53\n",
    Kind.MAP_OR_CURVES: "lon,lat,PGA-0.01,PGA-0.02,PGA-0.05,PGA-0.1,PGA-0.5\n23,38,0.6,0.5,0.3,0.2,0.1\n",
    Kind.HAZARD_SPECTRUM: "lon,lat,0.1~PGA,0.1~SA(0.2)\n23.7,38,0.25,0.6\n",
    Kind.DISAGGREGATION: "imt,poe,mag,dist,mean\nPGA,0.1,6.25,10,0.02\n",
    Kind.LEVELS_ACROSS: "name,lon,lat,0.1,0.4,1.6\nHill,23.7,38,0.01,0.001,0.0001\n",
    Kind.FIELDS: "event_id,gmv_PGA,custom_site_id\n0,0.9,s1\n",
    Kind.MEAN_FIELD: "custom_site_id,lon,lat,gmv_PGA,gsd_PGA\ns1,23.7,38,0.2,1.8\n",
    Kind.JOB: "[general]\ncalculation_mode = classical\n",
    Kind.SOURCE_MODEL: '<?xml version="1.0"?>\n<!-- <kml> -->\n<nrml><sourceModel/></nrml>',
    Kind.NRML_CURVES: '<n:nrml xmlns:n="urn:n"><n:hazardCurveField/></n:nrml>',
    Kind.SHAKEMAP: shakemap(lambda lon, lat: 20),
    Kind.STATIONS_XML: "<!DOCTYPE stationlist [\n<!ELEMENT stationlist (station+)>\n]>\n<stationlist/>",
    Kind.STATIONS_JSON: json.dumps({"features": [{"properties": {"channels": []}}]}),
    Kind.GEOJSON: json.dumps({"type": "FeatureCollection", "features": []}),
    Kind.QUAKEML: '<q:quakeml xmlns:q="urn:q"/>',
    Kind.KML: "<kml/>",
    Kind.GPX: "<gpx/>",
    Kind.WEB_PAGE: "<!DOCTYPE html>\n<html><body>Sign in, 1, 2</body></html>",
    Kind.PEER: "PEER\nQuake, Hill, 090\nACCELERATION IN UNITS OF G\nNPTS= 40, DT= .01\n" + SAMPLES,
    Kind.VELOCITY: "PEER\nQuake, Hill, 090\nVELOCITY TIME SERIES\nNPTS= 40, DT= .01\n" + SAMPLES,
    Kind.SPECTRUM: "SAMPLING_INTERVAL_S: 0.01\nDATA_TYPE: ACCELERATION RESPONSE SPECTRUM\n" + SAMPLES,
    Kind.COSMOS: "Corrected acceleration    (Format v01.20 with 13 text lines)\n" + SAMPLES,
    Kind.UNCORRECTED: "UNCORRECTED ACCELEROGRAM DATA\n" + SAMPLES,
}
BINARIES = {
    Kind.PDF: b"%PDF-1.7\n1 0 obj",
    Kind.IMAGE: b"\x89PNG\r\n\x1a\n" + bytes(40),
    Kind.ARCHIVE: gzip.compress(b"id,lon,lat"),
    Kind.OLD_OFFICE: b"\xd0\xcf\x11\xe0" + bytes(40),
    Kind.MINISEED: b"000001D ATH    HNEHL" + struct.pack(">H", 2020) + bytes(40),
    Kind.SAC: struct.pack("<70f40i", *[0.01] * 70, *[6] * 40) + b"ATH     " * 24,
    Kind.BINARY: bytes(range(1, 255)) * 4,
}
LAYERS = {Kind.TABLE, Kind.PROSE, Kind.GEOJSON, Kind.KML}
READERS = {
    api.read_portfolio: LAYERS,
    api.read_curves: {Kind.TABLE, Kind.CURVES, Kind.LEVELS_ACROSS, Kind.NRML_CURVES},
    api.read_fields: {Kind.TABLE, Kind.PROSE, Kind.FIELDS},
    read_stations: {Kind.TABLE, Kind.PROSE, Kind.STATIONS_XML, Kind.STATIONS_JSON},
    read_shakemap: {Kind.SHAKEMAP},
    read_record: {Kind.TABLE, Kind.PEER},
    read_suite: {Kind.TABLE, Kind.PEER},
    read_hazard_model: {Kind.ZIP, Kind.SHAPEFILE, Kind.TABLE, Kind.PROSE, Kind.SOURCE_MODEL, Kind.JOB},
    read_drum_table: {Kind.TABLE, Kind.PROSE},
    fit_count_table: {Kind.TABLE, Kind.PROSE},
    lambda path: read_intensities(path, portfolio((23.7, 38))): {Kind.TABLE, Kind.PROSE},
}


@pytest.mark.parametrize("kind", [*TEXTS, *BINARIES], ids=lambda kind: kind.name)
def test_every_reader_names_a_kind_that_is_not_its_own_in_one_line(write, kind):
    path = write("download.csv", {**TEXTS, **BINARIES}[kind])
    assert recognise(path) == kind
    for read in (read for read, own in READERS.items() if kind not in own):
        with pytest.raises(api.InputError) as refusal:
            read(path)
        assert str(refusal.value).startswith(f"download.csv: this is {kind.title}.")
        assert "Needed here" in str(refusal.value) and "\n" not in str(refusal.value)


@given(
    st.sampled_from(list(TEXTS)),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1253"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["", "\n", "\n\n"]),
    st.sampled_from(["a.csv", "a.txt", "a.xml", "a.json", "a.AT2", "a"]),
)
def test_the_kind_depends_on_neither_the_name_nor_how_it_was_saved(tmp_path, kind, encoding, end, gap, name):
    (path := tmp_path / name).write_bytes((gap + TEXTS[kind]).replace("\n", end).encode(encoding))
    assert recognise(path) == kind


@given(st.sampled_from([*TEXTS, *BINARIES]), st.floats(0, 1), st.binary(max_size=30), st.booleans())
def test_no_reader_ends_in_a_traceback_on_a_cut_or_spoilt_file(tmp_path, kind, share, noise, keep_rest):
    content = BINARIES.get(kind) or TEXTS[kind].encode()
    at = int(share * len(content))
    (path := tmp_path / "file.csv").write_bytes(content[:at] + noise + content[at:] * keep_rest)
    for read in (recognise, *READERS):
        try:
            assert read(path) is not None
        except api.InputError as error:
            assert "file" in str(error)


def test_a_zip_is_told_by_what_it_holds_and_a_map_stays_one_in_a_workbook(tmp_path):
    for kind, member in {Kind.KMZ: "doc.kml", Kind.OTHER_OFFICE: "content.xml", Kind.ZIP: "a.csv"}.items():
        assert recognise(zipped(tmp_path / "file.zip", {member: "<kml/>"})) == kind
    table = pd.read_csv(io.StringIO(TEXTS[Kind.HAZARD_MAP]), skiprows=1)
    (tmp_path / "curves.xlsx").write_bytes(export_table(table, ".xlsx"))
    assert recognise(tmp_path / "curves.xlsx") == Kind.HAZARD_MAP
