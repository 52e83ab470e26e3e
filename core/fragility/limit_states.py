"""The limit states of Psycharis, Fragiadakis and Stefanou (2013), Tables III and IV."""

from dataclasses import dataclass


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


_STATES = (
    LimitState(
        "damage_limitation",
        "Slight damage",
        "rocks visibly, with no danger to the monument (damage limitation)",
        "rocking",
        0.15,
    ),
    LimitState(
        "significant_damage",
        "Significant damage",
        "joints open wide; edges chip and drums shift",
        "rocking",
        0.35,
        "damage_limitation",
    ),
    LimitState(
        "near_collapse",
        "Near collapse",
        "on the point of falling, or fallen",
        "rocking",
        1.0,
        "significant_damage",
    ),
    LimitState(
        "limited_deformation", "Limited drum shift", "a drum stays shifted by 0.5% of its width", "u_d", 0.005
    ),
    LimitState(
        "light_deformation",
        "Light drum shift",
        "a drum stays shifted by 1% of its width",
        "u_d",
        0.01,
        "limited_deformation",
    ),
    LimitState(
        "significant_deformation",
        "Significant drum shift",
        "a drum stays shifted by 2% of its width",
        "u_d",
        0.02,
        "light_deformation",
    ),
    LimitState(
        "collapse", "Collapse", "some or all of the drums fall", "collapse", float("inf"), "near_collapse"
    ),
)

LIMIT_STATES = {state.name: state for state in _STATES}
ROCKING_STATES = ("damage_limitation", "significant_damage", "near_collapse")
"""The states that every model gives, and by which assets are ranked."""
