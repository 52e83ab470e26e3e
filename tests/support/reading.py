"""The pages without a server or a browser, by Streamlit's ``AppTest``. Its verbs are those of a Visitor."""

import html
import io
import json
import re
import sys
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch
from urllib.parse import parse_qsl

import pypdf
import streamlit as st
from streamlit.components.v2.bidi_component.main import _make_trigger_id
from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.testing.v1 import AppTest
from streamlit.testing.v1.util import patch_config_options
from streamlit.util import calc_hash

from stylobate.dashboard import server, settings

_AS_SERVED = {"runner.magicEnabled": False, "runner.postScriptGC": False}
_components = cache(BidiComponentManager)
"""The map and the list are registered once in a process, so all readers need the same registry."""


def pdf_text(content):
    """Without its spaces, as lines break anywhere. Compare it with what :func:`squeezed` gives."""
    return squeezed("".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages))


def squeezed(words):
    return re.sub(r"[\s\u00ad]", "", str(words))


def _plain(label):
    return re.sub(r"\\(.)", r"\1", label).replace("\u2060", "")


def _html_text(body):
    if body.startswith(("<style", "<script")):
        return ""
    return html.unescape(re.sub(r"<[^>]*>", "\n", re.sub(r'<img [^>]*alt="([^"]*)">', r"\1", body)))


def _figure_texts(part, shown=False):
    if isinstance(part, dict):
        for key, each in part.items():
            if key != "template" and (key != "name" or part.get("showlegend") is not False):
                yield from _figure_texts(each, key in ("title", "text", "name", "ticktext"))
    elif isinstance(part, list):
        for each in part:
            yield from _figure_texts(each, shown)
    elif shown and isinstance(part, str):
        yield html.unescape(re.sub(r"<[^>]*>", " ", part))


def _texts(node):
    if node.type == "html":
        yield _html_text(node.value)
    elif node.type == "plotly_chart":
        yield from _figure_texts(json.loads(node.proto.spec))
    elif node.type == "bidi_component":
        data = json.loads(node.proto.json)
        for row in data.get("rows", ()):
            yield from (row[part] for part in ("group", "name", "tag", "headline", "detail"))
        for title, entries in data.get("legends", ()):
            yield from (title, *(entry for _, entry in entries))
        yield from (data.get("title", ""), *(place[1] for place in data.get("places", ())))
    else:
        proto = (
            node.proto.popover if node.type == "popover" and hasattr(node.proto, "popover") else node.proto
        )
        yield from (_plain(getattr(proto, part, "")) for part in ("label", "help", "placeholder"))
        if node.type in ("button_group", "radio"):
            yield from map(_plain, node.options)
        elif node.type == "selectbox" and node.index is not None:
            yield node.options[node.index]
        elif node.type in ("text_input", "text_area"):
            yield node.value or ""


class Reader:
    """One person's visit. Folded panels and popovers count as shown. An exception fails the test."""

    def __init__(self, folder, read_only=False):
        self.settings = settings.Settings(workspace=Path(folder), read_only=read_only)

    def open(self, path=""):
        """As with an address that is typed in, this starts a new visit."""
        page, _, query = path.partition("?")
        self.app = AppTest.from_file(server.HERE / "app.py", default_timeout=300)
        self.app._bidi_component_manager = _components()
        self.app.query_params = dict(parse_qsl(query))
        return self.go(page or "portfolio")

    def go(self, title):
        self.app._page_hash = calc_hash(title.lower())
        return self._run()

    def _run(self, run=None):
        def download_button(label, data, *rest, real=st.download_button, **options):
            self._downloads[_plain(label)] = data
            return real(label, data, *rest, **options)

        self._downloads, main = {}, sys.modules["__main__"]
        with (
            patch.object(settings, "current", self.settings),
            patch.object(st, "download_button", download_button),
            patch_config_options(_AS_SERVED),
        ):
            try:
                (run or self.app.run)()
            finally:  # Streamlit leaves the script there, and any spawned process would run it.
                sys.modules["__main__"] = main
        assert not self.app.exception, "\n".join(
            [*self.app.exception[0].stack_trace, self.app.exception[0].message]
        )
        return self

    def _all(self, *types):
        return [node for node in self.app._tree if not types or node.type in types]

    def widget(self, label, *types):
        found = [each for each in self._all(*types) if _plain(getattr(each, "label", "")) == label]
        assert found, f"no '{label}' in: {self.text}"
        return found[0]

    def _pick(self, widget, option):
        """The option that is so worded, or else the first that holds the words."""
        shown = {_plain(each): each for each in widget.options}
        matching = [shown[option]] if option in shown else [shown[each] for each in shown if option in each]
        assert matching, f"no '{option}' in {list(shown)}"
        states = self.app._tree.get_widget_states()
        state = next(each for each in states.widgets if each.id == widget.id)
        if widget.type == "button_group":
            state.string_array_value.data[:] = matching[:1]
        else:
            state.string_value = matching[0]
        return self._run(lambda: self.app._run(states))

    def press(self, name):
        """A button, or a segment."""
        for group in self._all("button_group"):
            if name in map(_plain, group.options):
                return self._pick(group, name)
        self.widget(name, "button").click()
        return self._run()

    def choose(self, label, option):
        return self._pick(self.widget(label, "selectbox"), option)

    def fill(self, label, value):
        """In a form, where nothing is sent before its button is pressed."""
        box = self.widget(label, "text_input", "text_area", "number_input", "radio", "checkbox", "toggle")
        box.set_value(str(value) if box.type.startswith("text") else value)
        return self

    def type(self, label, value):
        return self.fill(label, value)._run()

    def tick(self, words):
        box = next(each for each in self._all("checkbox", "toggle") if words in _plain(each.label))
        box.set_value(not box.value)
        return self._run()

    def unfold(self, key):
        """A panel that is filled only when it is open."""
        self.app.session_state[key] = True
        return self._run()

    def upload(self, *paths):
        box = self.app.file_uploader[0]
        files = [(Path(path).name, Path(path).read_bytes(), "application/octet-stream") for path in paths]
        box.set_value(files if box.proto.multiple_files else files[0])
        return self._run()

    def download(self, name):
        return self._downloads[name]()

    def _lists(self):
        sent = ((node, json.loads(node.proto.json)) for node in self._all("bidi_component"))
        return [(node, data) for node, data in sent if "rows" in data]

    def listed(self, title=None):
        """The rows of the list with that title, or of the first."""
        found = [data["rows"] for _, data in self._lists() if title in (None, data["title"])]
        return [SimpleNamespace(**row) for row in found[0]] if found else []

    @property
    def rows(self):
        return self.listed()

    def row(self, name):
        return next(row for row in self.rows if name in row.name)

    def click_row(self, name, title=None):
        node = next(node for node, data in self._lists() if title in (None, data["title"]))
        clicked = next(row for row in self.listed(title) if name in row.name)
        states = self.app._tree.get_widget_states()
        event = json.dumps([{"event": "opened", "value": clicked.id}])
        states.widgets.add(id=_make_trigger_id(node.proto.id, "events"), json_trigger_value=event)
        return self._run(lambda: self.app._run(states))

    def parts(self, kind):
        """The texts of the elements whose tag starts so, such as ``p class="sty lead``."""
        bodies = (node.value for node in self._all("html"))
        return [_html_text(body).strip() for body in bodies if body.startswith(f"<{kind}")]

    @property
    def table_rows(self):
        cells = (row for node in self._all("html") for row in re.findall("(?s)<tr>(.*?)</tr>", node.value))
        return [" ".join(_html_text(row).split()) for row in cells]

    @property
    def buttons(self):
        return [_plain(each.label) for each in self._all("button")]

    @property
    def address(self):
        return self.app.query_params

    @property
    def text(self):
        nodes = (node for node in self._all() if getattr(node, "proto", None) is not None)
        return "\n".join(filter(None, (part.strip() for node in nodes for part in _texts(node))))

    def sees(self, *words):
        text = self.text
        for each in words:
            found = each.search(text) if isinstance(each, re.Pattern) else str(each) in text
            assert found, f"no '{each}' in: {text}"
        return self
