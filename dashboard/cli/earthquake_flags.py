"""The flags that say which earthquake."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from stylobate.core.errors import InputError
from stylobate.dashboard.cli import options as o
from stylobate.dashboard.cli.options import given

if TYPE_CHECKING:
    from stylobate.core.hazard.bulletin import Bulletin
    from stylobate.core.hazard.what_if import Earthquake
    from stylobate.core.study.shaking import Source
    from stylobate.core.study.study import Aftermath, Study

_FAULT = ("magnitude", "lon", "lat", "depth", "rake", "strike", "dip")
_TAKES = {
    "earthquake": ("event", "magnitude", "depth", "gmm", "stations"),
    "shakemap": ("uncertainty", "pga_divisor", "pgv_divisor", "magnitude"),
    "intensities": ("magnitude",),
    "fields": ("event", "magnitude"),
}
"""For each flag that gives a file, the others that go with it. Those of a what-if go with none."""


def _flags(names: Iterable[str]) -> str:
    return " and ".join(f"--{name.replace('_', '-')}" for name in names)


@dataclass(frozen=True)
class EarthquakeFlags:
    magnitude: Annotated[
        float | None,
        Option(
            help="Mw: of a what-if, or of the shaking in --intensities, --shakemap or --fields.",
            rich_help_panel=o.EVENT,
        ),
    ] = None
    lon: o.Coordinate = None
    lat: o.Coordinate = None
    depth: Annotated[float | None, Option(help="km; default 10.", rich_help_panel=o.EVENT)] = None
    rake: Annotated[
        float | None, Option(help="-90 normal (default), 0 strike-slip, 90 reverse.", rich_help_panel=o.EVENT)
    ] = None
    strike: Annotated[
        float | None, Option(help="Degrees from north; default 90.", rich_help_panel=o.EVENT)
    ] = None
    dip: Annotated[float | None, Option(help="Degrees; default by mechanism.", rich_help_panel=o.EVENT)] = (
        None
    )
    gmm: Annotated[
        str | None,
        Option(
            help="eshm20 (default) or auto, which choose by depth and place; or ba08, asb14, bssa14, "
            "kotha2020, bchydro-interface, bchydro-slab.",
            rich_help_panel=o.EVENT,
        ),
    ] = None
    stations: Annotated[
        Path | None,
        Option(
            "--stations", help="stationlist.json or .xml, or a table lon,lat,pga_g.", rich_help_panel=o.EVENT
        ),
    ] = None
    event: Annotated[
        str | None,
        Option(
            help="An event of the set; lv-1, lv-2 or lv-3; athens-1999 or corinth-1981.",
            rich_help_panel=o.EVENT,
        ),
    ] = None
    earthquake: Annotated[
        Path | None,
        Option(
            "--earthquake",
            help="A feed's reply, QuakeML or rupture.json. --event names one of several.",
            rich_help_panel=o.EVENT,
        ),
    ] = None
    shakemap: Annotated[
        Path | None, Option(help="A ShakeMap grid.xml, plain or zipped.", rich_help_panel=o.EVENT)
    ] = None
    uncertainty: Annotated[
        Path | None, Option(help="The ShakeMap's uncertainty.xml.", rich_help_panel=o.EVENT)
    ] = None
    pga_divisor: o.Divisor = None
    pgv_divisor: o.Divisor = None
    intensities: Annotated[Path | None, Option(help="A table asset_id,pga_g.", rich_help_panel=o.EVENT)] = (
        None
    )

    @property
    def stated(self) -> dict[str, Any]:
        return given(**vars(self))

    def _typed(self) -> "Earthquake":
        from stylobate.core.hazard.what_if import PRESETS, Earthquake

        fault = {name: value for name, value in self.stated.items() if name in _FAULT}
        if self.event:
            return PRESETS[self.event].replace(**fault)
        if missing := [name for name in _FAULT[:3] if name not in fault]:
            raise InputError(f"a what-if also needs {_flags(missing)}.")
        return Earthquake(**fault)

    def _reported(self, path: Path) -> "Bulletin":
        from stylobate.core.formats.feeds.quakeml import DEPTH_UNIT
        from stylobate.core.formats.feeds.reader import read_earthquake

        bulletin = read_earthquake(path, self.event)
        if self.depth is not None:  # That answers the reader's question about it.
            notes = [each for each in bulletin.notes if each.kind != DEPTH_UNIT]
            bulletin = bulletin.replace(depth=self.depth, notes=notes)
        return bulletin

    def _given_shaking(self, study: "Study") -> "Source":
        from stylobate.core.formats.intensities import read_intensities
        from stylobate.core.formats.shakemap import read_shakemap
        from stylobate.core.hazard.event_set import EventSet
        from stylobate.core.hazard.shaking_grid import scenario_from_grid

        if self.shakemap:
            divisors: Any = given(PGA=self.pga_divisor, PGV=self.pgv_divisor)
            return scenario_from_grid(
                study.portfolio, read_shakemap(self.shakemap, self.uncertainty), divisors
            )
        if self.intensities:
            return read_intensities(self.intensities, study.portfolio)
        if self.event:
            return self.event
        if not isinstance(hazard := study.hazard, EventSet):
            raise InputError(f"{hazard.label} holds curves, which have no events. Give --fields.")
        return hazard

    def after(self, study: "Study", has_fields: bool) -> "Aftermath":
        """``has_fields`` is whether --fields is given, which then serves as the source of the shaking."""
        from stylobate.core.hazard.what_if import PRESETS
        from stylobate.core.study.shaking import NAMED

        stated = [*self.stated, *(["fields"] if has_fields else [])]
        if not stated:
            raise InputError(
                "give one of --event, --earthquake, --intensities, --fields, --shakemap, or --magnitude with "
                "--lon and --lat."
            )
        source = next((name for name in _TAKES if name in stated), None)
        if self.event and (
            (source is None and self.event not in PRESETS) or (source == "fields" and self.event in NAMED)
        ):
            source = "event"
        takes = (source, *_TAKES.get(source, ())) if source else (*_FAULT, "event", "gmm", "stations")
        if others := [name for name in stated if name not in takes]:
            raise InputError(
                f"{_flags([source])} and {_flags(others)} do not go together."
                if source
                else f"{_flags(others)} needs --shakemap."
            )
        study = study.assuming(**given(gmm=self.gmm))
        if self.earthquake:
            return study.after(self._reported(self.earthquake), self.stations, self.magnitude)
        if source is None:
            return study.after(self._typed(), self.stations)
        return study.after(self._given_shaking(study), magnitude=self.magnitude)
