"""The places that a rupture can take on a fault's mesh.

Each function gives rows of (magnitude's number, first row, first column, rows, columns) of cells. The rules
at a fault's edges give the ruptures that OpenQuake lists, as hazard above a fault's end depends much on them.
"""

import numpy as np

from stylobate.core.compiled import compiled
from stylobate.core.quantities import Array


@compiled(nogil=True)
def on_even_cells(rows: int, columns: int, spans: Array) -> Array:
    """``spans`` has each magnitude's rows and columns."""
    found = np.empty((((rows + 1 - spans[:, 0]) * (columns + 1 - spans[:, 1])).sum(), 5), np.int32)
    count = 0
    for magnitude, (down, along) in enumerate(spans):
        for row in range(rows + 1 - down):
            for column in range(columns + 1 - along):
                found[count] = magnitude, row, column, down, along
                count += 1
    return found


@compiled()
def _cells_for(sums: Array, start: int, wanted: float) -> tuple[int, bool]:
    """How many cells from ``start`` come nearest to ``wanted``, and whether all the rest are too few.

    ``sums`` are the running sums of the cells' sizes, from 0.
    """
    end = start + 1
    while end < len(sums) - 1 and (sums[end] + sums[end + 1]) / 2 - sums[start] < wanted:
        end += 1
    return end - start, sums[-1] - sums[start] < wanted


@compiled(nogil=True)
def on_uneven_cells(lengths: Array, areas: Array, rupture_areas: Array, aspect_ratio: float) -> Array:
    """``lengths[row]`` are running sums along the strike, and ``areas`` running sums along both axes.

    A rupture that is too wide for the fault grows longer. In each column, the first rupture that runs out at
    the bottom is the last. Once one fills the fault's far end from top to bottom, no deeper one starts.
    """
    rows, columns = areas.shape[0] - 1, areas.shape[1] - 1
    found = np.empty((len(rupture_areas) * rows * columns, 5), np.int32)
    count = 0
    for magnitude, area in enumerate(rupture_areas):
        is_open = np.ones(columns, np.bool_)
        for row in range(rows):
            was_open = is_open.copy()
            for column in range(columns):
                if not was_open[column]:
                    continue
                along, too_long = _cells_for(lengths[row], column, np.sqrt(area * aspect_ratio))
                if too_long and column > 0:
                    break
                down, too_wide = _cells_for(areas[:, column + along] - areas[:, column], row, area)
                if too_wide and row == 0:
                    along, too_long = _cells_for(areas[rows], column, area)
                    is_open[:] &= not too_long
                    if too_long and column > 0:
                        break
                elif too_wide:
                    is_open[column] = False
                found[count] = magnitude, row, column, down, along
                count += 1
    return found[:count].copy()
