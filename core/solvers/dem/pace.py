"""How long a run's steps are, and when it ends: the two ways in which it is spared steps."""

from stylobate.core.solvers.dem.layout import STRIDE, Motion, Settings, Track
from stylobate.core.solvers.dem.vectors import inlined

_CALM_POWER, _STILL_POWER, _POWER_SECONDS = 0.04, 0.002, 0.25
"""Steps lose energy where joints rub and strike. They are doubled, or trebled, only while the joints turn
less than these shares of the run's energy into heat in a second, as a mean over this long."""

_CALM_ERROR, _ERROR_STRIDES, _BACK_UNDER = 0.004, 64, 0.9
"""Nor are they long while the energy balance, as a mean over this many strides, is out by more. It must come
back under a share of that, so that the step does not flicker."""

_MOST_ERROR = 0.01
"""A hard blow can fall within a long step. A run whose balance ends out by more is repeated in short ones."""

_FAR_OUT, _EXTENSIONS = 0.6, 5
"""A run that ends with a top farther out than this many diameters may be falling, and is given more time."""

_STILL_SLIDING = 0.01
"""After the shaking, a run goes on while its last stretch has this share of all its heat."""

_NEAR_PEAK, _SWAYING = 0.7, 0.1
"""Until the shaking has faded, it also goes on while its last stretch comes this near to its peak, if that is
over this many diameters: a little more energy could still raise it."""


@inlined
def choose_pace(settings: Settings, motion: Motion, track: Track, heat: float, error: float) -> None:
    """After a stride that made ``heat``. A long one begins at a multiple of its pace, and skips no sample."""
    track.power += (heat - track.power * track.pace * STRIDE * settings.dt) / _POWER_SECONDS
    track.drift += (error - track.drift) * track.pace / _ERROR_STRIDES
    allowed = _CALM_ERROR if track.pace > 1 else _CALM_ERROR * _BACK_UNDER
    pace = 1
    if abs(track.drift) < allowed and track.power < _CALM_POWER * track.turnover:
        pace = 3 if track.power < _STILL_POWER * track.turnover else 2
    pace = min(pace, track.longest_pace)
    # Velocities lag by half a step, which blurs the energy. So the last balance is struck on a short one.
    while pace > 1 and (
        track.strides % pace or track.strides + pace == track.end or pace * settings.dt > motion.dt
    ):
        pace -= 1
    track.pace = pace


@inlined
def must_repeat(track: Track, error: float) -> bool:
    return track.longest_pace > 1 and not abs(error) <= _MOST_ERROR


@inlined
def goes_on(track: Track, motion: Motion, top: float, peak: float, floor: float) -> bool:
    """At the end of a last stretch: whether the run needs another."""
    if track.strides < motion.faded and track.late_top > max(_NEAR_PEAK * peak, _SWAYING):
        return True
    if track.strides < motion.end and (
        top >= _FAR_OUT or track.late_heat > _STILL_SLIDING * max(track.heat, floor)
    ):
        return True
    track.extensions += 1
    return top >= _FAR_OUT and track.extensions <= _EXTENSIONS
