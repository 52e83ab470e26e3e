"""What instruments recorded of an earthquake."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stylobate.core.language.notes import Note
from stylobate.core.quantities import Array, Measure


@dataclass(frozen=True, eq=False)
class Stations:
    """Geometric-mean readings, NaN where a station has none. ``sigma`` is a reading's own log error."""

    ids: list[str]
    lon: Array
    lat: Array
    vs30: Array
    sigma: Array
    readings: Mapping[Measure, Array]
    notes: tuple[Note, ...] = ()

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, rows: Array) -> "Stations":
        readings = {measure: values[rows] for measure, values in self.readings.items()}
        ids = np.array(self.ids)[rows].tolist()
        return Stations(
            ids, self.lon[rows], self.lat[rows], self.vs30[rows], self.sigma[rows], readings, self.notes
        )
