"""What an agency publishes beside its list: an event's mechanism, and its ShakeMap's files."""

import shutil
from collections.abc import Collection
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from stylobate.core.errors import InputError
from stylobate.core.formats.shakemap import read_shakemap
from stylobate.core.hazard.bulletin import Bulletin, ShakeMapProduct
from stylobate.core.hazard.shaking_grid import ShakingGrid
from stylobate.core.language.phrases import phrase
from stylobate.core.storage import atomically
from stylobate.core.watch.client import Client, FeedError
from stylobate.core.watch.feeds import Feed
from stylobate.core.workspace.earthquakes import Details, Event, KeptMap
from stylobate.core.workspace.store import new_id

_GRID, _UNCERTAINTY = ("grid.xml.zip", "grid.xml"), ("uncertainty.xml.zip", "uncertainty.xml")
_WANTED = (_GRID, _UNCERTAINTY, ("stationlist.json",), ("rupture.json",))
"""Of each group, the first that a ShakeMap has."""


def _names(product: ShakeMapProduct) -> list[str]:
    firsts = (next((each for each in names if each in product.files), None) for names in _WANTED)
    return list(filter(None, firsts))


def _fetched(client: Client, address: str, path: Path) -> None:
    if not client.fetch(address, path, large=True):
        raise FeedError(phrase("its {file} is empty", file=path.name))


def download(client: Client, product: ShakeMapProduct, folder: Path) -> None:
    """The grid, or the folder stays as it was. Any other file that cannot be had is left out."""
    with atomically(folder) as scratch:
        scratch.mkdir()
        for name in _names(product):
            try:
                _fetched(client, product.files[name], scratch / name)
            except FeedError as error:
                (scratch / name).unlink(missing_ok=True)
                if name in _GRID or error.wait:
                    raise


def forget_files(folder: Path, kept: Collection[str]) -> None:
    """Those of events that are no longer followed."""
    for each in folder.glob("*/"):
        if each.name not in kept:
            shutil.rmtree(each, ignore_errors=True)


@lru_cache(maxsize=1)
def _read(grids: tuple[Path, ...], doubts: tuple[Path, ...], changed: int) -> ShakingGrid:
    try:
        return read_shakemap([*grids, *doubts])
    except InputError:
        return read_shakemap(list(grids))


def grid_in(folder: Path) -> ShakingGrid | None:
    """With its uncertainty, if that can be read."""
    grids, doubts = (
        tuple(folder / name for name in names if (folder / name).exists()) for names in (_GRID, _UNCERTAINTY)
    )
    return _read(grids, doubts, grids[0].stat().st_mtime_ns) if grids else None


def _described(folder: Path, product: ShakeMapProduct, report: Bulletin) -> KeptMap:
    """A map that states no earthquake of its own is taken to be of the report that brought it."""
    grid = grid_in(folder)
    lon, lat = (grid and grid.epicentre) or product.epicentre or (report.lon, report.lat)
    depths = (grid.depth if grid else None, product.depth, report.depth)
    return KeptMap(
        depth=next((each for each in depths if each is not None), None),
        folder=folder.name,
        key=product.key,
        updated=product.updated,
        magnitude=(grid and grid.magnitude) or product.magnitude or report.magnitude or 0.0,
        lon=lon,
        lat=lat,
        has_grid=grid is not None,
        is_whole=all((folder / name).exists() for name in _names(product)),
    )


def _is_better(product: ShakeMapProduct, had: KeptMap | None, maps: Path) -> bool:
    """An earlier version of the same map, out of a cache, is not."""
    if had is None or not (maps / had.folder).is_dir():
        return True
    if product.key == had.key:
        return not had.is_whole
    return product.updated > had.updated or not had.key.startswith(f"{product.source} {product.code} ")


def _with_map(
    feed: Feed, details: Details, report: Bulletin, product: ShakeMapProduct, maps: Path
) -> Details:
    had, folder = details.map, maps / new_id()
    download(feed.client, product, folder)
    try:
        found = _described(folder, product, report)
    except InputError as error:
        return details.replace(
            problem=phrase("Its latest ShakeMap was not used: {error}", error=error),
            is_current=False,
        )
    if had and (maps / had.folder).is_dir():
        no_fuller = found.key == had.key and len([*folder.iterdir()]) <= len([*(maps / had.folder).iterdir()])
        if no_fuller or (had.has_grid and not found.has_grid):
            return details.replace(is_current=details.is_current and not no_fuller)
    return details.replace(map=found, is_current=details.is_current and found.is_whole)


def fetch_details(feed: Feed, listed: Bulletin, had: Details | None, maps: Path) -> tuple[Details, Bulletin]:
    """With the report in them. A map is given up only if deleted, or for a newer one that can be read."""
    report = listed
    if listed.detail and not listed.shakemap:
        report = next(iter(feed.read(listed.detail)), listed)
    is_behind = bool(report.updated and listed.updated and report.updated < listed.updated)
    details = Details(
        updated=listed.updated,
        is_current=not is_behind and (report is not listed or bool(listed.shakemap)),
        planes=report.planes or (had.planes if had else ()),
        map=had.map if had and (is_behind or not report.is_map_deleted) else None,
    )
    if report.shakemap and _is_better(report.shakemap, details.map, maps):
        details = _with_map(feed, details, report, report.shakemap, maps)
    return details, report


def wants_details(event: Event, feed: str, maps: Path) -> bool:
    own, had = event.bulletins.get(feed), event.details.get(feed)
    if own is None or not own.can_be_assessed or not (own.detail or own.shakemap):
        return False
    if had is None or (had.map and not (maps / had.map.folder).is_dir()):
        return True
    return had.updated != own.updated or not had.is_current


def with_earlier_products(event: Event, maps: Path) -> Event:
    """Version 2 of the workspace kept one set of products for an event, in a folder named after it."""
    report = event.products
    if report is None or event.details:
        return event
    details = Details(updated=report.updated, planes=report.planes, is_current=False)
    if report.shakemap and (maps / event.id).is_dir():
        with suppress(InputError):
            details = details.replace(map=_described(maps / event.id, report.shakemap, report))
    feeds = sorted(event.bulletins, key=lambda feed: not event.bulletins[feed].names & report.names)
    return event.replace(details={feeds[0]: details})
