"""Single arguments and flags that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

from stylobate.core.errors import InputError


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


class SolverName(StrEnum):
    ROCKING = "rocking"
    DEM = "dem"


class Intensity(StrEnum):
    PGA = "pga"
    PGV = "pgv"

    @property
    def measure(self) -> Literal["PGA", "PGV"]:
        return "PGA" if self == Intensity.PGA else "PGV"


HAZARD, EVENT, RULE, COLUMN, GROUND = "Hazard", "Earthquake", "Priorities", "Column (DEM)", "Ground"
CORDON = "Cordons"

PortfolioName = Annotated[
    str, Argument(metavar="PORTFOLIO", help="mediterranean, attica, aegean, a saved portfolio, or a file.")
]
AssetId = Annotated[str, Argument(metavar="ASSET", help="An asset's id.")]
Output = Annotated[
    Format,
    Option("--format", case_sensitive=False, help="CSV and JSON have every column, in full precision."),
]
Export = Annotated[Path | None, Option(help="Also write the results to a .csv, .xlsx, .gpkg or .json file.")]
LanguageCode = Annotated[
    str | None, Option(metavar="en|el|it|tr", help="The language of reports, notices and pages.")
]
WorkspaceFolder = Annotated[
    Path | None, Option("--workspace", help="Default: STYLOBATE_WORKSPACE, or your data folder.")
]
Crs = Annotated[
    str | None, Option(help="The portfolio file's EPSG code, if it is not in WGS 84 and does not say so.")
]
Columns = Annotated[
    list[str] | None,
    Option(
        "--column", metavar="HEADER=FIELD", help="What a column of the file is; HEADER= leaves it unused."
    ),
]
Pages = Annotated[
    int, Option(min=0, help="The most assets to give a page each, from the top of the ranking.")
]
Seed = Annotated[int, Option(min=0)]

Fields = Annotated[
    list[str] | None,
    Option(
        help="Fields: a folder, zip or file (may be repeated), or a saved hazard's name.",
        rich_help_panel=HAZARD,
    ),
]
Curves = Annotated[
    str | None,
    Option(help="Hazard curves: a file, folder or zip, or eshm20 for the atlas.", rich_help_panel=HAZARD),
]
Years = Annotated[
    float | None, Option(help="The total effective time, for files that state none.", rich_help_panel=HAZARD)
]
CurveMeasure = Annotated[
    Intensity | None,
    Option(
        "--im",
        case_sensitive=False,
        help="What the curves' levels are, if they do not say.",
        rich_help_panel=HAZARD,
    ),
]

Divisor = Annotated[
    float | None,
    Option(
        help="A ShakeMap's larger component over the geometric mean (1.10; 1 for a RotD50 map).",
        rich_help_panel=EVENT,
    ),
]
Coordinate = Annotated[float | None, Option(help="Of the epicentre, in degrees.", rich_help_panel=EVENT)]

State = Annotated[str | None, Option("--limit-state", help="The state to rank by.", rich_help_panel=RULE)]

Model = Annotated[SolverName, Option(case_sensitive=False)]
Units = Annotated[str | None, Option(help="Of plain columns that do not state them: g, cm/s2 or m/s2.")]
TimeStep = Annotated[float | None, Option("--dt", help="Of plain columns without times, in seconds.")]
Restitution = Annotated[float | None, Option(help="Rocking only; default Housner's.")]
Step = Annotated[
    float | None, Option(help="Seconds; default derived from stiffness and inertia.", rich_help_panel=COLUMN)
]


SiteModel = Annotated[
    Path | None,
    Option(
        help="Vs30 for assets that state no ground: a table lon,lat,vs30, or OpenQuake's site model.",
        rich_help_panel=GROUND,
    ),
]


def given(**values: object) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def numbers(text: str | None, flag: str) -> tuple[float, ...] | None:
    from stylobate.dashboard.widgets.typed import read_numbers

    return read_numbers(text, flag)


def columns(pairs: list[str] | None) -> dict[str, str]:
    if wrong := [each for each in pairs or () if "=" not in each]:
        raise InputError(f"--column is '{wrong[0]}'; give HEADER=FIELD, such as 'Out of plumb=lean_deg'.")
    return {header: name for header, _, name in (each.rpartition("=") for each in pairs or ())}
