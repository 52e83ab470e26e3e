"""The limit states of Psycharis, Fragiadakis and Stefanou (2013), Tables III and IV."""

from dataclasses import dataclass

from stylobate.core.language.phrases import phrase, term


@dataclass(frozen=True)
class LimitState:
    """A state is reached when ``demand`` reaches ``threshold``, or the column collapses.

    ``demand`` is "rocking" (θ/α for a block, u_top for drums), "u_d" or "collapse". ``after`` names the
    milder state whose probability caps this one's.
    """

    name: str
    title: str
    meaning: str
    demand: str
    threshold: float
    after: str | None = None

    @property
    def in_chance(self) -> str:
        """Its name as it follows "chance of", where a language may inflect it."""
        return _IN_CHANCE.get(self.name, self.title.lower())


_IN_CHANCE = {
    "damage_limitation": term("follows 'chance of'", "slight damage"),
    "significant_damage": term("follows 'chance of'", "significant damage"),
    "near_collapse": term("follows 'chance of'", "near collapse"),
}
SHIFTED_DRUMS = term("follows 'chance of'", "shifted drums")

_STATES = (
    LimitState(
        "damage_limitation",
        phrase("Slight damage"),
        phrase("rocks visibly, with no danger to the monument (damage limitation)"),
        "rocking",
        0.15,
    ),
    LimitState(
        "significant_damage",
        phrase("Significant damage"),
        phrase("joints open wide; edges chip and drums shift"),
        "rocking",
        0.35,
        "damage_limitation",
    ),
    LimitState(
        "near_collapse",
        phrase("Near collapse"),
        phrase("on the point of falling, or fallen"),
        "rocking",
        1.0,
        "significant_damage",
    ),
    LimitState(
        "limited_deformation",
        phrase("Limited drum shift"),
        phrase("a drum stays shifted by 0.5% of its width"),
        "u_d",
        0.005,
    ),
    LimitState(
        "light_deformation",
        phrase("Light drum shift"),
        phrase("a drum stays shifted by 1% of its width"),
        "u_d",
        0.01,
        "limited_deformation",
    ),
    LimitState(
        "significant_deformation",
        phrase("Significant drum shift"),
        phrase("a drum stays shifted by 2% of its width"),
        "u_d",
        0.02,
        "light_deformation",
    ),
    LimitState(
        "collapse",
        phrase("Collapse"),
        phrase("some or all of the drums fall"),
        "collapse",
        float("inf"),
        "near_collapse",
    ),
)

LIMIT_STATES = {state.name: state for state in _STATES}
ROCKING_STATES = ("damage_limitation", "significant_damage", "near_collapse")
"""The states that every model gives, and by which assets are ranked."""

SHIFT_STATES = tuple(state.name for state in _STATES if state.demand == "u_d")
"""For engineers: ordinary tables leave them out."""
