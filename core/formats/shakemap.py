"""ShakeMap ``grid.xml`` and ``uncertainty.xml``, versions 3 and 4, plain or zipped."""

import io
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stylobate.core.errors import InputError
from stylobate.core.formats.documents import read_xml
from stylobate.core.formats.files import Bundle, Location, Locations
from stylobate.core.formats.recognition.kinds import Kind
from stylobate.core.formats.recognition.recogniser import kinds_of, none_among
from stylobate.core.formats.tables.fields import SHAKEMAP_UNITS, fold
from stylobate.core.hazard.shaking_grid import Raster, ShakingGrid
from stylobate.core.language.notes import caution
from stylobate.core.language.phrases import numeral, phrase
from stylobate.core.quantities import MEASURES, Array, Measure

_MEAN_COMPONENTS = ("rotd50", "roti50", "geometricmean", "averagehorizontal")
_COMPONENTS = (*_MEAN_COMPONENTS, "rotd100", "vertical")


@dataclass(frozen=True, eq=False)
class _GridFile:
    name: str
    about: dict[str, str]
    lon: Array
    lat: Array
    columns: dict[str, Array]
    units: dict[str, str]

    def median(self, measure: Measure) -> Raster:
        values, unit = self.columns[measure], fold(self.units[measure])
        if unit not in SHAKEMAP_UNITS[measure]:
            stated = {"name": self.name, "units": self.units[measure], "measure": measure}
            raise InputError(phrase("{name}: unknown unit '{units}' for {measure}.", **stated))
        if not (values > 0).any():
            raise InputError(
                phrase(
                    "{name}: its {measure} values are all zero or negative, so the map is faulty. Get a "
                    "later version.",
                    name=self.name,
                    measure=measure,
                )
            )
        return Raster(
            self.lon, self.lat, np.where(values > 0, values * SHAKEMAP_UNITS[measure][unit], np.nan)
        )

    @property
    def component(self) -> str:
        """ShakeMap names the component in the file's name alone, and only if it is not the larger one."""
        return next((name for name in _COMPONENTS if name in fold(self.name)), "")

    def has_log_sigma(self, measure: Measure) -> bool:
        unit = fold(self.units[f"STD{measure}"])
        return unit in ("", "none") or unit.startswith("ln")

    def sigma(self, measure: Measure) -> Raster:
        values = self.columns[f"STD{measure}"]
        return Raster(
            self.lon, self.lat, np.where((values >= 0) & (values < 3) & values.any(), values, np.nan)
        )


def _read_grid(path: Path) -> _GridFile:
    root = read_xml(path)
    specification, event = root.find("grid_specification"), root.find("event")
    if root.tag != "shakemap_grid" or specification is None:
        raise InputError(phrase("{file}: not a ShakeMap grid.", file=path.name))
    try:
        west, east, south, north = (
            float(specification.attrib[key]) for key in ("lon_min", "lon_max", "lat_min", "lat_max")
        )
        across, down = int(specification.attrib["nlon"]), int(specification.attrib["nlat"])
        fields = {field.attrib["name"].upper(): field for field in root.iter("grid_field")}
        text = (root.findtext("grid_data") or "").strip()
        data = np.loadtxt(io.StringIO(text), ndmin=2) if text else np.zeros((0, len(fields)))
        columns = {name: data[:, int(field.attrib["index"]) - 1] for name, field in fields.items()}
        stated_lon, stated_lat = columns["LON"], columns["LAT"]
        if not (np.abs([west, east, south, north]) <= 720).all() or (np.abs(data) > 1e9).any():
            raise ValueError
    except (KeyError, ValueError, IndexError):
        damaged = phrase(
            "{file}: the grid is damaged: a bound, a column or a number is faulty.", file=path.name
        )
        raise InputError(damaged) from None
    if len(data) != across * down or min(across, down) < 2:
        raise InputError(
            f"{path.name}: the grid is cut short or damaged: it has {len(data):,} rows, where {across} × "
            f"{down} needs {across * down:,}."
        )
    # The nominal spacing is rounded, so the nodes come from the bounds and counts.
    lon, lat = np.linspace(west, east if east > west else east + 360, across), np.linspace(south, north, down)
    off_lon = np.abs((stated_lon.reshape(down, across) - lon + 180) % 360 - 180).max() / (lon[1] - lon[0])
    off_lat = np.abs(stated_lat.reshape(down, across)[::-1] - lat[:, None]).max()
    if not (off_lon <= 1.01 and off_lat <= 1.01 * (lat[1] - lat[0]) and north > south):
        raise InputError(
            phrase(
                "{file}: its rows do not run west to east and north to south over the stated bounds.",
                file=path.name,
            )
        )
    about = {**root.attrib, **({} if event is None else event.attrib)}
    grids = {name: values.reshape(down, across)[::-1] for name, values in columns.items()}
    return _GridFile(
        path.name, about, lon, lat, grids, {name: field.get("units", "") for name, field in fields.items()}
    )


def _grid_files(locations: Locations) -> list[_GridFile]:
    bundle = Bundle(locations)
    kinds = kinds_of(bundle.files)
    found = [path for path, kind in kinds.items() if kind == Kind.SHAKEMAP]
    if not found:
        raise none_among(bundle.name, kinds, "a ShakeMap's grid.xml")
    found = [path for path in found if "rock_grid" not in path.name] or found
    if any(path.name == "grid.xml" for path in found):  # A whole product has the map in other components too.
        found = [path for path in found if not any(name in fold(path.name) for name in _COMPONENTS)]
    if len(found) > 4:
        raise InputError(
            phrase(
                "{bundle}: it holds {number} ShakeMap files. Give one grid.xml, and its uncertainty.xml.",
                bundle=bundle.name,
                number=len(found),
            )
        )
    return [_read_grid(path) for path in found]


def _stated(about: Mapping[str, str], name: str, low: float, high: float) -> float | None:
    try:
        stated = float(about[name])
    except (KeyError, ValueError):
        return None
    return stated if low < stated < high else None


def read_shakemap(locations: Locations, uncertainty: Location | None = None) -> ShakingGrid:
    """A grid, with its uncertainty from the same file, the same zip or folder, or ``uncertainty``."""
    files = _grid_files(locations) + (_grid_files(uncertainty) if uncertainty else [])
    with_medians = [file for file in files if file.columns.keys() & set(MEASURES)]
    if len(with_medians) != 1:
        found = "more than one holds" if with_medians else "none holds"
        raise InputError(
            f"{', '.join(file.name for file in files)}: {found} PGA or PGV. Give one grid.xml, and its "
            "uncertainty.xml."
        )
    grid = with_medians[0]
    if grid.component and grid.component not in _MEAN_COMPONENTS:
        of = {"grid": grid.name, "component": grid.component}
        raise InputError(phrase("{grid}: this is a map of the {component} component. Give grid.xml.", **of))
    sigmas: dict[Measure, Raster] = {}
    notes = []
    for file in files:
        if file.about.get("event_id") != grid.about.get("event_id"):
            raise InputError(
                f"{file.name} is for event {file.about.get('event_id')}, and {grid.name} for event "
                f"{grid.about.get('event_id')}."
            )
        for measure in (each for each in MEASURES if f"STD{each}" in file.columns):
            if file.has_log_sigma(measure):
                sigmas[measure] = file.sigma(measure)
                continue
            stated = {"file": file.name, "column": f"STD{measure}", "unit": file.units[f"STD{measure}"]}
            if file is not grid:
                raise InputError(
                    phrase(
                        "{file}: {column} is in '{unit}', and no natural-log sigma. Get a later version of "
                        "the map, or give the grid alone.",
                        **stated,
                    )
                )
            notes.append(
                caution(
                    "sigma_unused",
                    "{file}: {column} is in '{unit}', and no natural-log sigma, so it was not used.",
                    **stated,
                )
            )
    medians = {measure: grid.median(measure) for measure in MEASURES if measure in grid.columns}
    if any(np.isnan(raster.values).any() for raster in medians.values()):
        faulty = phrase(
            "{grid} has zero or negative values; assets beside them are not covered.", grid=grid.name
        )
        notes.append(caution("faulty_values", faulty))
    if len({file.about.get("shakemap_version") for file in files}) > 1:
        notes.append(
            caution("versions_differ", "The grid and its uncertainty are of different versions of the map.")
        )
    about = grid.about
    is_actual = about.get("shakemap_event_type", "ACTUAL").upper() == "ACTUAL"
    label = phrase(
        "{map} of M {magnitude} {place}, {day}",
        map="ShakeMap" if is_actual else phrase("Scenario ShakeMap"),
        magnitude=numeral(about.get("magnitude", "?")),
        place=about.get("event_description", ""),
        day=about.get("event_timestamp", "")[:10],
    )
    lon, lat = _stated(about, "lon", -361, 361), _stated(about, "lat", -91, 91)
    epicentre = None if lon is None or lat is None else (lon, lat)
    vs30 = Raster(grid.lon, grid.lat, grid.columns["SVEL"]) if "SVEL" in grid.columns else None
    is_mean = grid.component in _MEAN_COMPONENTS
    size, depth = _stated(about, "magnitude", 0, 10), _stated(about, "depth", -20, 1000)
    label = f"{label} ({grid.name})"
    return ShakingGrid(label, medians, sigmas, epicentre, tuple(notes), is_mean, vs30, size, depth)
