"""A fragility as a JSON document, complete with its bootstrap."""

from dataclasses import fields
from typing import Any

import numpy as np

from stylobate.core.errors import InputError
from stylobate.core.fragility.by_magnitude import BentCurve
from stylobate.core.fragility.curves import Curve, Lognormal, Tabulated
from stylobate.core.fragility.fragility import Fragility
from stylobate.core.storage import read_stamped, stamped

KIND, VERSION = "fragility", 2
_STATED = ("model", "measure", "basis", "component")


def _parts(curve: Any) -> dict[str, Any]:
    kept = curve.tabulated if isinstance(curve, BentCurve) else curve
    return {each.name: np.asarray(getattr(kept, each.name)).tolist() for each in fields(kept)}


def fragility_document(fragility: Fragility) -> dict[str, Any]:
    """Curves that depend on the magnitude are kept point by point, for the magnitudes that they are for."""
    curves = {state: _parts(curve) for state, curve in fragility.curves.items()}
    stated = {
        name: getattr(fragility, name)
        for name in (*_STATED, "notes", "missing", "fitted_range", "magnitudes")
    }
    return stamped(KIND, VERSION, {**stated, "curves": curves})


def _curve(stored: dict[str, Any]) -> Curve:
    replicates = None if stored["replicates"] is None else np.array(stored["replicates"], float)
    if "median" in stored:
        return Lognormal(float(stored["median"]), float(stored["beta"]), replicates)
    return Tabulated(
        np.array(stored["intensities"], float), np.array(stored["probabilities"], float), replicates
    )


def read_fragility(text: str | bytes, origin: str) -> Fragility:
    stored = read_stamped(text, origin, KIND, VERSION)
    try:
        span = stored["fitted_range"]
        return Fragility(
            curves={state: _curve(curve) for state, curve in stored["curves"].items()},
            notes=tuple(stored["notes"]),
            missing=dict(stored["missing"]),
            fitted_range=span and (span[0], span[1]),
            magnitudes={state: float(each) for state, each in stored.get("magnitudes", {}).items()},
            **{name: stored[name] for name in _STATED},
        )
    except (KeyError, TypeError, ValueError, AttributeError, IndexError):
        raise InputError(f"{origin}: the stored fragility is damaged.") from None
