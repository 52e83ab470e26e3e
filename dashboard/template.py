"""The table that an authority fills in, with its headers and its values in their language."""

import pandas as pd

from stylobate.core.formats.portfolio import FIELDS, GROUND_WORDS, LAYOUT_WORDS, portfolio_table
from stylobate.core.formats.results import export_table
from stylobate.core.formats.tables import writer
from stylobate.core.formats.tables.fields import fold, recognised
from stylobate.core.language.phrases import ENGLISH, Language, continued, term
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.workspace import bundled
from stylobate.dashboard import describing

HEADERS = {
    "id": term("a header of the template", "Code"),
    "name": term("a header of the template", "Name"),
    "lon": term("a header of the template", "Longitude"),
    "lat": term("a header of the template", "Latitude"),
    "height_m": term("a header of the template", "Height (m)"),
    "base_diameter_m": term("a header of the template", "Base diameter (m)"),
    "top_diameter_m": term("a header of the template", "Top diameter (m)"),
    "drums": term("a header of the template", "Drums"),
    "capital_height_m": term("a header of the template", "Capital height (m)"),
    "capital_width_m": term("a header of the template", "Capital width (m)"),
    "columns": term("a header of the template", "Columns under beams"),
    "beam_mass_ratio": term("a header of the template", "Beam mass ratio"),
    "importance": term("a header of the template", "Importance"),
    "spacing_m": term("a header of the template", "Spacing (m)"),
    "beam_height_m": term("a header of the template", "Beam height (m)"),
    "beam_depth_m": term("a header of the template", "Beam depth (m)"),
    "layout": term("a header of the template", "Layout"),
    "standing_since": term("a header of the template", "Standing since"),
    "ground": term("a header of the template", "Ground"),
    "lean_deg": term("a header of the template", "Lean (deg)"),
    "base_loss": term("a header of the template", "Base loss (share)"),
    "lone_columns": term("a header of the template", "Lone columns"),
    "local_name": term("a header of the template", "Local name"),
    "site": term("a header of the template", "Archaeological site"),
    "measured": term("a header of the template", "Measured values"),
}
"""In English the template has the columns' own names."""


def _header(column: str, language: Language) -> str:
    """A translation that the reader would not know gives way to the column's own name."""
    said = language.say(HEADERS.get(column, column))
    units = next(each for each in FIELDS if each.name == column).units
    found = recognised([said], FIELDS).get(column)
    return said if found and (not found[0][1] or units.get(found[0][1]) == 1) else column


def _value(name: str, title: str, known: dict[str, str], language: Language) -> str:
    said = language.say(continued(title))
    return said if known.get(fold(said)) == name else name


def _translated(table: pd.DataFrame, examples: Portfolio, language: Language) -> pd.DataFrame:
    grounds = [
        a.ground and _value(a.ground, describing.ground_title(a.ground), GROUND_WORDS, language)
        for a in examples.assets
    ]
    layouts = [
        a.layout and _value(a.layout, describing.LAYOUTS[a.layout], LAYOUT_WORDS, language)
        for a in examples.assets
    ]
    return table.assign(ground=grounds, layout=layouts).rename(
        columns=lambda column: _header(column, language)
    )


def portfolio_template(suffix: str, language: Language = ENGLISH) -> bytes:
    """A lone column and a colonnade, with every column that a person would fill in, as ".csv" or ".xlsx"."""
    monuments = bundled.portfolio(bundled.MEDITERRANEAN)
    examples = Portfolio("template", (monuments.asset("olympia_zeus"), monuments.asset("corinth_apollo")))
    table = portfolio_table(examples).drop(columns=["survey", "approximate", "source", "map_vs30"])
    if language is ENGLISH:
        return export_table(table, suffix)
    table = _translated(table, examples, language)
    if suffix == ".csv":
        return writer.to_csv_file(table, language.decimal_mark)
    return writer.to_xlsx({"Stylobate": table})
