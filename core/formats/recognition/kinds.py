"""The kinds of file that people bring, each with its name in words and what to do with it."""

from enum import Enum

from stylobate.core.language.phrases import phrase

_AS_TABLE = phrase("Save it as XLSX or CSV.")
_MEAN_CURVES = phrase("Give the mean hazard curves (hazard_curve-mean-PGA) with --curves.")
_AS_RECORD = phrase("Convert it to plain columns of time and acceleration, or to PEER AT2.")
_IS_SCAN = phrase("It serves stylobate survey.")
_AS_CLOUD = phrase("Export the column as LAS, LAZ, PLY or XYZ; CloudCompare can.")
_IS_RECORD = phrase("It serves --record and --records.")


class Kind(Enum):
    """``title`` completes "this is …". ``advice`` says where it belongs, or what to give instead."""

    TABLE = phrase("a table or plain text"), ""
    WORKBOOK = phrase("an Excel workbook"), ""
    PROSE = phrase("text without numbers"), ""
    EMPTY = phrase("an empty file"), ""

    CURVES = phrase("a file of hazard curves"), phrase("It serves --curves.")
    NRML_CURVES = phrase("a file of hazard curves in NRML"), phrase("It serves --curves.")
    LEVELS_ACROSS = phrase("a table of hazard curves with the levels across"), phrase("It serves --curves.")
    QUANTILE = phrase("a quantile or other statistic of the hazard curves, and not their mean"), _MEAN_CURVES
    HAZARD_MAP = phrase("a hazard map (the shaking at a few probabilities), and no curve"), _MEAN_CURVES
    MAP_OR_CURVES = (
        phrase(
            "a hazard map or hazard curves, and nothing tells which: in 'PGA-0.1', 0.1 may be a probability "
            "or g"
        ),
        phrase("If it is curves, head the columns poe-0.1 and so on, and put PGA or PGV in its name."),
    )
    HAZARD_SPECTRUM = phrase("a uniform hazard spectrum"), _MEAN_CURVES
    DISAGGREGATION = phrase("a disaggregation of hazard"), _MEAN_CURVES
    FIELDS = phrase("a set of ground-motion fields, for many events"), phrase("It serves --fields.")
    MEAN_FIELD = (
        phrase("an average of ground-motion fields"),
        phrase("Give the run's gmf-data file with --fields."),
    )
    HDF5 = "an HDF5 file", phrase("OpenQuake's gmf-data export serves --fields; export anything else as CSV.")
    JOB = (
        phrase("an OpenQuake job file"),
        phrase("It serves --sources; the job's exports serve --fields or --curves."),
    )
    SOURCE_MODEL = phrase("an NRML source model"), phrase("It serves --sources.")
    LOGIC_TREE = phrase("an NRML logic tree"), phrase("Give its job.ini with --sources.")
    NRML = (
        phrase("an NRML file of a type that is not read"),
        phrase("Give hazard curves, fields or a source model."),
    )

    SHAKEMAP = phrase("a ShakeMap grid"), phrase("It serves --shakemap.")
    STATIONS_XML = phrase("a ShakeMap station list in XML"), phrase("It serves --stations.")
    STATIONS_JSON = phrase("a ShakeMap station list in JSON"), phrase("It serves --stations.")
    STATION_INVENTORY = (
        phrase("a StationXML inventory, without readings"),
        phrase("Give ShakeMap's station list."),
    )
    QUAKEML = phrase("a QuakeML catalogue"), phrase("It serves --earthquake.")
    FEED = phrase("an agency's list of earthquakes, or a rupture"), phrase("It serves --earthquake.")
    NDK = (
        phrase("a Global CMT solution in NDK, which is not read"),
        phrase("It states no Mw, and its centroid is no epicentre. Download the event as QuakeML."),
    )
    GEOJSON = phrase("a GeoJSON layer"), phrase("It serves as a portfolio.")
    GEOPACKAGE = (
        phrase("a GeoPackage or other SQLite database"),
        phrase("A GeoPackage serves as a portfolio."),
    )
    SHAPEFILE = "a shapefile", phrase("Zipped with its other parts, it serves as a portfolio.")
    KML = phrase("a KML layer"), phrase("It serves as a portfolio.")
    KMZ = phrase("a KMZ layer"), phrase("It serves as a portfolio.")
    GPX = phrase("a GPX file, which is not read"), phrase("Save its points as KML, GeoJSON or CSV.")

    PEER = phrase("a PEER accelerogram"), _IS_RECORD
    ESM = phrase("an ESM, ITACA or AFAD accelerogram"), _IS_RECORD
    AFAD = phrase("an AFAD accelerogram"), _IS_RECORD
    KNET = phrase("a K-NET accelerogram"), _IS_RECORD
    SMC = phrase("a USGS SMC accelerogram"), _IS_RECORD
    CSMIP = "a CSMIP V2 accelerogram", _IS_RECORD
    VELOCITY = phrase("a velocity history"), phrase("Give the acceleration (AT2 or ACC) file.")
    DISPLACEMENT = phrase("a displacement history"), phrase("Give the acceleration (AT2 or ACC) file.")
    SPECTRUM = (
        phrase("a response spectrum or Fourier spectrum, not a time series"),
        phrase("Give the acceleration file."),
    )
    UNCORRECTED = (
        phrase("an uncorrected (V1) accelerogram, which is not read"),
        phrase("Give the corrected (V2) file."),
    )
    COSMOS = phrase("a COSMOS record, which is not read"), _AS_RECORD
    GEONET = phrase("a GeoNet accelerogram (V1A or V2A), which is not read"), _AS_RECORD
    MINISEED = phrase("a miniSEED waveform, which is not read"), _AS_RECORD
    SAC = phrase("a SAC waveform, which is not read"), _AS_RECORD

    LAS = phrase("a LAS or LAZ point cloud"), _IS_SCAN
    PLY = phrase("a PLY point cloud or mesh"), _IS_SCAN
    E57 = phrase("an E57 scan, which is not read"), _AS_CLOUD
    OTHER_SCAN = phrase("a scan in PCD, PTX or a scanner's own format, which is not read"), _AS_CLOUD
    CAD = (
        phrase("a CAD or modelling program's own file, which is not read"),
        phrase("Export a mesh as OBJ, STL or glTF."),
    )

    ZIP = "a zip", phrase("Unpack it, and give the file in it.")
    ARCHIVE = (
        phrase("a gzip, tar, 7z or RAR archive, which is not read"),
        phrase("Unpack it, or pack it as a zip."),
    )
    OLD_OFFICE = (
        phrase("an old XLS or password-protected workbook, or a Word file, which is not read"),
        _AS_TABLE,
    )
    OTHER_OFFICE = phrase("an OpenDocument, XLSB, Numbers or Word file, which is not read"), _AS_TABLE
    PARQUET = (
        phrase("a Parquet file"),
        phrase("Give the whole folder that Stylobate saved, or save the table as CSV."),
    )
    MATLAB = phrase("a MATLAB or NumPy file, which is not read"), phrase("Save its columns as CSV.")
    PDF = phrase("a PDF document, which is not read"), phrase("Give the data file behind it.")
    IMAGE = phrase("an image or raster, which is not read"), phrase("Give the data file behind it.")
    WEB_PAGE = (
        phrase("a web page, which is not read"),
        phrase("Download the data file itself, and not the page about it."),
    )
    XML = phrase("XML, but not a kind that is read"), ""
    JSON = phrase("JSON, but not a kind that is read"), ""
    BINARY = phrase("a binary file, and not a kind that is read"), ""

    def __init__(self, title: str, advice: str) -> None:
        self.title, self.advice = title, advice


TABLES = frozenset({Kind.TABLE, Kind.WORKBOOK, Kind.PROSE, Kind.EMPTY})
"""What the table reader takes, or can best explain."""

NO_MESHES = frozenset({Kind.LAS, Kind.E57, Kind.OTHER_SCAN, Kind.CAD})
"""Geometry that the mesh reader names and refuses."""
