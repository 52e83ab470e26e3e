"""Writing files so that a crash leaves the old content or the new, never a part; and format versions."""

import json
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import filelock

from stylobate.core.errors import InputError
from stylobate.core.language.phrases import phrase
from stylobate.core.language.stored import packed, unpacked

PARTIAL = ".partial-"
MANIFEST, DATABASE = "manifest.json", "workspace.sqlite"

_LITTER = (".ds_store", ".localized", ".directory", "__macosx", "thumbs.db", "desktop.ini")


def product_version() -> str:
    return version("stylobate")


def is_litter(name: str) -> bool:
    """Whether a file is one that a desktop leaves in the folders that it has shown."""
    return name.startswith("._") or name.lower() in _LITTER


def _flush(path: Path) -> None:
    if path.is_dir() and os.name == "nt":
        return  # Windows cannot open a folder to flush it.
    handle = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def check_output(target: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a file that is one of the inputs, or lies among them, or belongs to any workspace."""
    real = target.resolve()
    for each in (path for path in inputs if path.exists() and real.is_file()):
        if real.samefile(each) or real.is_relative_to(each.resolve()):
            raise InputError(f"{target}: it is an input, and would be written over. Choose another name.")
    for part in (real, *real.parents):
        if (part.name in ("items", "watch") or part.name.startswith(DATABASE)) and (
            part.parent / DATABASE
        ).exists():
            raise InputError(f"{target}: it belongs to the workspace in {part.parent}. Choose another name.")


@contextmanager
def scratch_in(folder: Path, suffix: str = "") -> Iterator[Path]:
    """Yield a path that is removed afterwards. What a killed process left there is removed first."""
    scratch = folder / f"{PARTIAL}{uuid.uuid4().hex}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for left in folder.glob(f"{PARTIAL}{'[0-9a-f]' * 32}*"):
            with (
                suppress(OSError),
                filelock.FileLock(lock := folder / f"{left.name[: len(scratch.name)]}-lock", 0),
            ):
                _remove(left)
                lock.unlink(missing_ok=True)
        with filelock.FileLock(f"{scratch}-lock"):
            yield scratch.with_name(scratch.name + suffix)
    except OSError as error:
        if error.errno:  # The scratch file's name would tell the user nothing.
            error.filename = str(folder)
        raise
    finally:
        for end in (suffix, "-lock"):
            with suppress(OSError):
                _remove(scratch.with_name(scratch.name + end))


@contextmanager
def atomically(target: Path) -> Iterator[Path]:
    """Yield a scratch path for a file or folder, which becomes ``target`` once it is complete."""
    with scratch_in(target.parent, target.suffix) as scratch:
        yield scratch
        for path in [*scratch.rglob("*"), scratch]:
            _flush(path)
        if scratch.is_dir() and target.is_dir():
            # A folder cannot be replaced in one step: the old one is kept until the new is in place.
            old = target.rename(target.with_name(f"{target.name}.old-{uuid.uuid4().hex[:8]}"))
            scratch.rename(target)
            _remove(old)
        else:
            scratch.replace(target)
        _flush(target.parent)


def write_bytes(target: Path, content: bytes) -> None:
    with atomically(target) as scratch:
        scratch.write_bytes(content)


def stamped(kind: str, format_version: int, content: Mapping[str, Any]) -> dict[str, Any]:
    """``content`` under the name and version of its format, with the parts of any words in it."""
    stamp = {"format": f"stylobate-{kind}", "version": format_version, "written_by": product_version()}
    return packed({**stamp, **content})


def write_json(target: Path, document: Mapping[str, Any]) -> None:
    write_bytes(target, json.dumps(document, indent=1, ensure_ascii=False).encode() + b"\n")


def read_stamped(text: str | bytes, origin: str, kind: str, newest: int) -> dict[str, Any]:
    """A stored document, if it is of this kind and of a version that this release knows."""
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(phrase("{file}: not a readable Stylobate {kind}.", file=origin, kind=kind)) from None
    if not isinstance(document, dict) or document.get("format") != f"stylobate-{kind}":
        raise InputError(phrase("{file}: not a Stylobate {kind}.", file=origin, kind=kind))
    check_version(document.get("version"), origin, newest)
    return unpacked(document)


def check_version(found: object, origin: str, newest: int) -> None:
    if not isinstance(found, int) or not 1 <= found <= newest:
        raise InputError(
            phrase(
                "{file}: stored in format version {found}, and this release reads up to {newest}. Upgrade "
                "Stylobate; nothing was changed.",
                file=origin,
                found=found,
                newest=newest,
            )
        )
