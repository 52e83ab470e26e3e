"""The names of the bundled monuments and their sites in each language. They are model-made."""

import csv
from functools import cache
from pathlib import Path


@cache
def translated_names() -> dict[str, dict[str, str]]:
    """By the English name, and then by a language's code."""
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8") as file:
        return {row["en"]: row for row in csv.DictReader(file, delimiter=";")}
