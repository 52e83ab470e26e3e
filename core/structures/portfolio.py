"""The monuments that are assessed together."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path

import numpy as np

from stylobate.core import limits
from stylobate.core.errors import InputError, some_of
from stylobate.core.language.notes import Note
from stylobate.core.language.phrases import joined, phrase, term
from stylobate.core.quantities import Array
from stylobate.core.structures.asset import Asset
from stylobate.core.structures.found import Found
from stylobate.core.structures.ground import Grounds


@dataclass(frozen=True, eq=False)
class Portfolio:
    """Assets with distinct ids. ``notes`` say what was assumed or questioned in reading them.

    ``home`` is the folder of the workspace that knows it by this name, whose choices, adopted fragilities
    and findings then apply to it. That knows each id by one of the ``keys``. A study adds what was ``found``.
    """

    name: str
    assets: tuple[Asset, ...]
    notes: tuple[Note, ...] = ()
    home: Path | None = None
    keys: Mapping[str, str] = field(default_factory=dict)
    found: Mapping[str, Found] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.assets:
            raise InputError(phrase("{name}: the portfolio has no assets.", name=self.name))
        limits.check(self.name, len(self.assets), limits.ASSETS, term("follows a large number", "assets"))
        if repeated := [key for key, count in Counter(self.ids).items() if count > 1]:
            raise InputError(
                phrase(
                    "{name}: duplicate id {names}; each asset needs its own.",
                    name=self.name,
                    names=some_of(repeated),
                )
            )

    def __len__(self) -> int:
        return len(self.assets)

    @property
    def stored(self) -> bool:
        return self.home is not None

    @cached_property
    def ids(self) -> list[str]:
        return [asset.id for asset in self.assets]

    @cached_property
    def names(self) -> list[str]:
        return [asset.name for asset in self.assets]

    @cached_property
    def lon(self) -> Array:
        return np.array([asset.lon for asset in self.assets])

    @cached_property
    def lat(self) -> Array:
        return np.array([asset.lat for asset in self.assets])

    @cached_property
    def vs30(self) -> Array:
        """With rock for unknown ground."""
        return self.grounds.on_rock_where_unknown().vs30

    @cached_property
    def grounds(self) -> Grounds:
        return Grounds.of([asset.known_ground for asset in self.assets])

    @cached_property
    def unvisited_ground(self) -> Array:
        """Whether nobody has stated or measured each one's ground."""
        return np.array([not (asset.vs30 or asset.ground) for asset in self.assets])

    @cached_property
    def positions(self) -> dict[str, int]:
        return {key: index for index, key in enumerate(self.ids)}

    def key_of(self, asset_id: str) -> str:
        """Outside a workspace, a monument's id is its key."""
        return self.keys.get(asset_id, asset_id)

    @cached_property
    def ids_by_key(self) -> dict[str, str]:
        return {key: asset_id for asset_id, key in self.keys.items()} or {each: each for each in self.ids}

    @cached_property
    def outcomes(self) -> Array:
        """The damage that each was found with; empty for none."""
        return np.array([self.found[each].outcome if each in self.found else "" for each in self.ids], object)

    def index(self, asset_id: str) -> int:
        if asset_id not in self.positions:
            near = get_close_matches(asset_id.lower(), self.ids, n=1)
            unknown = phrase(
                "unknown asset '{id}' in portfolio {portfolio}.", id=asset_id, portfolio=self.name
            )
            hint = (
                phrase("Did you mean '{id}'?", id=near[0])
                if near
                else phrase("It has {ids}.", ids=some_of(self.ids))
            )
            raise InputError(joined([unknown, hint]))
        return self.positions[asset_id]

    def asset(self, asset_id: str) -> Asset:
        return self.assets[self.index(asset_id)]

    def title_of(self, asset_id: str) -> str:
        """Its asset's title, or the id itself if it has no such asset."""
        return self.asset(asset_id).title if asset_id in self.positions else asset_id
