"""Which monuments are visited together."""

from collections import defaultdict
from collections.abc import Iterable

from stylobate.core.formats.tables.fields import fold
from stylobate.core.geography import distance_km
from stylobate.core.structures.asset import Asset

_WIDEST_SITE_KM = 10.0
"""Farther apart, two monuments are at different sites of the same name, such as "Forum"."""


def stops_of(monuments: Iterable[Asset]) -> list[int]:
    """The number of each one's stop, from 1 as they first come. One that has no ``site`` stands alone."""
    opened: dict[str, list[tuple[int, Asset]]] = defaultdict(list)
    stops, count = [], 0
    for monument in monuments:
        named = opened[fold(monument.site) or monument.site] if monument.site else []
        near = (
            stop
            for stop, first in named
            if distance_km(first.lon, first.lat, monument.lon, monument.lat) <= _WIDEST_SITE_KM
        )
        if not (stop := next(near, 0)):
            stop = count = count + 1
            named.append((stop, monument))
        stops.append(stop)
    return stops
