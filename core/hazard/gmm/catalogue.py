"""The ground-motion models by name."""

from stylobate.core.errors import InputError
from stylobate.core.hazard.gmm import akkar_2014, boore_2014, boore_atkinson_2008
from stylobate.core.hazard.gmm.bc_hydro import Interface, Slab
from stylobate.core.hazard.gmm.branch import Branch, Crustal
from stylobate.core.hazard.gmm.kotha_2020 import Kotha2020
from stylobate.core.hazard.gmm.model import GroundMotionModel

MODELS = {model.name: model for model in (boore_atkinson_2008.MODEL, akkar_2014.MODEL, boore_2014.MODEL)}
DEFAULT_MODEL = "ba08"

BRANCHES: dict[str, Branch] = {
    **{name: Crustal(model) for name, model in MODELS.items()},
    "kotha2020": Kotha2020(),
    "bchydro-interface": Interface(),
    "bchydro-slab": Slab(),
}


def ground_motion_model(name: str) -> GroundMotionModel:
    if name.lower() not in MODELS:
        raise InputError(f"unknown ground-motion model '{name}'. Choose from {', '.join(MODELS)}.")
    return MODELS[name.lower()]


def ground_motion(name: str) -> Branch:
    """Any of :data:`BRANCHES`: a model's central branch."""
    if name.lower() not in BRANCHES:
        raise InputError(f"unknown ground-motion model '{name}'. Choose from {', '.join(BRANCHES)}.")
    return BRANCHES[name.lower()]
