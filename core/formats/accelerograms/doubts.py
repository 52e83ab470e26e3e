"""Signs that a series was cut off or put out of order, which no header could show."""

import numpy as np

from stylobate.core.language.notes import Note, question
from stylobate.core.quantities import Array


def doubts(values: Array) -> list[Note]:
    centred = values - values.mean()
    if len(values) < 100:
        return [question("cut_short", "It has only {number} samples. Is it cut short?", number=len(values))]
    if not centred.any():
        return [question("cut_short", "All its samples are equal. Is it cut short?")]
    found: list[Note] = []
    if np.abs(centred[-max(len(values) // 10, 20) :]).max() > 0.5 * np.abs(centred).max():
        found.append(question("cut_short", "It ends during strong shaking. Is it cut short?"))
    steps = np.abs(np.diff(values))
    jumps_between_lines = any(
        steps[width - 1 :: width].mean() > 2 * steps[width - 2 :: width].mean()
        for width in range(2, min(11, len(values) // 20))
    )
    if jumps_between_lines or np.mean(steps**2) > 1.4 * centred.var():
        found.append(
            question("out_of_order", "Its samples hardly follow on from each other. Are its lines in order?")
        )
    return found
