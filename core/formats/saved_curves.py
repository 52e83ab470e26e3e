"""Hazard curves as one JSON document."""

from pathlib import Path

import numpy as np

from stylobate.core.errors import InputError
from stylobate.core.hazard.curves import HazardCurve, HazardCurves
from stylobate.core.hazard.sites import Sites
from stylobate.core.storage import read_stamped, stamped, write_json

KIND, VERSION = "hazard-curves", 1
_STATED = ("label", "demonstration", "everywhere")


def write_saved_curves(hazard: HazardCurves, path: Path) -> None:
    sites = hazard.sites
    places = np.array([sites.lon, sites.lat, sites.vs30])
    content = {
        **{name: getattr(hazard, name) for name in (*_STATED, "notes")},
        "site_ids": sites.ids,
        "lon_lat_vs30": np.where(np.isnan(places), None, places).tolist(),  # type: ignore[call-overload]
        "curves": {
            m: [[c.intensities.tolist(), c.rates.tolist()] for c in curves]
            for m, curves in hazard.curves.items()
        },
    }
    write_json(path, stamped(KIND, VERSION, content))


def read_saved_curves(path: Path) -> HazardCurves:
    stored = read_stamped(path.read_bytes(), path.name, KIND, VERSION)
    try:
        curves = {
            m: [HazardCurve(*map(np.array, pair)) for pair in pairs] for m, pairs in stored["curves"].items()
        }
        return HazardCurves(
            sites=Sites.of(stored["site_ids"], *np.array(stored["lon_lat_vs30"], float)),
            measures=tuple(curves),
            curves=curves,
            notes=tuple(stored["notes"]),
            **{name: stored[name] for name in _STATED},
        )
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError(f"{path.name}: the stored hazard curves are damaged.") from None
