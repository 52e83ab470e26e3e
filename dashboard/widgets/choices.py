"""A visitor's selections, which last from page to page and stand in the address bar.

The address is read once, when a visit begins. Every value from it is checked against what its widget allows.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from stylobate.core.errors import InputError
from stylobate.core.language.phrases import phrase
from stylobate.dashboard.widgets import text
from stylobate.dashboard.widgets.speech import label, say, spoken
from stylobate.dashboard.widgets.typed import read_years, shown_years


def _chosen() -> dict[str, str]:
    if "choices" not in st.session_state:
        st.session_state["choices"] = {key: value[:300] for key, value in list(st.query_params.items())[:50]}
    chosen: dict[str, str] = st.session_state["choices"]
    return chosen


def get(name: str, default: str = "") -> str:
    return _chosen().get(name, default)


def put(**values: object) -> None:
    """None forgets a choice."""
    for name, value in values.items():
        if value is None:
            _chosen().pop(name, None)
        else:
            _chosen()[name] = str(value)


def write_address() -> None:
    if st.query_params.to_dict() != _chosen():
        st.query_params.from_dict(_chosen())


def one_of(name: str, options: Sequence[str], default: str | None = None) -> str:
    return next(value for value in (get(name), default or "", options[0]) if value in options)


def number_in(name: str, default: float, low: float, high: float) -> float:
    try:
        value = float(get(name))
    except ValueError:
        return default
    return value if low <= value <= high else default


def _bound(name: str, value: object, forgets: Sequence[str] = ()) -> dict[str, Any]:
    """The arguments that tie a widget to a choice.

    ``forgets`` are choices that a change makes meaningless.
    """
    key = f"choice-{name}-{spoken().code}"  # A widget that stays would keep the words of another language.
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: put(**dict.fromkeys(forgets), **{name: st.session_state[key]})}


def select(
    title: str,
    name: str,
    options: Mapping[str, str],
    default: str | None = None,
    forgets: Sequence[str] = (),
    help: str | None = None,
) -> str:
    """``options`` map values to their titles, which a select box shows as plain text."""
    value, titles = one_of(name, list(options), default), distinct_titles(options)
    st.selectbox(
        label(title),
        list(options),
        format_func=titles,
        help=help and label(help),
        **_bound(name, value, forgets),
    )
    return value


def distinct_titles(options: Mapping[str, str]) -> Callable[[str], str]:
    """A select box tells options apart by their titles, so equal ones get their value added."""
    options = spoken().all(dict(options))
    repeated = len(set(options.values())) < len(options)
    seen: dict[str, int] = {}
    for title in options.values() if repeated else ():
        seen[title] = seen.get(title, 0) + 1
    return lambda value: (
        f"{options[value]} [{value[:40]}]" if seen.get(options[value], 0) > 1 else options[value]
    )


def segments(title: str, name: str, options: Mapping[str, str]) -> str:
    """For fixed words only: these titles are Markdown."""
    value = one_of(name, list(options))
    st.segmented_control(
        label(title),
        list(options),
        format_func={key: label(each) for key, each in options.items()}.__getitem__,
        required=True,
        label_visibility="collapsed",
        wrap=True,
        **_bound(name, value),
    )
    return value


def number(
    title: str,
    name: str,
    default: float,
    span: tuple[float, float],
    step: float,
    shown: str = "%g",
    help: str | None = None,
) -> float:
    value = float(number_in(name, default, *span))
    st.number_input(
        label(title),
        float(span[0]),
        float(span[1]),
        step=float(step),
        format=shown,
        help=help and label(help),
        **_bound(name, value),
    )
    return value


def years(title: str, name: str, default: float, span: tuple[float, float], help: str | None = None) -> None:
    """What cannot be read is refused, and the choice stays as it was."""
    key, language = f"choice-{name}-typed", spoken()

    def take() -> None:
        try:
            value = read_years(st.session_state[key], language)
            if value is not None and not span[0] <= value <= span[1]:
                raise InputError(
                    phrase("the years must be from {low:,} to {high:,}.", low=span[0], high=span[1])
                )
            put(**{name: value})
        except InputError as error:
            st.session_state[f"{key}-refused"] = error

    st.session_state[key] = shown_years(number_in(name, default, *span), language)
    st.text_input(label(title), key=key, on_change=take, help=help and label(help))
    if refused := st.session_state.pop(f"{key}-refused", None):
        text.callout("error", text.refusal(refused))


def switch(title: str, name: str, default: bool) -> bool:
    value = get(name, str(default)) == "True"
    st.toggle(label(title), **_bound(name, value))
    return value


def words(title: str, name: str, placeholder: str = "") -> str:
    st.text_input(label(title), placeholder=say(placeholder), max_chars=200, **_bound(name, get(name)))
    return get(name).strip()
