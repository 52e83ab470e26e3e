"""NRML logic trees: the source models' files, and the ground-motion models by their OpenQuake names."""

import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from stylobate.core.errors import InputError
from stylobate.core.formats.documents import read_xml
from stylobate.core.hazard.gmm.bc_hydro import Interface, Slab, Taper
from stylobate.core.hazard.gmm.branch import Branch
from stylobate.core.hazard.gmm.catalogue import BRANCHES
from stylobate.core.hazard.gmm.kotha_2020 import Kotha2020
from stylobate.core.quantities import Array


class NotModelled(InputError):
    """Something valid that Stylobate lacks."""


@dataclass(frozen=True, eq=False)
class BranchSet:
    """``models`` are the branches' texts, and ``weights`` sum to 1."""

    attributes: dict[str, str]
    models: list[str]
    weights: Array
    weights_vary: bool
    """Whether some measures have weights of their own."""

    @property
    def kind(self) -> str:
        return self.attributes.get("uncertaintyType", "")


def _branch_set(node: Element, origin: str) -> BranchSet:
    place, branches = f"{origin}, branch set '{node.get('branchSetID', '')}'", node.findall("logicTreeBranch")
    try:
        weights = np.array([float(each.findtext("uncertaintyWeight") or "") for each in branches])
    except ValueError:
        raise InputError(f"{place}: a branch's uncertaintyWeight is missing, or is no number.") from None
    if not (abs(weights.sum() - 1) <= 1e-3 and (weights >= 0).all()):
        raise InputError(f"{place}: its weights sum to {weights.sum():g}, not 1.")
    models = []
    for branch in branches:
        stated = branch.find("uncertaintyModel")
        options = [] if stated is None else [f"{key} = {value}" for key, value in stated.attrib.items()]
        models.append("\n".join([branch.findtext("uncertaintyModel") or "", *options]).strip())
    vary = any("imt" in each.attrib for each in node.iter("uncertaintyWeight"))
    return BranchSet(dict(node.attrib), models, weights / weights.sum(), vary)


def read_branch_sets(path: Path) -> list[BranchSet]:
    if not (sets := [_branch_set(node, path.name) for node in read_xml(path).iter("logicTreeBranchSet")]):
        raise InputError(f"{path.name}: not an NRML logic tree; it has no logicTreeBranchSet.")
    return sets


def _kotha(options: dict[str, Any]) -> Branch:
    epsilons = (float(options.pop(name, 0)) for name in ("sigma_mu_epsilon", "c3_epsilon"))
    return Kotha2020(next(epsilons), next(epsilons), options.pop("ergodic", "true").lower() == "true")


def _bc_hydro(kind: type[Interface], dc1_shift: float, options: dict[str, Any]) -> Branch:
    shape = options.pop("faba_taper_model", "Step")
    if shape == "Linear":
        half = float(options.pop("width", 1)) / 2
        taper = Taper(shape, -half, half)
    elif shape in ("Step", "SFunc", "Gaussian"):
        ends = (-np.inf, np.inf) if shape == "Gaussian" else (0, 0)
        taper = Taper(
            shape,
            float(options.pop("a", ends[0])),
            float(options.pop("b", ends[1])),
            float(options.pop("sigma", 1)),
        )
    else:
        raise NotModelled(f"the taper {shape} of BC Hydro is not modelled")
    return kind(
        float(options.pop("sigma_mu_epsilon", 0)),
        float(options.pop("theta6_adjustment", 0)),
        taper,
        dc1_shift,
    )


_MODELS: dict[str, Any] = {
    "BooreAtkinson2008": lambda _: BRANCHES["ba08"],
    "AkkarEtAlRjb2014": lambda _: BRANCHES["asb14"],
    "BooreEtAl2014": lambda _: BRANCHES["bssa14"],
    "KothaEtAl2020ESHM20": _kotha,
    **{
        f"BCHydroESHM20{name}{level}": partial(_bc_hydro, kind, shift)
        for name, kind in (("SInter", Interface), ("SSlab", Slab))
        for level, shift in (("", 0.0), ("Low", -0.2), ("High", 0.2))
    },
}


def ground_motion_branch(text: str) -> Branch:
    """From a name, or "[Name]" and lines of options. A model or an option that we lack is never ignored."""
    name, rest = re.fullmatch(r"\s*\[?([\w.]*)\]?(.*)", text, re.DOTALL).groups()  # type: ignore[union-attr]
    if name not in _MODELS:
        raise NotModelled(f"the ground-motion model {name or '(unnamed)'} is not modelled")
    setting = re.compile(r"(\w+)\s*=\s*[\"']?([^\s\"']+)[\"']?")
    options = dict(setting.findall(rest))
    try:
        branch: Branch = _MODELS[name](options)
    except NotModelled:
        raise
    except ValueError:
        raise InputError(f"an option of {name} is no number: {' '.join(rest.split())[:100]}") from None
    if unread := [*options, *setting.sub("", rest).split()]:
        raise NotModelled(f"the option {unread[0]} of {name} is not modelled")
    return branch
