"""The words that the report's layout sets itself."""

from stylobate.core.language.phrases import phrase, term
from stylobate.dashboard import explaining


def layout_words(portfolio: str) -> dict[str, str]:
    """By the names that report.typ has for them. It fills in the numbers, as it alone knows what fits."""
    numbers = {"shown": "{shown}", "total": "{total}"}
    return {
        "portfolio": phrase("Portfolio: {portfolio}", portfolio=portfolio),
        "demonstration": phrase("Demonstration hazard"),
        "page": term("a page's number", "{shown} of {total}", **numbers),
        "north": term("north, on a map", "N"),
        "median_line": phrase("The upright line is the median shaking in this earthquake."),
        "shaking": phrase("Median shaking (PGA), from g:"),
        "epicentre": phrase("The ringed star is the epicentre."),
        "crowd": phrase("A crowd shows its first rank and its worst colour; the inset opens the largest."),
        "monument": phrase("Monument"),
        "range": phrase("Range, years"),
        "verdict": phrase("Verdict"),
        "first_monuments": phrase("The first {shown} of {total} monuments.", **numbers),
        "annex_goes_on": phrase("The annex goes on."),
        "first_steps": term("of works or enquiries", "the first {shown} of {total}", **numbers),
        "enquiries": phrase("Enquiries"),
        "plan": phrase("The plan"),
        "name": phrase("Name and office"),
        "signature": phrase("Signature"),
        "date": phrase("Date"),
        "ranking": phrase("Ranking"),
        "annex": phrase("Annex: the ranking in full"),
        "found": phrase("What the teams found"),
        "how_many": phrase("How many monuments"),
        "structure": phrase("The structure"),
        "curves": phrase("Chance of each state, by strength of shaking"),
        "sum": explaining.TITLE,
        "inputs": explaining.INPUTS,
        "hinges": explaining.HINGES,
        "states": phrase("What the limit states mean"),
        "assumptions": phrase("Assumptions"),
        "cautions": phrase("Cautions for this portfolio"),
        "provenance": phrase("Provenance"),
    }
