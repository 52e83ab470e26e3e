"""A whole hazard model from its job, folder or zip; or from one file of sources and a model's name."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.files import Location
from stylobate.core.formats.hazard_model.cells import read_cells
from stylobate.core.formats.hazard_model.folder import ModelFolder
from stylobate.core.formats.hazard_model.job import Job
from stylobate.core.formats.hazard_model.job_ground import ground_of
from stylobate.core.formats.hazard_model.sources import FileSource, Meshing, SourceReader
from stylobate.core.formats.hazard_model.trees import (
    BranchSet,
    NotModelled,
    ground_motion_branch,
    read_branch_sets,
)
from stylobate.core.formats.recognition.kinds import TABLES, Kind
from stylobate.core.formats.recognition.recogniser import require
from stylobate.core.hazard.gmm.branch import Branch
from stylobate.core.hazard.gmm.catalogue import DEFAULT_MODEL, ground_motion
from stylobate.core.hazard.gmm.kotha_2020 import Kotha2020
from stylobate.core.hazard.tree.model import TRUNCATION, Gap, HazardModel, Region, TreeSource
from stylobate.core.language.notes import Note, caution, remark
from stylobate.core.language.phrases import phrase
from stylobate.core.quantities import Array

_ANY_REGION = "*"
_USUAL_REACH_KM, _FARTHEST_KM = 200.0, 1500.0


def _collapsed(branches: Sequence[Sequence[FileSource]], least: Mapping[str, float]) -> list[TreeSource]:
    """One source for each geometry and region, with a row of rates for each branch."""
    shared: dict[tuple[int, str], list[tuple[int, FileSource]]] = defaultdict(list)
    for number, sources in enumerate(branches):
        for source in sources:
            if source.geometry:
                shared[id(source.geometry), source.region].append((number, source))
    collapsed = []
    for members in shared.values():
        first = members[0][1]
        assert first.geometry
        magnitudes, column = np.unique(
            np.concatenate([s.magnitudes for _, s in members]), return_inverse=True
        )
        rates = np.zeros((len(branches), len(magnitudes)))
        rows = np.repeat([number for number, _ in members], [len(s.rates) for _, s in members])
        np.add.at(rates, (rows, column), np.concatenate([s.rates for _, s in members]))
        rates[:, magnitudes < least.get(first.region, least["default"])] = 0
        collapsed.append(TreeSource(first.id, first.region, first.geometry, magnitudes, rates))
    return collapsed


def _ground_motion_sets(job: Job, folder: ModelFolder, name: str) -> dict[str, BranchSet]:
    if tree := job.input("gsim_logic_tree"):
        if job.settings.get("gsim", "[FromFile]") != "[FromFile]":
            raise InputError(f"{job.name}: it has both gsim and gsim_logic_tree_file. Keep one.")
        sets = read_branch_sets(folder.needed(tree, name)[1])
        by_region = {each.attributes.get("applyToTectonicRegionType", _ANY_REGION): each for each in sets}
        if len(by_region) < len(sets):
            raise InputError(f"{tree}: two of its branch sets apply to one tectonic region. Keep one.")
        return by_region
    if "gsim" not in job.settings:
        raise InputError(
            phrase("{job}: it names no ground-motion model (gsim_logic_tree_file or gsim).", job=job.name)
        )
    return {
        _ANY_REGION: BranchSet({"uncertaintyType": "gmpeModel"}, [job.settings["gsim"]], np.ones(1), False)
    }


def _region(branch_set: BranchSet | None, reach_km: float) -> Region:
    if branch_set is None:
        raise NotModelled("the ground-motion logic tree has no model for it")
    if limited := {"applyToSources", "applyToBranches", "applyToSourceType"} & set(branch_set.attributes):
        raise NotModelled(f"a ground-motion branch set with {min(limited)} is not modelled")
    if branch_set.weights_vary:
        raise NotModelled("weights that differ by measure are not modelled")
    return Region(tuple(map(ground_motion_branch, branch_set.models)), branch_set.weights, reach_km)


def _source_branches(
    job: Job, folder: ModelFolder, name: str
) -> tuple[list[list[str]], Array, list[BranchSet]]:
    """Each branch's files, the weights, and the later sets of branches, which would change the sources."""
    if tree := job.input("source_model_logic_tree"):
        if job.inputs("source_model"):
            raise InputError(
                f"{job.name}: it has both source_model_file and a logic tree of sources. Keep one."
            )
        name, path = folder.needed(tree, name)
        first, *later = read_branch_sets(path)
        if first.kind != "sourceModel":
            raise InputError(
                f"{path.name}: its first branch set is of type '{first.kind}', and not sourceModel."
            )
        return (
            [[folder.name_of(each, name) for each in text.split()] for text in first.models],
            first.weights,
            later,
        )
    if not (stated := job.input("source_model")):
        raise InputError(f"{job.name}: it names no source model (source_model_logic_tree_file).")
    files = [stated] if folder.path(folder.name_of(stated, name)) else stated.split()
    return [[folder.name_of(each, name) for each in files]], np.ones(1), []


def _unmodelled_branches(
    later: list[BranchSet], sources: list[FileSource], reach: Callable[[str], float]
) -> list[Gap]:
    gaps = []
    for each in later:
        what = f"branches of type {each.kind} ('{each.attributes.get('branchSetID', '')}') are not modelled"
        named = each.attributes.get("applyToSources", "").split()
        affected = [source for source in sources if source.id in named and source.geometry]
        gaps += [Gap(what, s.geometry.outline, reach(s.region)) for s in affected if s.geometry] or [
            Gap(what)
        ]
    return gaps


def _assumed(job: Job, ground: set[str], regions: Mapping[str, Region]) -> Iterator[Note]:
    """``ground`` are the site parameters that are stated."""
    branches = [each for region in regions.values() for each in region.branches]
    if "xvf" not in ground and any(each.tectonics != "crust" for each in branches):
        yield caution(
            "forearc_assumed",
            "No site model gives xvf, so every site was taken to lie in the forearc, which shakes more.",
        )
    if "vs30measured" not in ground and any(isinstance(each, Kotha2020) for each in branches):
        yield caution(
            "vs30_inferred",
            "{job} has no reference_vs30_type, so Vs30 was taken as inferred, as recent OpenQuake "
            "engines take it. Older ones took it as measured.",
            job=job.name,
        )
    for key, usual in (("maximum_distance", _USUAL_REACH_KM), ("truncation_level", TRUNCATION)):
        if key not in job.settings:
            yield remark(
                "usual_setting",
                "{job} has no {key}, so it was taken as {usual:g}.",
                job=job.name,
                key=key,
                usual=usual,
            )


def _from_job(folder: ModelFolder, name: str, progress: Callable[[float], object]) -> HazardModel:
    job = Job.read(folder.needed(name, "")[1])
    spacings = ("area_source_discretization", "rupture_mesh_spacing", "complex_fault_mesh_spacing")
    width = max(job.number("width_of_mfd_bin", 0, 2), 0.01) if "width_of_mfd_bin" in job.settings else None
    stated_km = (max(job.number(key, 0), 0.25) if key in job.settings else None for key in spacings)
    reader = SourceReader(Meshing(width, *stated_km))
    distances = job.by_region("maximum_distance", _USUAL_REACH_KM, _FARTHEST_KM)

    def reach(region: str) -> float:
        return distances.get(region, distances["default"])

    branches, weights, later = _source_branches(job, folder, name)
    discarded = {each.strip() for each in job.settings.get("discard_trts", "").split(",")} - {""}
    names = list(dict.fromkeys(each for files in branches for each in files))
    files: dict[str, list[FileSource]] = {}
    gaps = [Gap(what) for what in job.not_modelled()]
    for done, each in enumerate(names, start=1):
        if (path := folder.path(each)) is None:
            gaps.append(Gap(f"the file {each} is missing"))
        files[each] = [s for s in reader.read(path)[1] if s.region not in discarded] if path else []
        progress(done / len(names))
    listed = [source for sources in files.values() for source in sources]
    gaps += [
        Gap(source.lacking, source.outline(), reach(source.region)) for source in listed if source.lacking
    ]
    gaps += _unmodelled_branches(later, listed, reach)
    least = job.by_region("minimum_magnitude", 0.0, 10)
    sources = _collapsed(
        [[source for each in branch for source in files[each]] for branch in branches], least
    )

    sets, regions, without_model = _ground_motion_sets(job, folder, name), {}, []
    for region in dict.fromkeys(source.region for source in sources):
        try:
            regions[region] = _region(sets.get(region, sets.get(_ANY_REGION)), reach(region))
        except NotModelled as error:
            without_model += (own := [source for source in sources if source.region == region])
            gaps += [
                Gap(f"the region '{region}': {error}", each.geometry.outline, reach(region)) for each in own
            ]

    ground = ground_of(job, folder, name)
    notes = [*ground.notes, *_assumed(job, ground.stated, regions), *reader.notes]
    if discarded:
        left_out = phrase(
            "As {job} says, sources in {names} were left out.", job=job.name, names=some_of(discarded)
        )
        notes.insert(0, remark("sources_discarded", left_out))
    title = " ".join(job.settings.get("description", "").strip("[] ").split())[:100]
    return HazardModel(
        f"{title} ({job.name})" if title else job.name,
        tuple(source for source in sources if source.region in regions),
        weights,
        regions,
        job.number("truncation_level", TRUNCATION),
        ground.reference,
        ground.site_model,
        (*gaps, *ground.gaps),
        "demonstration" in title.lower(),
        tuple(notes),
        tuple(without_model),
    )


def _under_one_model(name: str, sources: list[TreeSource], branch: Branch, notes: list[Note]) -> HazardModel:
    """For a file that has no logic tree, and names no ground-motion model."""
    region = Region((branch,), np.ones(1), _USUAL_REACH_KM)
    magnitudes = np.array([magnitude for source in sources for magnitude in source.magnitudes])
    return HazardModel(
        name,
        tuple(sources),
        np.ones(1),
        {source.region: region for source in sources},
        notes=(*notes, *branch.out_of_range(magnitudes, np.zeros(0), np.zeros(0))),
    )


def _from_sources(path: Path, branch: Branch) -> HazardModel:
    reader = SourceReader(Meshing())
    name, listed = reader.read(path)
    if not listed:
        raise InputError.listing(path.name, ["it has no sources"])
    sources = _collapsed([listed], {"default": 0})
    note = caution(
        "gmm_assumed",
        "{file} names no ground-motion model, so all its sources ({names}) were given {branch}. If it is "
        "part of a published model, give that model's job.ini instead.",
        file=path.name,
        names=some_of({s.region for s in sources}),
        branch=branch.title,
    )
    return replace(
        _under_one_model(name, sources, branch, [note, *reader.notes]),
        gaps=tuple(Gap(each.lacking, each.outline(), _USUAL_REACH_KM) for each in listed if each.lacking),
        demonstration="demonstration" in name.lower(),
    )


def read_hazard_model(
    location: Location,
    job: str | None = None,
    gmm: str | None = None,
    progress: Callable[[float], object] | None = None,
) -> HazardModel:
    """An OpenQuake model from its ``job.ini``, folder or zip; ``job`` names one job among several.

    One NRML file or table of cells is taken too, with the ground-motion model ``gmm``. What the model has and
    Stylobate lacks is refused later, once it is known to reach an asset.
    """
    path = Path(location)
    accepted = {Kind.JOB, Kind.ZIP, Kind.SHAPEFILE, Kind.SOURCE_MODEL, *TABLES}
    wanted = "a hazard model (its job.ini, folder or zip), an NRML source model, or a table of cells"
    kind = Kind.ZIP if path.is_dir() else require(path, accepted, wanted)
    if kind == Kind.SOURCE_MODEL:
        return _from_sources(path, ground_motion(gmm or DEFAULT_MODEL))
    if kind in TABLES:
        cells, notes = read_cells(path)
        return _under_one_model(f"Cells of {path.name}", cells, ground_motion(gmm or DEFAULT_MODEL), notes)
    if gmm:
        raise InputError(f"{path.name} names its own ground-motion models. Leave out --gmm.")
    folder = ModelFolder(path.parent if kind == Kind.JOB else path)
    name = path.name if kind == Kind.JOB else folder.chosen_job(job)
    model = _from_job(folder, name, progress or (lambda done: None))
    if kind != Kind.JOB and not job and len(jobs := folder.jobs()) > 1:
        chosen = remark(
            "job_chosen",
            "Of its {number} jobs, {name} was read; --job names another.",
            number=len(jobs),
            name=name,
        )
        return replace(model, notes=(*model.notes, chosen))
    return model
