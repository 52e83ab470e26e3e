"""The settings of an OpenQuake ``job.ini`` that bear on a model's hazard."""

import ast
import configparser
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.formats.hazard_model.job_keys import input_named_by, passes
from stylobate.core.formats.text import read_text


@dataclass(frozen=True)
class Job:
    name: str
    settings: Mapping[str, str]

    @classmethod
    def read(cls, path: Path) -> "Job":
        parser = configparser.ConfigParser(interpolation=None, strict=False, inline_comment_prefixes=("#",))
        try:
            parser.read_string("[top]\n" + read_text(path, limits.TABLE_BYTES))
        except configparser.ParsingError as error:
            line = error.errors[0][0] - 1
            raise InputError(f"{path.name}, line {line}: expected a [section], or key = value.") from None
        settings: dict[str, str] = {}
        for key, value in (each for part in parser.values() for each in part.items() if each[1]):
            if settings.setdefault(key, value) != value and key != "description":
                raise InputError(
                    f"{path.name}: {key} is both '{settings[key][:60]}' and '{value[:60]}'. Leave one."
                )
        return cls(path.name, settings)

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

    def inputs(self, what: str) -> list[str]:
        """The files of one input, such as "site_model", under any of its keys."""
        stated = (value for key, value in self.settings.items() if input_named_by(key) == what)
        return [each for value in stated for each in value.split()]

    def input(self, what: str) -> str | None:
        """For an input that is one file, whose name may then have spaces."""
        stated = [value for key, value in self.settings.items() if input_named_by(key) == what]
        if len(stated) > 1:
            raise InputError(f"{self.name}: it names its {what} twice. Keep one.")
        return next(iter(stated), None)

    def not_modelled(self) -> list[str]:
        return [
            f"the setting {key} of {self.name} is not modelled"
            for key, value in self.settings.items()
            if not passes(key, value)
        ]
