"""What a campaign asks of any solver."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import pandas as pd

from stylobate.core.motions.record import Record
from stylobate.core.quantities import Array


@dataclass(frozen=True, eq=False)
class Excitation:
    """A record times ``scale``.

    A planar solver takes the horizontal component numbered ``component``. A 3D one takes all of them, turned
    about the vertical by ``azimuth`` degrees.
    """

    record: Record
    scale: float = 1.0
    component: int = 0
    azimuth: float = 0.0


@dataclass(frozen=True, eq=False)
class Replay:
    """One run in full: at each time, where each block's centre is and how it is turned.

    ``centres`` has shape (times, blocks, 3) and ``rotations`` (times, blocks, 3, 3), in the coordinates of
    the base. ``top`` is the displacement of the top over the base diameter, and ``ground`` the horizontal
    acceleration in g.
    """

    outcome: pd.Series
    time: Array
    centres: Array
    rotations: Array
    top: Array
    ground: Array


class Solver(Protocol):
    def run(self, excitations: Sequence[Excitation]) -> pd.DataFrame:
        """A row per excitation, on the calling thread, without holding Python's lock.

        Every solver gives ``uplifted``, ``collapsed``, ``unstable`` and ``u_top``. A row does not depend on
        the others. An unstable run has no other result; a fit counts it as a collapse.
        """
        ...

    def replay(self, excitation: Excitation) -> Replay:
        """The same run, with its history kept."""
        ...

    def runs_in_hand(self) -> float:
        """How many runs' worth the calls of :meth:`run` that are at work on other threads have done."""
        ...

    def seconds_per_run(self, sample: Sequence[Excitation]) -> float:
        """The processor time that runs like these take on this machine, measured in a moment."""
        ...
