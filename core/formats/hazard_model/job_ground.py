"""The ground that a job gives its sites: its reference values, a site model, or its list of sites."""

from dataclasses import dataclass, field

from stylobate.core.errors import InputError
from stylobate.core.formats.hazard_model.folder import ModelFolder
from stylobate.core.formats.hazard_model.job import Job
from stylobate.core.formats.hazard_model.site_model import read_site_model, states_ground
from stylobate.core.hazard.gmm.branch import Ground
from stylobate.core.hazard.tree.model import Gap, SiteModel
from stylobate.core.language.notes import Note, caution, remark
from stylobate.core.language.phrases import phrase
from stylobate.core.structures.asset import ROCK_VS30


@dataclass
class JobGround:
    """``stated`` are the site parameters that the job or its site model gives."""

    reference: Ground
    site_model: SiteModel | None = None
    stated: set[str] = field(default_factory=set)
    gaps: list[Gap] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def _reference(job: Job) -> Ground:
    kind = job.settings.get("reference_vs30_type", "inferred").strip("\"' ").lower()
    if kind not in ("measured", "inferred"):
        raise InputError(
            f"{job.name}: reference_vs30_type is '{kind[:40]}'. It must be measured or inferred."
        )
    return Ground(job.number("reference_vs30_value", ROCK_VS30, 4000), kind == "measured")


def ground_of(job: Job, folder: ModelFolder, name: str) -> JobGround:
    found, files = JobGround(_reference(job)), job.inputs("site_model")
    for listed in job.inputs("sites"):
        try:
            path = folder.needed(listed, name)[1]
        except InputError:
            found.gaps.append(
                Gap(f"the file {listed}, which may give the sites' ground, is not in the folder")
            )
        else:
            files += [listed] if states_ground(path) else []
    if files:
        found.site_model, found.stated = read_site_model(folder.needed(files[0], name)[1], found.reference)
        found.gaps += [Gap(f"a second site model ({each}) is not read") for each in files[1:]]
    if "vs30" in found.stated and "reference_vs30_value" in job.settings and not job.inputs("site_model"):
        found.notes.append(
            remark(
                "site_model_used",
                "The Vs30 in {files} was used, and not the reference_vs30_value of {job}.",
                files=files[0],
                job=job.name,
            )
        )
    if "vs30" not in found.stated and "reference_vs30_value" not in job.settings:
        on_rock = phrase("{job} gives no Vs30, so its reference ground was taken as rock.", job=job.name)
        found.notes.append(caution("taken_as_rock", on_rock))
    found.stated |= {"vs30measured"} if "reference_vs30_type" in job.settings else set()
    return found
