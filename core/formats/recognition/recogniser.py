"""What a file is, from its content. Every reader asks here first, and takes only its own kinds."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path

from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.accelerograms import afad, csmip, esm, knet, peer, smc
from stylobate.core.formats.files import open_zip
from stylobate.core.formats.recognition.hazard_tables import TELLING, hazard_table
from stylobate.core.formats.recognition.kinds import Kind
from stylobate.core.formats.tables.delimited import first_rows
from stylobate.core.formats.tables.workbook import read_sheets
from stylobate.core.formats.text import first_text
from stylobate.core.language.phrases import arranged, joined, phrase

RECORD_FORMATS = {
    Kind.ESM: esm,
    Kind.AFAD: afad,
    Kind.KNET: knet,
    Kind.SMC: smc,
    Kind.CSMIP: csmip,
    Kind.PEER: peer,
}

_HEAD_BYTES = 65_536
_SIGNATURES = {
    rb"\x89HDF": Kind.HDF5,
    rb"SQLite format 3\0": Kind.GEOPACKAGE,
    rb"\0\0\x27\x0a": Kind.SHAPEFILE,
    rb"\xd0\xcf\x11\xe0": Kind.OLD_OFFICE,
    rb"PAR1\x15": Kind.PARQUET,
    rb"%PDF-": Kind.PDF,
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|CDF[\x01\x02]": Kind.IMAGE,
    rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY|.{257}ustar[\0 ]": Kind.ARCHIVE,
    rb"LASF": Kind.LAS,
    rb"(\xef\xbb\xbf)?ply\s*[\r\n]": Kind.PLY,
    rb"ASTM-E57": Kind.E57,
    rb"# \.PCD|ADOCT|CCB2": Kind.OTHER_SCAN,
    rb"(\d+ *\r?\n){2}(\S+ \S+ \S+ *\r?\n){4}\S+ \S+ \S+ 0[.0]*\s": Kind.OTHER_SCAN,
    rb"AC10\d\d|3D Geometry File|ISO-10303-21|Kaydara FBX|BLENDER|\xff\xfe\xff\x0eS\0k\0": Kind.CAD,
    rb"\s*0\s+SECTION\s": Kind.CAD,
    rb"MATLAB \d\.\d MAT|\x93NUMPY": Kind.MATLAB,
    rb"\d{6}[DRQM][ \0][ -~]{12}[\x07\x08].|\d{6}V 010|MS\x03": Kind.MINISEED,
    rb".{304}(\x06\0\0\0|\0\0\0\x06).{132}[ -~]{8}": Kind.SAC,
}
_XML_ROOTS = {
    "shakemap_grid": Kind.SHAKEMAP,
    "shakemap-data": Kind.STATIONS_XML,
    "stationlist": Kind.STATIONS_XML,
    "fdsnstationxml": Kind.STATION_INVENTORY,
    "quakeml": Kind.QUAKEML,
    "kml": Kind.KML,
    "gpx": Kind.GPX,
    "html": Kind.WEB_PAGE,
    "workbook": Kind.OLD_OFFICE,
    "svg": Kind.IMAGE,
}
_NRML_PARTS = {
    "sourcemodel": Kind.SOURCE_MODEL,
    "logictree": Kind.LOGIC_TREE,
    "hazardcurves": Kind.NRML_CURVES,
    "hazardcurvefield": Kind.NRML_CURVES,
    "hazardmap": Kind.HAZARD_MAP,
    "uniformhazardspectra": Kind.HAZARD_SPECTRUM,
    "uhsresultset": Kind.HAZARD_SPECTRUM,
    "disaggmatrices": Kind.DISAGGREGATION,
}
_NOT_ACCELERATION = {
    Kind.SPECTRUM: r"^\W*DATA_TYPE:.*SPECTR|\A\W*\d (RESPONSE|FOURIER).* SPECTRA|\ARESPONSE AND FOURIER",
    Kind.VELOCITY: r"^\W*DATA_TYPE:\s*VEL|\A\W*3 VELOCITY|^\W*(GROUND )?VELOCITY (TIME|HISTORY|IN )",
    Kind.DISPLACEMENT: r"^\W*DATA_TYPE:\s*DIS|\A\W*4 DISPL|^\W*(GROUND )?DISPLACEMENT (TIME|HISTORY|IN )",
    Kind.COSMOS: r"\A.*\(Format v0?1\.\d+ with\s+\d+ text lines\)",
    Kind.GEONET: r"\A\s*(un)?corrected accelerogram\s+\S.*\n\s*Site \w+ +\d+ +\d+ +\d+[NS]",
    Kind.UNCORRECTED: r"\A\s*(1 )?UNCORRECTED ACCELEROGRAM",
}


def _of_zip(path: Path) -> Kind:
    with open_zip(path) as archive:
        names = [name.lower() for name in archive.namelist()]
    if "xl/workbook.xml" in names:
        tops = (each.rows.values() for each in read_sheets(path) if not each.is_hidden)
        sheets = (
            [[str(cell).strip() for cell in row if cell is not None] for row in top][:20] for top in tops
        )
        return next(filter(None, (hazard_table(rows, path.name) for rows in sheets)), Kind.WORKBOOK)
    if {"content.xml", "word/document.xml", "xl/workbook.bin", "index/document.iwa"} & set(names):
        return Kind.OTHER_OFFICE
    if any(name.endswith(".shp") for name in names):
        return Kind.SHAPEFILE
    only_a_layer = not any(name.endswith((".csv", ".xml", ".at2", ".asc", ".txt")) for name in names)
    return Kind.KMZ if only_a_layer and any(name.endswith(".kml") for name in names) else Kind.ZIP


def _of_xml(head: str) -> Kind:
    tags = [
        tag.lower()
        for tag in re.findall(r"<(?:[\w.-]+:)?([A-Za-z][\w.-]*)", re.sub(r"(?s)<!--.*?-->", "", head))
    ]
    if tags[:1] != ["nrml"]:
        return _XML_ROOTS.get(tags[0], Kind.XML) if tags else Kind.XML
    kind = next((_NRML_PARTS[tag] for tag in tags if tag in _NRML_PARTS), Kind.NRML)
    statistics = set(re.findall(r"statistics\s*=\s*[\"'](\w+)", head))
    return Kind.QUANTILE if kind == Kind.NRML_CURVES and statistics and "mean" not in statistics else kind


def _of_json(head: str) -> Kind:
    if re.search(r'"(channels|station_type|instrumentType)"\s*:', head):
        return Kind.STATIONS_JSON
    if re.search(r'"(magType|magtype|rupture type|isEventUpdate)"\s*:', head):
        return Kind.FEED
    return Kind.GEOJSON if re.search(r'"Feature(Collection)?"|"features"\s*:', head) else Kind.JSON


def _of_text(head: str, name: str) -> Kind:
    start = head.lstrip()
    if not start:
        return Kind.EMPTY
    if re.match(r"(?i)#?\s*EventID\s*\|\s*Time\s*\|", start):
        return Kind.FEED
    if re.match(r"<[?!A-Za-z]", start):
        return _of_xml(start)
    if re.match(r'\{\s*["}]|\[\s*[{\["\d\]]', start):
        return _of_json(start)
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", head)) > len(head) / 50:
        return Kind.BINARY
    lines = head.split("\n")
    header = "\n".join(lines[:140]).lstrip()
    if re.search(r"(?m)^\s*(calculation_mode|source_model(_logic_tree)?_file)\s*[=:]", header):
        return Kind.JOB
    if re.search(r"(?m)^CENTROID:.*\n\s*\d\d( +-?\d+\.\d+){6}", header):
        return Kind.NDK
    for kind, pattern in _NOT_ACCELERATION.items():
        if re.search(pattern, header, re.IGNORECASE | re.MULTILINE):
            return kind
    for kind, layout in RECORD_FORMATS.items():
        if layout.recognises(lines):
            return kind
    has_rows = sum(bool(re.match(r'\s*"?[-+−]?[\d.,]*\d', line)) for line in lines) >= 2
    is_tabular = has_rows or any(re.search(r"[,;\t|]\s*\"?[-+]?\d", line) for line in lines)
    return hazard_table(first_rows(head, TELLING), name) or (Kind.TABLE if is_tabular else Kind.PROSE)


def recognise(path: Path, encoding: str | None = None) -> Kind:
    """The file's kind, from its first 64 kB. Only a zip or a workbook that cannot be opened raises."""
    if not path.is_file():
        raise InputError(phrase("{file}: no such file.", file=path))
    with path.open("rb") as file:
        start = file.read(512)
    if start.startswith(b"PK\x03\x04"):
        return _of_zip(path)
    signed = (kind for pattern, kind in _SIGNATURES.items() if re.match(pattern, start, re.DOTALL))
    return next(signed, None) or _of_text(first_text(path, _HEAD_BYTES, encoding), path.name)


def refusal(path: Path, kind: Kind, wanted: str) -> InputError:
    """One line that names what the file is, and what is ``wanted``."""
    return InputError(
        joined(
            [
                phrase("{file}: this is {kind}.", file=path.name, kind=kind.title),
                kind.advice,
                phrase("Needed here: {wanted}.", wanted=wanted),
            ]
        )
    )


def require(path: Path, accepted: Collection[Kind], wanted: str, encoding: str | None = None) -> Kind:
    """The file's kind, if it is among those ``accepted``."""
    if (kind := recognise(path, encoding)) not in accepted:
        raise refusal(path, kind, wanted)
    return kind


def kinds_of(paths: Iterable[Path]) -> dict[Path, Kind]:
    """For the files of a folder, where a damaged zip need not matter."""
    kinds = {}
    for path in paths:
        try:
            kinds[path] = recognise(path)
        except InputError:
            kinds[path] = Kind.BINARY
    return kinds


def none_among(origin: str, kinds: dict[Path, Kind], wanted: str) -> InputError:
    """For files of which none is what is ``wanted``. Those of a known kind are named."""
    telling = [path for path, kind in kinds.items() if kind.advice]
    if len(set(kinds.values())) == 1 and (telling or len(kinds) == 1):
        return refusal(*next(iter(kinds.items())), wanted)
    listed = some_of(
        arranged("{file} ({kind})", file=path.name, kind=kinds[path].title) for path in telling or kinds
    )
    return InputError(
        phrase("{file}: it has {listed}. Needed here: {wanted}.", file=origin, listed=listed, wanted=wanted)
    )
