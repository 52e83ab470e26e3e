"""Boxes that follow the record until they are typed in, and then keep the typing and what it began from."""

import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import streamlit as st

from stylobate.core.workspace.log import Conflict
from stylobate.dashboard.widgets import speech, visit
from stylobate.dashboard.widgets.speech import label


class Form:
    """The typing stays with its ``subject``, through every redraw and in any language."""

    def __init__(self, *subject: str) -> None:
        self.key = f"form-{zlib.crc32(repr(subject).encode()):08x}"
        self._began: dict[Any, tuple[Any, Any]] = st.session_state.setdefault(f"{self.key}-began", {})
        self._held: dict[Any, Any] = st.session_state.setdefault(f"{self.key}-held", {})
        self._now: dict[Any, tuple[Any, Any, Any]] = {}

    def _stem(self, name: object) -> str:
        return f"{self.key}-{zlib.crc32(repr(name).encode()):08x}"

    def _follow(self, name: object, key: str, held: Any, recorded: Any, shown: Any) -> None:
        if held in (shown, self._began.setdefault(name, (recorded, shown))[1]):
            self._began[name], held = (recorded, shown), shown
        if key not in st.session_state or st.session_state[key] != held:  # Else half a word would be lost.
            st.session_state[key] = held
        self._now[name], self._held[name] = (recorded, shown, held), held

    def text(
        self,
        name: object,
        title: str,
        recorded: Any = None,
        shown: str = "",
        box: Callable[..., Any] | None = None,
        **options: Any,
    ) -> str:
        """``shown`` is the ``recorded`` value as the box has it."""
        key = self._stem(name)
        self._follow(name, key, st.session_state.get(key, self._held.get(name, shown)), recorded, shown)
        return str((box or st.text_input)(label(title), key=key, **options))

    def choice(
        self,
        name: object,
        title: str,
        titles: Mapping[Any, str],
        recorded: Any,
        box: Callable[..., Any],
        **options: Any,
    ) -> Any:
        """Where None is recorded, it shows any option that is empty."""
        shown = "" if recorded is None and "" in titles else recorded
        key, held = speech.carried(self._stem(name), self._held.get(name, shown))
        self._follow(name, key, held if held in titles else shown, recorded, shown)
        return box(label(title), list(titles), format_func=titles.get, key=key, **options)

    @property
    def typed(self) -> dict[Any, Any]:
        """The boxes that have been typed in, each with the record as it was when that began."""
        return {name: self._began[name][0] for name, (_, shown, held) in self._now.items() if held != shown}

    def when_begun(self, name: str, recorded: Any) -> Any:
        """Something that it shows beside its boxes, as it was when the typing began."""
        if not self.typed or name not in self._began:
            self._began[name] = recorded, None
        return self._began[name][0]

    @contextmanager
    def saving(self, tell: Callable[[dict[Any, Any]], str] = lambda typed: "") -> Iterator[None]:
        """Once saved, the boxes follow the record again. After a conflict the typing stays, and is then set
        against the record as it now is, which ``tell`` puts in words.
        """
        try:
            yield
        except Conflict as error:
            said = tell(typed := self.typed)
            for name in (self._began.keys() - self._now.keys()) | typed.keys():
                del self._began[name]
            visit.refused(error, said)
        self._began.update({name: (recorded, held) for name, (recorded, _, held) in self._now.items()})
