"""Telling OpenQuake's exported files apart, and reading the comment line that heads them."""

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from stylobate.core.errors import InputError
from stylobate.core.formats.files import Bundle
from stylobate.core.formats.recognition.kinds import Kind
from stylobate.core.formats.recognition.recogniser import kinds_of
from stylobate.core.formats.tables.delimited import first_rows
from stylobate.core.formats.tables.fields import Field, fold
from stylobate.core.formats.text import first_text

_TEXT = (".csv", ".txt", ".tsv")
_BY_HEADER = {"branchpath": "realizations", "multiplicity": "ruptures", "sesid": "events"}
_BY_NAME = {
    "gmf-data": "gmfdata|gmf",
    "events": "events",
    "ruptures": "ruptures",
    "realizations": "realizations",
    "sitemesh": "sitemesh|sites",
    "site_model": "sitemodel",
    "other": "avggmf|eventbasedmfd|sigmaepsilon|hazard",
}


@dataclass(frozen=True)
class Export:
    """One exported file, with the ``key=value`` pairs of its comment line."""

    path: Path
    stated: dict[str, str]

    def number(self, key: str) -> float | None:
        return stated_number(self.stated, key, self.path.name)


def stated_in(comment: str) -> dict[str, str]:
    return {
        key.lower(): value.strip("'\"")
        for key, value in re.findall(r"(\w+)=('[^']*'|\"*[^,;\s\"]+)", comment)
    }


def stated_number(stated: dict[str, str], key: str, origin: str) -> float | None:
    if key not in stated:
        return None
    try:
        value = float(stated[key])
    except ValueError:
        value = 0.0
    if not 0 < value < float("inf"):
        raise InputError(
            f"{origin}: {key} is '{stated[key]}' in the comment line; it must be a positive number."
        )
    return value


def _kind(path: Path, head: str) -> str:
    for kind, stems in _BY_NAME.items():
        if re.match(stems, fold(path.stem)):
            return kind
    names = {fold(cell) for row in first_rows(head, [Field(name) for name in _BY_HEADER]) for cell in row}
    return next((kind for name, kind in _BY_HEADER.items() if name in names), "other")


def _is_input(export: Export) -> bool:
    """Whether it may be one of the job's own site files: those have no checksum and no run's number."""
    return "checksum" not in export.stated and not re.search(r"_\d+$", export.path.stem)


def sort_exports(bundle: Bundle) -> dict[str, Export]:
    """The bundle's files by kind. Files of different runs are refused; the job's inputs are passed over."""
    found: dict[str, list[Export]] = defaultdict(list)
    for path, kind in kinds_of(bundle.files).items():
        if kind == Kind.HDF5:
            found["hdf5"].append(Export(path, {}))
        elif kind in (Kind.FIELDS, Kind.TABLE, Kind.PROSE) and path.suffix.lower() in _TEXT:
            head = first_text(path)
            comment = "".join(re.findall(r'(?m)^"?#.*', head)[:3])
            found["gmf-data" if kind == Kind.FIELDS else _kind(path, head)].append(
                Export(path, stated_in(comment))
            )
    found.pop("other", None)
    exports = {}
    for name, rivals in found.items():
        if name in ("sitemesh", "site_model"):
            rivals = [each for each in rivals if not _is_input(each)] or rivals
        if len(rivals) > 1:
            raise InputError(
                f"{bundle.name}: {rivals[0].path.name} and {rivals[1].path.name} are both {name} files, so "
                f"it holds different runs. Give the files of one run."
            )
        exports[name] = rivals[0]
    _check_one_run(exports, bundle.name)
    return exports


def _check_one_run(exports: dict[str, Export], origin: str) -> None:
    checksums = {e.stated["checksum"]: e.path.name for e in exports.values() if "checksum" in e.stated}
    # The HDF5 export and old CSVs have no checksum; the calculation's number in their names must then agree.
    numbers = {m[1]: e.path.name for e in exports.values() if (m := re.search(r"_(\d+)$", e.path.stem))}
    unsigned = any("checksum" not in export.stated for export in exports.values())
    for what, found in (("checksum", checksums), ("calculation", numbers if unsigned else {})):
        if len(found) > 1:
            listed = " and ".join(f"{name} ({what} {value})" for value, name in found.items())
            raise InputError(f"{origin}: {listed} come from different runs. Give the files of one run.")
