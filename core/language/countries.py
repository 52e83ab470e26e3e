"""In which language a monument's local name is used."""

import re
from functools import lru_cache

from stylobate.core import limits
from stylobate.core.geography import country_at

_GREEK = re.compile(r"[\u0370-\u03ff\u1f00-\u1fff]{3}")


@lru_cache(maxsize=limits.ASSETS)
def language_at(lon: float, lat: float, local_name: str) -> str:
    """Greek for a name in Greek letters, and else by the place. Empty for any other country."""
    return "el" if _GREEK.search(local_name) else country_at(lon, lat)
