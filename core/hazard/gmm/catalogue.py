"""The ground-motion models by name."""

from stylobate.core.errors import InputError
from stylobate.core.hazard.gmm import akkar_2014, boore_2014, boore_atkinson_2008
from stylobate.core.hazard.gmm.model import GroundMotionModel

MODELS = {model.name: model for model in (boore_atkinson_2008.MODEL, akkar_2014.MODEL, boore_2014.MODEL)}
DEFAULT_MODEL = "ba08"


def ground_motion_model(name: str) -> GroundMotionModel:
    if name.lower() not in MODELS:
        raise InputError(f"unknown ground-motion model '{name}'. Choose from {', '.join(MODELS)}.")
    return MODELS[name.lower()]
