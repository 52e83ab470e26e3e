"""What the lines above a plain record's numbers state: units, step, count and layout."""

import re
from dataclasses import dataclass

from stylobate.core.errors import InputError
from stylobate.core.formats.accelerograms.parts import header_number
from stylobate.core.formats.tables.fields import ACCELERATION, SECONDS, fold

_IS = r"\s*[=:][\s,;]*"
_VALUE = r"([\d.,]*\d(?:e[+-]?\d+)?)"
_UNIT = r"(%?[a-zµ]+(?:\s?/\s?[a-z]+(?:\^|\*\*)?[2²]?)*(?:\s?[/*×x]\s?\d[\d.e^+-]*)?)"
_STEP = re.compile(
    rf"(?i)(?:\b|_)(?:dt|Δt|delta|time[ _]?step|step|sampling[ _](?:interval|period))"
    rf"\s*(?:[(\[_](m?s)(?:ec)?[)\]]?)?{_IS}{_VALUE}\s*(ms)?"
)
_RATE = re.compile(rf"(?i)\b(?:fs|sampl(?:e|ing)[ _]?(?:rate|freq\w*))\s*(?:[(\[]\w+[)\]])?{_IS}{_VALUE}")
_COUNT = re.compile(rf"(?i)^\W*(?:npts|ndata|(?:n|no\.? of|number of)?[ _]?(?:samples|points)){_IS}(\d+)")
_LABELLED_UNIT = re.compile(
    rf"(?i)^\W*(?:\w*(?<!time)\s?)?units?(?:\s*(?:of|are|in)\b|{_IS})\s*\(?{_UNIT}"
    rf"|(?<!time )\bunits?{_IS}{_UNIT}"
)
_MENTIONED_UNIT = re.compile(rf"(?i)(?:\bin(?: units of)?\s+|accel\w*\s*[(\[]){_UNIT}")
_FACTOR = re.compile(rf"(?i)\b(?:scal\w*(?:[ _]?factor)?|multiplier|factor){_IS}{_VALUE}")
_OF_A_PEAK = re.compile(r"(?i)peak|pg[avd]|\bmax|\bmin|rms|offset")
_ORDER = re.compile(
    rf"(?i)^\W*(?:(?:column|component|channel)s?(?:[ _]?order)?|order|data[ _]?sequence){_IS}(.*[^\W\d].*)"
)
_ALONG_ROWS = re.compile(rf"(?im)^\W*layout{_IS}rows\b")
_NAME = re.compile(r"[^\s,;|(\[]+(?:\s*[(\[][^)\]]*[)\]])?")


@dataclass(frozen=True)
class Stated:
    """None, or empty, for what is not stated. ``order`` names each column. A ``factor`` of 1 is none."""

    unit: str | None
    dt: float | None
    samples: int | None
    order: tuple[str, ...]
    along_rows: bool
    factor: str | None


def _unit(lines: list[str], origin: str) -> str | None:
    """A line that is headed "units" counts whatever it says. Elsewhere only a known unit does."""
    labelled = [m[1] or m[2] for line in lines if (m := _LABELLED_UNIT.search(line))]
    labelled = [unit for unit in labelled if fold(unit) not in SECONDS]
    mentioned = [
        unit
        for line in lines
        if not _OF_A_PEAK.search(line)
        for unit in _MENTIONED_UNIT.findall(line)
        if fold(unit) in ACCELERATION
    ]
    found = labelled or mentioned
    if len({ACCELERATION.get(fold(unit)) for unit in found}) > 1:
        raise InputError(f"{origin}: its header states more than one unit ({', '.join(found)}). Leave one.")
    return found[0] if found else None


def _step(text: str, origin: str) -> float | None:
    if step := _STEP.search(text):
        return header_number(step[2], "step", origin) * SECONDS[(step[1] or step[3] or "s").lower()]
    return 1 / header_number(rate[1], "sampling rate", origin) if (rate := _RATE.search(text)) else None


def stated_above(lines: list[str], origin: str) -> Stated:
    counts = [int(found[1]) for line in lines if (found := _COUNT.search(line))]
    orders = [found[1] for line in lines if (found := _ORDER.search(line))]
    order = _NAME.findall(re.sub(r"\(\+\)", "", orders[-1])) if orders else []
    text = "\n".join(lines)
    factor = next((each for each in _FACTOR.findall(text) if not re.fullmatch(r"1([.,]0*)?", each)), None)
    samples, along_rows = next(iter(counts), None), bool(_ALONG_ROWS.search(text))
    return Stated(_unit(lines, origin), _step(text, origin), samples, tuple(order), along_rows, factor)
