"""Rows of simulated fields, kept in a temporary file so that memory does not grow with them."""

import tempfile
import threading
import weakref
from collections.abc import Iterator

import numpy as np

from stylobate.core.hazard.event_set import FieldRows
from stylobate.core.quantities import MEASURES

_ROW = np.dtype([("event", np.int32), ("site", np.int16), *((measure, np.float32) for measure in MEASURES)])
_CHUNK_BYTES = 1_000_000 * _ROW.itemsize


class Spool:
    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(max_size=2 * _CHUNK_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._reading = threading.Lock()
        self._size = 0
        self.events = 0

    def add(self, rows: FieldRows, events: int) -> None:
        """Append the rows of the next ``events`` events, which they number from 0."""
        packed = np.empty(len(rows.event), _ROW)
        packed["event"], packed["site"] = rows.event + self.events, rows.site
        for measure in MEASURES:
            packed[measure] = rows.intensities[measure]
        self._size += self._file.write(packed.tobytes())
        self.events += events

    def chunks(self) -> Iterator[FieldRows]:
        for start in range(0, self._size, _CHUNK_BYTES):
            with self._reading:
                self._file.seek(start)
                packed = np.frombuffer(self._file.read(_CHUNK_BYTES), _ROW)
            yield FieldRows(
                packed["event"], packed["site"], {measure: packed[measure] for measure in MEASURES}
            )
