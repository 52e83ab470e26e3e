"""What a team can find of a monument after an earthquake."""

import datetime
from typing import NamedTuple

from stylobate.core.language.phrases import moment, phrase, term

NO_CHANGE, SHIFTED, DAMAGED, FALLEN, NOT_REACHED = "no change", "shifted", "damaged", "fallen", "not reached"
OUTCOMES = {
    NO_CHANGE: term("a finding", "No change"),
    SHIFTED: term("a finding", "Shifted"),
    DAMAGED: term("a finding", "Damaged"),
    FALLEN: term("a finding", "Fallen"),
    NOT_REACHED: term("a finding", "Not reached"),
}
DAMAGE = (SHIFTED, DAMAGED, FALLEN)
"""The mildest first."""

FOUND_FALLEN = term("a monument's tag", "Found fallen")
"""In place of a priority or a verdict."""


class Found(NamedTuple):
    """Damage that a visit found, and that no engineer has yet put into the monument's description."""

    outcome: str
    time: datetime.datetime

    @property
    def words(self) -> str:
        time = moment(self.time)
        return {
            SHIFTED: phrase("It was found shifted on {time}.", time=time),
            DAMAGED: phrase("It was found damaged on {time}.", time=time),
            FALLEN: phrase("It was found fallen on {time}.", time=time),
        }[self.outcome]
