"""The ground-motion models by name."""

from stylobate.core.errors import InputError
from stylobate.core.hazard.gmm import akkar_2014, boore_2014, boore_atkinson_2008
from stylobate.core.hazard.gmm.bc_hydro import Interface, Slab
from stylobate.core.hazard.gmm.branch import Branch
from stylobate.core.hazard.gmm.kotha_2020 import Kotha2020

DEFAULT_MODEL = "ba08"

BRANCHES: dict[str, Branch] = {
    "ba08": boore_atkinson_2008.MODEL,
    "asb14": akkar_2014.MODEL,
    "bssa14": boore_2014.MODEL,
    "kotha2020": Kotha2020(),
    "bchydro-interface": Interface(),
    "bchydro-slab": Slab(),
}


def ground_motion(name: str) -> Branch:
    """Any of :data:`BRANCHES`: a model's central branch."""
    if name.lower() not in BRANCHES:
        raise InputError(f"unknown ground-motion model '{name}'. Choose from {', '.join(BRANCHES)}.")
    return BRANCHES[name.lower()]
