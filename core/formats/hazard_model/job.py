"""The settings of an OpenQuake ``job.ini`` that bear on a model's hazard."""

import ast
import configparser
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.formats.text import read_text

_NOT_MODELLED = (
    "amplification_csv",
    "reqv_file",
    "reqv",
    "shift_hypo",
    "horiz_comp_to_geom_mean",
    "minimum_distance",
    "source_id",
    "smlt_branch",
    "site_labels",
    "override_vs30",
    "region_grid_vs30",
)


@dataclass(frozen=True)
class Job:
    name: str
    settings: Mapping[str, str]

    @classmethod
    def read(cls, path: Path) -> "Job":
        parser = configparser.ConfigParser(interpolation=None, strict=False, inline_comment_prefixes=("#",))
        try:
            parser.read_string("[top]\n" + read_text(path, limits.TABLE_BYTES))
        except configparser.Error as error:
            raise InputError(
                f"{path.name}: not readable as a job file ({' '.join(str(error).split())[:200]})."
            ) from None
        return cls(
            path.name, {key: value for part in parser.values() for key, value in part.items() if value}
        )

    def _checked(self, key: str, value: object, high: float) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= high:
            raise InputError(
                f"{self.name}: {key} is '{self.settings[key][:80]}'. It must be a number from 0 to {high:g}, "
                f"or one for each tectonic region; one that depends on magnitude is not modelled."
            )
        return float(value)

    def by_region(self, key: str, default: float | None, high: float = math.inf) -> dict[str, float]:
        """A number, or a table of them, which then has the entry "default" if there is one."""
        found = {} if default is None else {"default": default}
        if key not in self.settings:
            return found
        try:
            value = ast.literal_eval(self.settings[key][:10_000])
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            value = None
        table = value if isinstance(value, dict) else {"default": value}
        return found | {str(name): self._checked(key, each, high) for name, each in table.items()}

    def number(self, key: str, default: float, high: float = math.inf) -> float:
        return self.by_region(key, default, high)["default"]

    def not_modelled(self) -> list[str]:
        return [
            f"the setting {key} of {self.name} is not modelled"
            for key in _NOT_MODELLED
            if self.settings.get(key, "false").lower() not in ("false", "0")
        ]
