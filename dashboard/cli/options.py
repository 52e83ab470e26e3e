"""Arguments and flags that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option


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


_HAZARD, _EVENT, _RULE, _COLUMN = "Hazard", "Earthquake", "Priorities", "Column (DEM)"
_GROUND = "Ground"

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
Seed = Annotated[int, Option(min=0)]
FragilityModel = Annotated[
    str,
    Option(
        "--fragility", help="adopted (else the portfolio's usual), dem_formula, closed_form, rocking or dem."
    ),
]
Dispersion = Annotated[float, Option(help="A modelling dispersion to add to every curve.")]

Fields = Annotated[
    list[str] | None,
    Option(
        help="Fields: a folder, zip or file (may be repeated), or a saved hazard's name.",
        rich_help_panel=_HAZARD,
    ),
]
Curves = Annotated[
    str | None,
    Option(help="Hazard curves: a file, folder or zip, or eshm20 for the atlas.", rich_help_panel=_HAZARD),
]
Years = Annotated[
    float | None, Option(help="The total effective time, for files that state none.", rich_help_panel=_HAZARD)
]
CurveMeasure = Annotated[
    Intensity | None,
    Option(
        "--im",
        case_sensitive=False,
        help="What the curves' levels are, if they do not say.",
        rich_help_panel=_HAZARD,
    ),
]
MaxDistance = Annotated[
    float, Option(help="How far, in km, an asset's hazard site may be.", rich_help_panel=_HAZARD)
]

Event = Annotated[
    str | None,
    Option(
        help="An event of the set; lv-1, lv-2 or lv-3; athens-1999 or corinth-1981.", rich_help_panel=_EVENT
    ),
]
Intensities = Annotated[Path | None, Option(help="A table asset_id,pga_g.", rich_help_panel=_EVENT)]
ShakeMap = Annotated[
    Path | None, Option(help="A ShakeMap grid.xml, plain or zipped.", rich_help_panel=_EVENT)
]
Uncertainty = Annotated[Path | None, Option(help="The ShakeMap's uncertainty.xml.", rich_help_panel=_EVENT)]
Divisor = Annotated[
    float | None,
    Option(
        help="A ShakeMap's larger component over the geometric mean (1.10; 1 for a RotD50 map).",
        rich_help_panel=_EVENT,
    ),
]
Magnitude = Annotated[
    float | None,
    Option(
        help="Moment magnitude: of a what-if, or of the shaking in --intensities, --shakemap or --fields.",
        rich_help_panel=_EVENT,
    ),
]
Coordinate = Annotated[float | None, Option(help="Of the epicentre, in degrees.", rich_help_panel=_EVENT)]
Depth = Annotated[float | None, Option(help="km; default 10.", rich_help_panel=_EVENT)]
Rake = Annotated[
    float | None, Option(help="-90 normal (default), 0 strike-slip, 90 reverse.", rich_help_panel=_EVENT)
]
Strike = Annotated[float | None, Option(help="Degrees from north; default 90.", rich_help_panel=_EVENT)]
Dip = Annotated[float | None, Option(help="Degrees; default by mechanism.", rich_help_panel=_EVENT)]
Gmm = Annotated[
    str | None,
    Option(
        help="auto or eshm20, which choose by depth and place; or ba08, asb14, bssa14, kotha2020, "
        "bchydro-interface, bchydro-slab.",
        rich_help_panel=_EVENT,
    ),
]
StationFile = Annotated[
    Path | None,
    Option("--stations", help="stationlist.json or .xml, or a table lon,lat,pga_g.", rich_help_panel=_EVENT),
]

State = Annotated[str | None, Option("--limit-state", help="The state to rank by.", rich_help_panel=_RULE)]
Thresholds = Annotated[
    str | None,
    Option(
        help="Chances for now, within days, when possible; default 0.25,0.05,0.01.", rich_help_panel=_RULE
    ),
]
Horizon = Annotated[float, Option(help="Years.", rich_help_panel=_RULE)]
Tolerable = Annotated[
    float, Option(help="The shortest tolerable return period, in years.", rich_help_panel=_RULE)
]
Weighted = Annotated[
    bool, Option("--weighted/--unweighted", help="By importance, where given.", rich_help_panel=_RULE)
]

Model = Annotated[SolverName, Option(case_sensitive=False)]
Units = Annotated[str | None, Option(help="Of plain columns that do not state them: g, cm/s2 or m/s2.")]
TimeStep = Annotated[float | None, Option("--dt", help="Of plain columns without times, in seconds.")]
Restitution = Annotated[float | None, Option(help="Rocking only; default Housner's.")]
Drums = Annotated[
    Path | None, Option(help="A drum table, in place of the asset's own geometry.", rich_help_panel=_COLUMN)
]
Stiffness = Annotated[
    float | None, Option(help="Of the joints, normal and shear, Pa/m; default 1e9.", rich_help_panel=_COLUMN)
]
Friction = Annotated[
    float | None, Option(help="Friction angle, degrees; default 37.", rich_help_panel=_COLUMN)
]
Damping = Annotated[
    float | None, Option(help="Fraction of critical at the joints; default 0.", rich_help_panel=_COLUMN)
]
Density = Annotated[float | None, Option(help="kg/m3; default 2750.", rich_help_panel=_COLUMN)]
Tilt = Annotated[float | None, Option(help="Of the base, degrees.", rich_help_panel=_COLUMN)]
Step = Annotated[
    float | None, Option(help="Seconds; default derived from stiffness and inertia.", rich_help_panel=_COLUMN)
]


Blocks = Annotated[
    Path | None, Option(help="A whole monument for the DEM: OBJ, STL or glTF, a solid per block.")
]
BlockUnits = Annotated[
    str | None, Option(help="Of --blocks: m, cm, mm, ft or in. Default: guessed, and said.")
]
UpAxis = Annotated[str | None, Option(help="Of --blocks: z or y. Default: guessed, and said.")]
Beams = Annotated[
    bool | None,
    Option(
        "--beams/--no-beams", help="Put back the beams whose sizes the portfolio gives, or take them off."
    ),
]


Shifts = Annotated[
    bool | None,
    Option("--shifts/--no-shifts", help="Let shifted drums set a priority too. Default: with dem_formula."),
]


EarthquakeFile = Annotated[
    Path | None,
    Option(
        "--earthquake",
        help="A feed's reply, QuakeML or rupture.json. --event names one of several.",
        rich_help_panel=_EVENT,
    ),
]


SiteModel = Annotated[
    Path | None,
    Option(
        help="Vs30 for assets that state no ground: a table lon,lat,vs30, or OpenQuake's site model.",
        rich_help_panel=_GROUND,
    ),
]
UnknownGround = Annotated[
    str | None,
    Option(
        help="Take unknown ground as rock, stiff or soft. Default: average over it.", rich_help_panel=_GROUND
    ),
]


CostsFile = Annotated[
    Path | None,
    Option("--costs", help="A table asset_id,action,cost. Default: the portfolio's saved costs and budget."),
]
Budget = Annotated[str | None, Option(metavar="AMOUNT", help="For works, in the costs' currency.")]
