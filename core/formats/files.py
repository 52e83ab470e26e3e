"""Files, folders and zips as one flat list of files."""

import re
import shutil
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from stylobate.core import limits
from stylobate.core.errors import InputError, some_of
from stylobate.core.language.phrases import phrase, term
from stylobate.core.storage import is_litter

Location: TypeAlias = str | PathLike[str]
Locations: TypeAlias = Location | Iterable[Location]
_FILES = term("follows a large number", "files")


def is_zip(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PK\x03\x04"


@contextmanager
def open_zip(path: Path, limit: int = limits.UNPACKED_BYTES) -> Iterator[zipfile.ZipFile]:
    """A zip whose stated sizes are within the limits. ``zipfile`` never yields more than is stated."""
    try:
        with zipfile.ZipFile(path) as archive:
            items = archive.infolist()
            limits.check(path.name, len(items), limits.ARCHIVE_FILES, _FILES)
            size = sum(item.file_size for item in items)
            limits.check_bytes(path.name, size, limit, term("follows MB", "unpacked"))
            if any(item.flag_bits & 1 for item in items):
                raise InputError(phrase("{file}: the zip has a password. Unpack it first.", file=path.name))
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError):
        raise InputError(phrase("{file}: the zip is damaged or cut short.", file=path.name)) from None


def _is_clutter(parts: Iterable[str]) -> bool:
    return any((part.startswith((".", "~$")) and part.strip(".")) or is_litter(part) for part in parts)


def safe_name(name: str) -> str:
    """The last part of a name from outside, which cannot lead out of a folder."""
    last = re.sub(r'[\x00-\x1f:*?"<>|]', "_", re.split(r"[/\\]", name)[-1]).lstrip(". ")
    return last[-100:] or "file"


class Scratch:
    """A temporary folder that lasts as long as this object."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="stylobate-"))
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)

    def place_for(self, name: str) -> Path:
        """A new path whose file name is ``name``, made safe."""
        return Path(tempfile.mkdtemp(dir=self.path)) / safe_name(name)


class Bundle:
    """The files at some locations. Zips are unpacked once, never by their own paths; nested zips are not."""

    def __init__(self, locations: Locations) -> None:
        given = (
            [Path(locations)] if isinstance(locations, str | PathLike) else [Path(each) for each in locations]
        )
        if not given:
            raise InputError(phrase("no file was given."))
        self.name = some_of([given[0].resolve().name, *given[1:]], 1)
        self.single_file = len(given) == 1 and given[0].is_file()
        self.files: list[Path] = []
        self._scratch: Scratch | None = None
        for path in given:
            if path.is_dir():
                self._add_folder(path)
            elif not path.is_file():
                raise InputError(phrase("{file}: no such file or folder.", file=path))
            elif is_zip(path) and path.suffix.lower() not in (".xlsx", ".xlsm"):
                self._unpack(path)
            else:
                self.files.append(path)
        if not self.files:
            raise InputError(phrase("{name}: there are no files in it.", name=self.name))

    def _add_folder(self, folder: Path) -> None:
        found = []
        for path in folder.rglob("*"):
            if path.is_file() and not _is_clutter(path.relative_to(folder).parts):
                found.append(path)
                limits.check(folder.name, len(found), limits.ARCHIVE_FILES, _FILES)
        self.files += sorted(found)

    def _unpack(self, path: Path) -> None:
        self.single_file = False
        self._scratch = self._scratch or Scratch()
        with open_zip(path) as archive:
            for item in sorted(archive.infolist(), key=lambda item: item.filename):
                if item.is_dir() or _is_clutter(re.split(r"[/\\]", item.filename)):
                    continue
                target = self._scratch.place_for(item.filename)
                with archive.open(item) as packed, target.open("wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
                self.files.append(target)
