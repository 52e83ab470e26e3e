"""Results on standard output; notes and progress on standard error."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import pandas as pd

from stylobate.core.formats.results import export_table
from stylobate.core.formats.tables import writer
from stylobate.core.fragility.limit_states import SHIFT_STATES
from stylobate.core.language.notes import Note
from stylobate.core.risk.priorities import RankingRule
from stylobate.core.risk.scenario import InspectionRule
from stylobate.core.storage import write_bytes
from stylobate.core.structures.portfolio import Portfolio
from stylobate.dashboard import words
from stylobate.dashboard.cli.options import Format


def _printable(text: str) -> str:
    """A name from a file must not be able to drive the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def say(lines: Iterable[str], prefix: str = "") -> None:
    for line in dict.fromkeys(lines):
        print(_printable(f"{prefix}{line}"), file=sys.stderr)


def warn(notes: Iterable[str | Note]) -> None:
    say(map(str, notes), "warning: ")


def _plain(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _cell(value: object, printed: Callable[[float], str]) -> str:
    if pd.isna(value) or value == float("inf"):
        return "-"
    return printed(value) if isinstance(value, float) else str(value)


def show(
    table: pd.DataFrame,
    form: Format,
    brief: Sequence[str] | None = None,
    printed: Mapping[str, Callable[[float], str]] | None = None,
) -> None:
    """``brief`` are the columns that a person is shown, and ``printed`` says how to write some of them."""
    if form == Format.TABLE and table.empty:
        say(["Nothing to list."])
    elif form == Format.TABLE:
        shown = {
            name: [_cell(value, (printed or {}).get(name, _plain)) for value in table[name].tolist()]
            for name in brief or table.columns
            if name in table and (name != "found" or table[name].any())
        }
        print(_printable(pd.DataFrame(shown).to_string(index=False)))
    else:
        sys.stdout.write(writer.to_csv(table) if form == Format.CSV else writer.to_json(table))


def show_more(table: pd.DataFrame, form: Format, brief: Sequence[str], headed: bool) -> None:
    """For output that comes in parts. A CSV has one header."""
    if headed and form == Format.CSV:
        sys.stdout.write(writer.to_csv(table).partition("\n")[2])
    else:
        show(table, form, brief)


def tell(
    table: pd.DataFrame,
    export: Path | None,
    portfolio: Portfolio | None,
    basis: Sequence[str],
    notes: Sequence[Note],
) -> None:
    """Say what a result rests on and its warnings, and write it with them to any ``export``."""
    say(basis)
    warn(notes)
    if export:
        write_bytes(export, export_table(table, export.suffix.lower(), portfolio, [*basis, *notes]))
        say([f"Wrote {export}"])


@contextmanager
def progress_bar(what: str) -> Iterator[Callable[[float, float], None]]:
    """Yields a function of the work done and the total. Without a terminal, prints a line per tenth."""
    from rich.console import Console
    from rich.progress import Progress

    console, said = Console(stderr=True), {0}
    with Progress(console=console, disable=not console.is_terminal, redirect_stdout=False) as bar:
        task = bar.add_task(what, total=1)

        def update(done: float, total: float) -> None:
            """The bar never goes back, although the total may grow."""
            share = max(bar.tasks[0].completed, min(done / total, 0.99) if total else 0)
            bar.update(task, completed=share)
            if not console.is_terminal and total and (tenth := int(10 * done / total)) > max(said):
                said.add(tenth)
                say([f"{what}: {done / total:.0%}"])

        yield update
        bar.update(task, completed=1)


def ordinary(table: pd.DataFrame, form: Format) -> pd.DataFrame:
    """A person's table leaves the drum shifts to the exports."""
    return table[~table["limit_state"].isin(SHIFT_STATES)] if form == Format.TABLE else table


def as_on_the_pages(rule: RankingRule | InspectionRule) -> dict[str, Callable[[float], str]]:
    """For :func:`show`: the figures that the rule judges."""
    chance = partial(words.percent, rule=rule)
    if isinstance(rule, InspectionRule):
        return {"probability": chance, "probability_shift": chance}
    periods = ("return_period", "return_period_low", "return_period_high")
    return {
        **dict.fromkeys(periods, partial(words.years, rule=rule)),
        "maf": partial(words.rate, rule=rule),
        "chance": chance,
        "p_50_years": partial(words.percent, rule=rule.replace(horizon=50)),
    }
