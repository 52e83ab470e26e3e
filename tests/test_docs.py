"""The commands and examples in the README and the docs are run as written."""

import os
import re
import shlex
import subprocess

import pytest
from browsing import serving
from samples import ROOT

from stylobate.core import api

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")], ids=lambda page: page.name)
def test_every_command_succeeds(page, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = [shlex.split(line, comments=True) for block in blocks(page, "sh") for line in block.splitlines()]
    for program, *arguments in (line for line in lines if len(line) > 1):
        assert program in ("stylobate", "./run")
        code, _, errors = command(*arguments)
        assert code == 0, errors
    assert all(os.access(ROOT / line[0], os.X_OK) for line in lines if len(line) == 1)


@pytest.mark.skipif(not (ROOT / ".venv" / ".ready-dev").exists(), reason="it would install into the checkout")
def test_the_readmes_first_command_serves_the_dashboard(tmp_path):
    from urllib.request import ProxyHandler, build_opener

    assert subprocess.run([ROOT / "run", "--version"], capture_output=True, text=True).stdout[0].isdigit()
    with serving(tmp_path / "workspace", program=(ROOT / "run",)) as address:
        assert b"MultiPolygon" in build_opener(ProxyHandler({})).open(f"{address}/map/land.json").read(100)


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(blocks(ROOT / "docs" / "api.md", "python")), names)
    assert len(names["ranking"].table) == 30 and len(names["campaign"].runs) == 150
    assert (tmp_path / "event.pdf").read_bytes().startswith(b"%PDF")


def test_the_api_page_names_everything_in_the_api():
    text = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert [name for name in vars(api) if name[0] != "_" and not re.search(rf"\b{name}\b", text)] == []


def test_every_link_leads_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))]
    assert len(links) > 10 and [link for page, link in links if not (page.parent / link).exists()] == []
