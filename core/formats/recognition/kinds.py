"""The kinds of file that people bring, each with its name in words and what to do with it."""

from enum import Enum

_AS_TABLE = "Save it as XLSX or CSV."
_MEAN_CURVES = "Give the mean hazard curves (hazard_curve-mean-PGA) with --curves."
_AS_RECORD = "Convert it to plain columns of time and acceleration, or to PEER AT2."
_IS_SCAN = "It serves stylobate survey."
_AS_CLOUD = "Export the column as LAS, LAZ, PLY or XYZ; CloudCompare can."
_IS_RECORD = "It serves --record and --records."


class Kind(Enum):
    """``title`` completes "this is …". ``advice`` says where it belongs, or what to give instead."""

    TABLE = "a table or plain text", ""
    WORKBOOK = "an Excel workbook", ""
    PROSE = "text without numbers", ""
    EMPTY = "an empty file", ""

    CURVES = "a file of hazard curves", "It serves --curves."
    NRML_CURVES = "a file of hazard curves in NRML", "It serves --curves."
    LEVELS_ACROSS = "a table of hazard curves with the levels across", "It serves --curves."
    QUANTILE = "a quantile or other statistic of the hazard curves, and not their mean", _MEAN_CURVES
    HAZARD_MAP = "a hazard map (the shaking at a few probabilities), and no curve", _MEAN_CURVES
    MAP_OR_CURVES = (
        "a hazard map or hazard curves, and nothing tells which: in 'PGA-0.1', 0.1 may be a probability or g",
        "If it is curves, head the columns poe-0.1 and so on, and put PGA or PGV in its name.",
    )
    HAZARD_SPECTRUM = "a uniform hazard spectrum", _MEAN_CURVES
    DISAGGREGATION = "a disaggregation of hazard", _MEAN_CURVES
    FIELDS = "a set of ground-motion fields, for many events", "It serves --fields."
    MEAN_FIELD = "an average of ground-motion fields", "Give the run's gmf-data file with --fields."
    HDF5 = "an HDF5 file", "OpenQuake's gmf-data export serves --fields; export anything else as CSV."
    JOB = "an OpenQuake job file", "It serves --sources; the job's exports serve --fields or --curves."
    SOURCE_MODEL = "an NRML source model", "It serves --sources."
    LOGIC_TREE = "an NRML logic tree", "Give its job.ini with --sources."
    NRML = "an NRML file of a type that is not read", "Give hazard curves, fields or a source model."

    SHAKEMAP = "a ShakeMap grid", "It serves --shakemap."
    STATIONS_XML = "a ShakeMap station list in XML", "It serves --stations."
    STATIONS_JSON = "a ShakeMap station list in JSON", "It serves --stations."
    STATION_INVENTORY = "a StationXML inventory, without readings", "Give ShakeMap's station list."
    QUAKEML = "a QuakeML catalogue", "It serves --earthquake."
    FEED = "an agency's list of earthquakes, or a rupture", "It serves --earthquake."
    NDK = (
        "a Global CMT solution in NDK, which is not read",
        "It states no Mw, and its centroid is no epicentre. Download the event as QuakeML.",
    )
    GEOJSON = "a GeoJSON layer", "It serves as a portfolio."
    GEOPACKAGE = "a GeoPackage or other SQLite database", "A GeoPackage serves as a portfolio."
    SHAPEFILE = "a shapefile", "Zipped with its other parts, it serves as a portfolio."
    KML = "a KML layer", "It serves as a portfolio."
    KMZ = "a KMZ layer", "It serves as a portfolio."
    GPX = "a GPX file, which is not read", "Save its points as KML, GeoJSON or CSV."

    PEER = "a PEER accelerogram", _IS_RECORD
    ESM = "an ESM, ITACA or AFAD accelerogram", _IS_RECORD
    AFAD = "an AFAD accelerogram", _IS_RECORD
    KNET = "a K-NET accelerogram", _IS_RECORD
    SMC = "a USGS SMC accelerogram", _IS_RECORD
    CSMIP = "a CSMIP V2 accelerogram", _IS_RECORD
    VELOCITY = "a velocity history", "Give the acceleration (AT2 or ACC) file."
    DISPLACEMENT = "a displacement history", "Give the acceleration (AT2 or ACC) file."
    SPECTRUM = "a response spectrum or Fourier spectrum, not a time series", "Give the acceleration file."
    UNCORRECTED = "an uncorrected (V1) accelerogram, which is not read", "Give the corrected (V2) file."
    COSMOS = "a COSMOS record, which is not read", _AS_RECORD
    GEONET = "a GeoNet accelerogram (V1A or V2A), which is not read", _AS_RECORD
    MINISEED = "a miniSEED waveform, which is not read", _AS_RECORD
    SAC = "a SAC waveform, which is not read", _AS_RECORD

    LAS = "a LAS or LAZ point cloud", _IS_SCAN
    PLY = "a PLY point cloud or mesh", _IS_SCAN
    E57 = "an E57 scan, which is not read", _AS_CLOUD
    OTHER_SCAN = "a scan in PCD, PTX or a scanner's own format, which is not read", _AS_CLOUD
    CAD = "a CAD or modelling program's own file, which is not read", "Export a mesh as OBJ, STL or glTF."

    ZIP = "a zip", "Unpack it, and give the file in it."
    ARCHIVE = "a gzip, tar, 7z or RAR archive, which is not read", "Unpack it, or pack it as a zip."
    OLD_OFFICE = "an old XLS or password-protected workbook, or a Word file, which is not read", _AS_TABLE
    OTHER_OFFICE = "an OpenDocument, XLSB, Numbers or Word file, which is not read", _AS_TABLE
    PARQUET = "a Parquet file", "Give the whole folder that Stylobate saved, or save the table as CSV."
    MATLAB = "a MATLAB or NumPy file, which is not read", "Save its columns as CSV."
    PDF = "a PDF document, which is not read", "Give the data file behind it."
    IMAGE = "an image or raster, which is not read", "Give the data file behind it."
    WEB_PAGE = "a web page, which is not read", "Download the data file itself, and not the page about it."
    XML = "XML, but not a kind that is read", ""
    JSON = "JSON, but not a kind that is read", ""
    BINARY = "a binary file, and not a kind that is read", ""

    def __init__(self, title: str, advice: str) -> None:
        self.title, self.advice = title, advice


TABLES = frozenset({Kind.TABLE, Kind.WORKBOOK, Kind.PROSE, Kind.EMPTY})
"""What the table reader takes, or can best explain."""

NO_MESHES = frozenset({Kind.LAS, Kind.E57, Kind.OTHER_SCAN, Kind.CAD})
"""Geometry that the mesh reader names and refuses."""
