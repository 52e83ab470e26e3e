"""What belongs to one visitor alone: their rights, their unsaved uploads, and what follows from those."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NoReturn, TypeVar

import streamlit as st

from stylobate.core import limits
from stylobate.core.errors import InputError
from stylobate.core.formats.files import Scratch
from stylobate.core.formats.ground_map import GroundMap
from stylobate.core.hazard.event_set import Hazard
from stylobate.core.language.phrases import joined, phrase, term
from stylobate.core.structures.portfolio import Portfolio
from stylobate.core.study.study import Memory, new_memory
from stylobate.core.workspace.workspace import Workspace
from stylobate.dashboard import settings
from stylobate.dashboard.widgets import choices, text
from stylobate.dashboard.widgets.speech import label

T = TypeVar("T")
UNSAVED = "(not saved)"


@dataclass
class Visit:
    pages: dict[str, Any] = field(default_factory=dict)
    portfolio: Portfolio | None = None
    hazard: Hazard | None = None
    site_model: GroundMap | None = None
    """These three were uploaded to try, and not saved."""
    files: dict[str, tuple[Scratch, tuple[Path, ...]]] = field(default_factory=dict)
    cleared: int = 0
    memos: dict[str, tuple[Hashable, Any]] = field(default_factory=dict)
    messages: list[tuple[str, str]] = field(default_factory=list)
    memory: Memory = field(default_factory=new_memory)
    """Of the studies that rest on ``hazard``."""

    def try_hazard(self, hazard: Hazard | None) -> None:
        """Whatever was worked out from an earlier one goes with it."""
        self.hazard = hazard
        self.memos = {slot: kept for slot, kept in self.memos.items() if hazard and kept[1] is hazard}
        self.memory = new_memory()

    def drop_files(self, slot: str) -> None:
        """With any hazard that was read from them, which would else keep them on disk."""
        scratch = self.files.pop(slot, (None,))[0]
        self.memos = {
            name: kept for name, kept in self.memos.items() if scratch not in getattr(kept[1], "keeps", ())
        }
        if scratch in getattr(self.hazard, "keeps", ()):
            self.try_hazard(None)


def current() -> Visit:
    visit: Visit = st.session_state.setdefault("visit", Visit())
    return visit


def workspace() -> Workspace:
    """Read-only unless this visitor may edit. The pages only hide buttons; the workspace itself refuses."""
    claims = st.user.to_dict() if settings.current.sign_in else {}
    return Workspace(settings.current.workspace, read_only=not settings.current.may_edit(claims))


def signed_in() -> str:
    """The address with which this visitor signed in, if they did."""
    return str((settings.current.sign_in and st.user.get("email")) or "")


def editor() -> str:
    """That address, or else the name that they last gave, if any."""
    return signed_in() or str(st.session_state.get("inspector", ""))


def go(page: str, **chosen: object) -> NoReturn:
    choices.put(**chosen)
    st.switch_page(current().pages[page])


def done(message: str, **chosen: object) -> NoReturn:
    """Redraw the page after a change, with a line that confirms it."""
    choices.put(**chosen)
    current().messages.append(("success", message))
    st.rerun()


def refused(error: InputError, more: str = "") -> NoReturn:
    """Redraw the page from the record as it now is, and say that nothing was saved."""
    again = phrase("Nothing was saved. What you typed is kept, and you can save it again.")
    current().messages.append(("error", joined([text.refusal(error), more, again], "\n")))
    st.rerun()


def as_shown(slot: str, now: T) -> T:
    """What was on the screen when a button was pressed, as the page has been worked out again since."""
    shown: T = st.session_state.get(key := f"shown-{slot}", now)
    st.session_state[key] = now
    return shown


def show_messages() -> None:
    with st.container(key="messages"):
        while current().messages:
            text.callout(*current().messages.pop(0))


def memo(slot: str, key: Hashable, compute: Callable[[], T]) -> T:
    """The latest result in a slot, kept for as long as its key stays the same."""
    memos = current().memos
    if slot not in memos or memos[slot][0] != key:
        memos[slot] = key, compute()
    result: T = memos[slot][1]
    return result


def upload(
    title: str,
    slot: str,
    types: Sequence[str] | None = None,
    several: bool = False,
    limit: int = limits.UPLOAD_BYTES,
) -> tuple[Path, ...]:
    """The files last uploaded to a slot, in a folder of this visit's own. They last from page to page."""
    visit = current()
    key = f"upload-{slot}-{visit.cleared}"

    def keep() -> None:
        scratch, sent = Scratch(), st.session_state[key]
        uploads = sent if isinstance(sent, list) else [sent] if sent else []
        paths = tuple(scratch.place_for(each.name) for each in uploads)
        for path, each in zip(paths, uploads, strict=True):
            path.write_bytes(each.getbuffer())
        visit.drop_files(slot)
        visit.files[slot] = scratch, paths

    st.file_uploader(
        label(title),
        types,
        accept_multiple_files=several,
        key=key,
        on_change=keep,
        max_upload_size=limit // limits.MEGABYTE,
    )
    paths = visit.files[slot][1] if slot in visit.files else ()
    if paths and not st.session_state.get(key):
        text.small(phrase("Using {files}", files=", ".join(path.name for path in paths)))
        st.button(label("Remove"), key=f"remove-{slot}", on_click=forget, args=(slot,))
    limits.check_bytes(
        phrase("the upload"), sum(path.stat().st_size for path in paths), limit, term("follows MB", "in all")
    )
    return paths


def forget(slot: str) -> None:
    current().cleared += 1
    current().drop_files(slot)
