"""The files of a model, in a folder or a zip. A path that leads outside it is never followed."""

import posixpath
import shutil
from pathlib import Path

from stylobate.core import limits
from stylobate.core.errors import InputError, some_of
from stylobate.core.formats.files import Scratch, is_zip, open_zip
from stylobate.core.language.phrases import term
from stylobate.core.storage import is_litter


class ModelFolder:
    """Names are relative to its root, with forward slashes."""

    def __init__(self, root: Path) -> None:
        self.root, self._scratch = root.resolve(), Scratch()
        self._members: dict[str, str] | None = None
        if root.is_file() and is_zip(root):
            with open_zip(root) as archive:
                self._members = {posixpath.normpath(n.replace("\\", "/")): n for n in archive.namelist()}

    def jobs(self) -> list[str]:
        names = self._members or (path.relative_to(self.root).as_posix() for path in self.root.rglob("*.ini"))
        return sorted(
            n for n in names if n.lower().endswith(".ini") and not any(map(is_litter, n.split("/")))
        )

    def chosen_job(self, wanted: str | None) -> str:
        """The one ``wanted``; else the only one, or the only one that is named like a main job."""
        jobs = self.jobs()
        if wanted:
            choices = [[name for name in jobs if name == wanted or name.endswith(f"/{wanted}")]]
        else:
            starts = ("", "job.ini", ("job", "config"))
            choices = [
                [name for name in jobs if posixpath.basename(name).startswith(each)] for each in starts
            ]
            choices.append([name for name in jobs if "main" in posixpath.basename(name)])
        if found := next((each for each in choices if len(each) == 1), None):
            return found[0]
        if not jobs:
            raise InputError(
                f"{self.root.name}: there is no job.ini in it. Give an OpenQuake model's folder or zip."
            )
        raise InputError(f"{self.root.name}: it has the jobs {some_of(jobs)}. Name one of them with --job.")

    def name_of(self, stated: str, beside: str) -> str:
        """The name of a file that the file ``beside`` refers to."""
        name = posixpath.normpath(
            posixpath.join(posixpath.dirname(beside), stated.strip().replace("\\", "/"))
        )
        escapes = name.startswith(("/", "../")) or ":" in name
        if escapes or (self._members is None and not (self.root / name).resolve().is_relative_to(self.root)):
            raise InputError(
                f"{posixpath.basename(beside)}: '{stated[:100]}' lies outside {self.root.name}, and is not "
                "followed. Give a folder that holds the whole model, and name its job with --job."
            )
        return name

    def path(self, name: str) -> Path | None:
        """Where the file can be read; None if it is missing."""
        if self._members is None:
            return self.root / name if (self.root / name).is_file() else None
        if name not in self._members:
            return None
        target = self._scratch.place_for(name)
        with open_zip(self.root) as archive:
            size = archive.getinfo(self._members[name]).file_size
            limits.check_bytes(name, size, limits.DOCUMENT_BYTES, term("follows MB", "of file"))
            with archive.open(self._members[name]) as packed, target.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)
        return target

    def needed(self, stated: str, beside: str) -> tuple[str, Path]:
        """For a file without which there is no model."""
        name = self.name_of(stated, beside)
        if (path := self.path(name)) is None:
            raise InputError(
                f"{posixpath.basename(beside)}: it names {name}, which is missing from {self.root.name}."
            )
        return name, path
