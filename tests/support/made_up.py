"""A made-up language, in which every Latin letter is a Cyrillic one. So any Latin word was not translated."""

import re
import runpy

from babel.messages.pofile import write_po
from samples import ROOT

from stylobate.core.language.phrases import PLACEHOLDER
from stylobate.core.workspace import bundled

CODE = "eo"
"""It borrows Esperanto's numbers and dates."""
MARKED = "la"
"""The code of a translation that is full of markup."""
SCRIPT = runpy.run_path(str(ROOT / "scripts" / "catalogues.py"))
MARKUP = (
    "<img src=x onerror=alert(1)> ![a](http://x.invalid/a) [b](http://x.invalid) **c** #panic() :smile: $d$"
)
_LETTERS = str.maketrans(
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ",
    "абцдефгхижклмнопщрстувшчызАБЦДЕФГХИЖКЛМНОПЩРСТУВШЧЫЗ",
)
_ALLOWED = (
    "Stylobate PGA PGV UTC km cm Vs CSV Excel GeoPackage GSHHG ShakeMap UTF MB ZIP English Mw "
    "SZ GENERIC ONSHORE jan feb mar apr maj jun jul aŭg sep okt nov dec"
)


def cyrillic(template):
    parts = re.split(r"(\{[^{}]*\})", template)
    return "".join(part if PLACEHOLDER.fullmatch(part) else part.translate(_LETTERS) for part in parts)


def write_catalogue(folder, translate=cyrillic, code=CODE):
    catalogue = SCRIPT["extracted"](code)
    for message in catalogue:
        if message.id:
            message.string = (
                tuple(map(translate, message.id)) if message.pluralizable else translate(message.id)
            )
    folder.mkdir(exist_ok=True)
    with (folder / f"{code}.po").open("wb") as file:
        write_po(file, catalogue)
    return folder


def untranslated(text, *own):
    """Its Latin words, but for symbols, months, links, and those of the user's ``own`` texts."""
    known = {word.lower() for word in re.findall("[A-Za-zŭ]+", " ".join([_ALLOWED, *own]))}
    words = re.findall("[A-Za-zŭ]{2,}", re.sub(r"http://\S+", "", text))
    return sorted({word for word in words if word.lower() not in known})


def own_words(*texts):
    """Those texts, with what else a page shows as it was written: names, sources and a table's headers."""
    monuments = (*bundled.portfolio("mediterranean").assets, *bundled.portfolio("attica").assets)
    facts = bundled.facts_of(bundled.portfolio("attica").asset("parthenon"))[["value", "source"]]
    return [
        *texts,
        "ours Esperanto t.csv mm base_diameter_m rock pga_g vs30 asset_id action cost add icon",
        *(each.name for each in monuments),
        *(each.source for each in bundled.portfolio("attica").assets),
        *facts.stack(),
    ]
